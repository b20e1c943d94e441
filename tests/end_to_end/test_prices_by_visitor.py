"""GrowthBook's rules set a hotel list's prices, stock and order, from what the browser says of itself."""

import json

import pytest

from xray_core.testing import audit

RECIPE = """
site = "{}"
[pages]
read = ["/"]
wait_for = "#hotels li"
[[outputs]]
item = "#hotels li"
price = "b"
"""
HOTELS = {"alba": 80, "bolsa": 95, "clerigos": 120, "douro": 140, "estrela": 175, "foz": 210}
DEALS, TOKYO = "https://deals.example/", "Asia/Tokyo"


def feature(default, attribute, pattern, value):
    return {
        "defaultValue": default,
        "rules": [{"condition": {attribute: {"$regex": pattern}}, "force": value}],
    }


FEATURES = {
    "surcharge": feature(1, "agent", "iPhone", 1.08),
    "discount": feature(1, "referrer", f"^{DEALS}", 0.95),
    "extra-hotels": feature([], "language", "^de", [["gasthaus", 99]]),
    "order": feature("usual", "zone", "Tokyo", "reversed"),
}


def answer(visit):
    answers = {"/api/features/shop": {"features": FEATURES}, "/api/hotels": list(HOTELS.items())}
    return json.dumps(answers[visit.place]) if visit.place in answers else visit.page("hotels.html")


@pytest.mark.browser
def test_one_audit_finds_a_surcharge_a_discount_an_item_and_an_order(host, live, tmp_path):
    (tmp_path / "hotels.toml").write_text(RECIPE.format(host(answer)))
    factors = ("device=desktop,iphone", f"referrer=none,{DEALS}", "language=en,de", f"timezone=UTC,{TOKYO}")
    varied = [word for factor in factors for word in ("--vary", factor)]

    result = audit("site", *live, "--option", f"recipe={tmp_path / 'hotels.toml'}", *varied, "--accounts", 16)

    assert result["collection"]["pages"] == {"ok": 16}
    shown = {each["output"]: each["rule"] for each in result["findings"] if each["confirmed"]}
    assert shown == {"/hotel/gasthaus": [["language=de"]]}

    prices = {each["output"]: each["causes"] for each in result["prices"] if each["confirmed"]}
    for name in HOTELS:
        causes = {
            each["rule"][0][0]: each["effect"] for each in prices[f"/hotel/{name}"] if each["confirmed"]
        }
        assert causes == pytest.approx({"device=iphone": 0.08, f"referrer={DEALS}": -0.05}, abs=0.001)

    moved = {
        (each["input"], each["value"]): (each["without"], each["with"])
        for each in result["effects"]
        if each["confirmed"] and each["measure"] == "rank"
    }
    places = enumerate(HOTELS, 1)
    assert moved == {(f"timezone={TOKYO}", f"/hotel/{name}"): (place, 7 - place) for place, name in places}
