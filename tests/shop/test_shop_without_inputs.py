import json
from collections import Counter

import pytest

from xray_core import XRayError
from xray_core.testing import audit, xray


def result_of(study):
    return json.loads(xray("analyze", study, "--json").stdout)


@pytest.mark.long
def test_links_alone_are_an_audit_that_can_grow(tmp_path):
    links, study = tmp_path / "links.txt", tmp_path / "study"
    links.write_text("https://shop.example/kettle\nhttps://shop.example/lamp\n")
    first = audit("shop", "--option", f"products={links}", "--sandbox", "bucket=0.12", "--study", study)
    assert (first["inputs"], first["accounts_used"], first["rounds_used"]) == ([], 16, [1, 2, 3])
    assert xray("add", study, "--accounts", 4).returncode == 0
    grown = audit("shop", "--study", study)
    assert grown["accounts_used"] == 20
    for result in (first, grown):
        assert [price["spread"]["follows"] for price in result["prices"]] == ["account"] * 2
        assert sum("the cookie 'experiment (127.0.0.1)'" in note for note in result["notes"]) == 1
    assert xray("verify", study).returncode == 0
    links.write_text("https://shop.example/stool\n")
    assert "another study" in xray("run", "--study", study, "--option", f"products={links}").stderr


def test_all_accounts_see_a_portion_before_any_goes_on_and_a_stopped_round_is_continued(
    storefront, monkeypatch
):
    monkeypatch.setenv("XRAY_SKIP_CHECK", "1")
    storefront.is_blocked = lambda number: number >= 4
    with pytest.raises(XRayError, match="nothing to analyse"):
        storefront.audit(8, accounts=4, rounds=1)
    storefront.is_blocked = lambda number: False
    assert len(storefront.audit(8, rounds=2).prices) == 8
    portions = [number // 4 for _, number, _ in storefront.seen]
    assert portions == ([0] * 16 + [1] * 16) * 2
    assert set(Counter(storefront.seen).values()) == {2}
    assert result_of(storefront.study)["rounds_used"] == [1, 2]
    assert xray("verify", storefront.study).returncode == 0


def test_the_estimate_counts_every_page(storefront, capsys):
    with pytest.raises(XRayError, match="Nothing was started"):
        storefront.audit(5, yes=False, pace=None)
    assert "identical visitors takes 16 accounts, about 240 page loads and 20 minutes" in " ".join(
        capsys.readouterr().err.split()
    )


@pytest.mark.parametrize(
    ("flags", "said"), [({"stepped": True}, "Add --inputs"), ({"accounts": 1}, "nobody")]
)
def test_an_audit_with_nothing_to_compare_is_refused(storefront, flags, said):
    with pytest.raises(XRayError, match=said):
        storefront.audit(1, **flags)
