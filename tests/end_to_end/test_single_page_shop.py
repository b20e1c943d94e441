"""A shop in lit, behind CookieConsent's banner. What is personal comes only after "Load more"."""

import json
from collections import defaultdict
from secrets import token_hex

import pytest

from xray_core import Item
from xray_core.testing import audit, live_account

RECIPE = """
site = "{}"
[input]
visit = "/product/{{input}}"
arrived = "shop-app h1.product"
[pages]
read = ["/"]
wait_for = "product-card .price, h1.product"
accept = "#cc-main [data-role=all]"
more = "button.more"
[[outputs]]
item = "product-card"
title = "h3"
price = ".price"
"""
GOES_WITH = {"tent": "stove", "pram": "rattle"}
FOR_ANYONE = ["socks", "mug", "torch"]


def shop(settings="hideFromBots: false,"):
    viewed = defaultdict(list)

    def answer(visit):
        user = visit.cookies.get("user") or token_hex(8)
        visit.reply["Set-Cookie"] = f"user={user}; Path=/; Max-Age=9999"
        if visit.place == "/api/viewed":
            viewed[user].append(visit.query["sku"])
            return visit.query["sku"]
        if visit.place == "/api/picks":
            first = visit.query["from"] == "0"
            skus = FOR_ANYONE[:2] if first else [*FOR_ANYONE[2:], *map(GOES_WITH.get, viewed[user])]
            return json.dumps({"skus": skus, "more": first})
        return visit.page("shop.html", SETTINGS=settings)

    answer.viewed = viewed
    return answer


@pytest.mark.browser
def test_a_recipe_alone_audits_it(host, live, tmp_path):
    (tmp_path / "shop.toml").write_text(RECIPE.format(host(shop())))
    (tmp_path / "products.txt").write_text("\n".join(GOES_WITH))
    files = ("--option", f"recipe={tmp_path / 'shop.toml'}", "--inputs", tmp_path / "products.txt")

    result = audit("site", *live, *files, "--accounts", 12)

    assert (result["collection"]["pages"], result["collection"]["inputs_absent"]) == ({"ok": 12}, [])
    confirmed = {each["output"]: each["rule"] for each in result["findings"] if each["confirmed"]}
    assert confirmed == {output: [[product]] for product, output in GOES_WITH.items()}
    assert {each["output"] for each in result["findings"]} == {*confirmed, *FOR_ANYONE}


@pytest.mark.browser
def test_the_web_plugin_answers_the_banner_and_both_warn_when_it_hides(host, tmp_path):
    asking, hiding = shop(), host(shop(settings=""))
    options = {"read": hiding, "accept": "all", "stay": 0.5, "patience": 0}
    with live_account("web", tmp_path, browser=True, options=options) as account:
        account.populate_input(Item(f"{host(asking)}/product/tent"))
        (page,) = account.collect_outputs()
        assert "hide its banner from automated browsers" in account.read(page).note
    assert ["tent"] in asking.viewed.values()

    (tmp_path / "shop.toml").write_text(RECIPE.format(hiding).replace("accept =", "# accept ="))
    with live_account("site", tmp_path, options={"recipe": tmp_path / "shop.toml"}) as account:
        reading = account.read(page)
    assert reading.state == "unrecognised" and "hide its banner from automated browsers" in reading.note
