import json

import pytest

from xray_core import XRayError
from xray_core.analysis.results.price_cookie import candidate_cookies
from xray_core.study.cookies import cookie_groups
from xray_core.study.opening import reading
from xray_core.testing import live_account, xray

STEPS = """[factors.postcode]
steps = [
  { open = "/" }, { click = "#where" }, { fill = "#zip" }, { click = "#save" },
  { open = "/" }, { expect = "#where", text = "{level}" },
]
"""
VARY = {"postcode": ["10001", "60601"]}


@pytest.fixture
def steps(tmp_path):
    def write(text=STEPS):
        (tmp_path / "steps.toml").write_text(text)
        return {"factors": tmp_path / "steps.toml"}

    return write


@pytest.mark.long
def test_a_postcode_is_told_from_a_bucket_after_its_steps_are_mended(storefront, steps):
    with pytest.raises(XRayError, match=r"steps\[3\] \(fill #code\) found nothing.* worked for no account"):
        storefront.audit(
            2, steps(STEPS.replace("#zip", "#code")), vary=VARY, accounts=32, rounds=2, workers=1
        )
    assert not storefront.seen
    storefront.audit(2, steps(), workers=1)
    result = json.loads(xray("analyze", storefront.study, "--json").stdout)
    assert {postcode for _, _, postcode in storefront.seen} == {"10001", "60601"}
    for price in result["prices"]:
        assert price["confirmed"] and price["low"] <= 0.0505 and price["high"] >= 0.0495
    spreads = [price["spread"] for price in result["prices"]]
    assert [(each["follows"], each["among_alike"]["follows"]) for each in spreads] == [
        ("input", "account")
    ] * 2
    [lead] = [note for note in result["notes"] if "cookie" in note]
    assert "cookie 'trial (127.0.0.1)' divide 32 accounts" in lead
    with reading(storefront.study) as study:
        assert list(cookie_groups(study)) == ["trial (127.0.0.1)", "zip (127.0.0.1)"]
        assert list(candidate_cookies(study).groups) == ["trial (127.0.0.1)"]
    stored = b"".join(file.read_bytes() for file in storefront.study.iterdir() if file.is_file())
    assert b"trial" in stored and b"dear-side" not in stored


def test_a_level_that_is_forgotten_is_set_again_and_one_that_fails_is_never_visited(storefront, steps):
    storefront.audit(1, steps(), vary=VARY, accounts=6, rounds=1)
    for jar in storefront.study.glob("profiles/*/cookies.txt"):
        jar.write_text("".join(line for line in jar.read_text().splitlines(True) if " zip=" not in line))
    storefront.seen.clear()
    storefront.delivers = lambda postcode: postcode == "10001"
    storefront.audit(1, rounds=2)
    assert [postcode for _, _, postcode in storefront.seen] == ["10001"] * 3
    paused = json.loads(xray("status", storefront.study, "--json").stdout)["paused"]
    assert ["postcode=60601 could not be set" in why for why in paused.values()] == [True] * 3


def test_a_page_that_names_every_level_is_no_proof(storefront, steps):
    text = (
        STEPS.replace('"#where", text', '"body", text') + 'shown = { 10001 = "Welcome", 60601 = "Deliver" }'
    )
    with pytest.raises(XRayError, match="proves nothing"):
        storefront.audit(1, steps(text), vary=VARY, accounts=4)


def test_the_estimate_counts_the_steps(storefront, steps, capsys):
    with pytest.raises(XRayError, match="Nothing was started"):
        storefront.audit(7, steps(), vary=VARY, rounds=2, yes=False)
    assert f"about {48 * (4 + 2 * (7 + 2)):,} page loads" in " ".join(capsys.readouterr().err.split())


@pytest.mark.browser
def test_a_browser_sets_a_level(storefront, steps, tmp_path, confined):
    (tmp_path / "links.txt").write_text(f"{storefront.site}/p/0")
    options = {"products": tmp_path / "links.txt", **steps()}
    with live_account(
        "shop", tmp_path, browser=True, options=options, levels={"postcode": "60601"}
    ) as account:
        list(account.collect_outputs())
        assert "trial (127.0.0.1)" in account._session.cookie_digests(b"salt")
    assert [postcode for _, _, postcode in storefront.seen] == ["60601"]
