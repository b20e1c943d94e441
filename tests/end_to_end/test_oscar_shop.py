"""A real django-oscar shop, audited from its links and the steps that set a postcode.

It is read over HTTP only: in a browser, Oscar's pages would fetch jQuery from another site.
"""

import subprocess
import sys
from pathlib import Path

import pytest

from xray_core.testing import audit, live_account

POSTCODE = """
[factors.postcode]
steps = [
  { open = "/delivery/" },
  { fill = "[name=postcode]" },
  { click = "#save" },
  { open = "/delivery/" },
  { expect = "#chosen", text = "{level}" },
]
"""

pytestmark = pytest.mark.long


@pytest.fixture
def links(tmp_path):
    pytest.importorskip("oscar")
    command = [sys.executable, Path(__file__).with_name("oscar_shop") / "serve.py", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as shop:
        try:
            (tmp_path / "links.txt").write_text("\n".join(shop.stdout.readline().split()))
            yield tmp_path / "links.txt"
        finally:
            shop.kill()


def test_one_audit_tells_a_bucket_from_a_device_and_a_postcode(links, tmp_path):
    (tmp_path / "postcode.toml").write_text(POSTCODE)
    options = ("--option", f"products={links}", "--option", f"factors={tmp_path / 'postcode.toml'}")
    varied = ("--vary", "device=desktop,iphone", "--vary", "postcode=10001,60601")
    # One worker, so that the order of arrival, which decides the buckets, is the seed's.
    how = ("--live", "--no-browser", "--yes", "--pace", 0, "--workers", 1, "--seed", 2, "--rounds", 2)

    result = audit("shop", *options, *varied, *how, "--accounts", 16, "--study", tmp_path / "study")

    assert len(result["prices"]) == 3
    for price in result["prices"]:
        causes = {each["rule"][0][0]: each["effect"] for each in price["causes"] if each["confirmed"]}
        # Chance deals the buckets unevenly, which can move an estimate by less than the bucket's 3%.
        assert causes == pytest.approx({"device=iphone": 0.10, "postcode=60601": 0.20}, abs=0.03)
        assert price["spread"]["follows"] == "input"
        rest = price["spread"]["among_alike"]
        assert (rest["follows"], rest["gap"]) == ("account", pytest.approx(0.03, abs=0.001))


def test_a_basket_holds_one_product_however_often_it_is_visited(links, tmp_path):
    with live_account("shop", tmp_path, options={"products": links, "basket": "/basket/"}) as account:
        for _ in range(2):
            kettle, *_, basket = (account.read(page).outputs[0] for page in account.collect_outputs())
            assert (basket.title, basket.price) == ("Basket total", kettle.price)
