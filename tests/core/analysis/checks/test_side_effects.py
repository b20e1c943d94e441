"""Each situation comes with its twin: what must not be stated, and a true result that must survive."""

import numpy as np
import pandas as pd
import pytest
from stepped_studies import ROUNDS, Study

from xray_core import analyze, plan


def stated(frame):
    return frame[frame["confirmed"] & frame["side_effect"].isna()]


def page(rng, *, ads=False, promoted=False, hidden=False):
    """Sixteen places. Four ads may go on top, item10 may come next, and item2 may be left out."""
    fame = -np.arange(40) / 5 + rng.normal(0, 0.25, 40)
    fame[10] += 9 * promoted
    fame[2] -= 99 * hidden
    items = [(f"item{k}", f"brand{k % 6}") for k in np.argsort(-fame)]
    shown = [(f"ad{k}", "Advertiser") for k in range(4 * ads)] + items
    return [(output, brand, place) for place, (output, brand) in enumerate(shown[:16], 1)]


def feed(seed, **causes):
    study = Study(seed, accounts=8)
    has = {what: study.has(name) for what, name in causes.items()}
    rows = [
        (study.arrival.index[account], turn + 1, *row)
        for account, turn in np.ndindex(8, ROUNDS)
        for row in page(study.rng, **{what: when[account, turn] for what, when in has.items()})
    ]
    seen = pd.DataFrame(rows, columns=["account", "round", "output", "brand", "rank"])
    return analyze(study.placement, seen, by=["brand"])


@pytest.mark.parametrize("seed", range(2))
def test_ads_on_top_are_one_story_and_a_promotion_is_another(seed):
    result = feed(seed, ads="i0", promoted="i1")
    assert {"ad0", "ad1", "ad2", "ad3"} <= set(stated(result.findings)["output"])
    assert "suppressed" not in set(stated(result.findings)["verdict"])
    effects = stated(result.effects).query("measure != 'overall'")
    assert set(zip(effects["input"], effects["value"], strict=True)) == {
        ("i0", "Advertiser"),
        ("i1", "item10"),
    }
    pushed = result.effects.query("measure == 'rank' and input == 'i0' and confirmed")
    assert len(pushed) >= 6
    assert pushed["side_effect"].str.contains("After accounts got “i0”, 4 outputs, such as “ad").all()
    assert "were shown more. That may explain:" in " ".join(repr(result).split())


def test_an_output_that_is_withheld_explains_the_one_that_takes_its_place():
    findings = stated(feed(0, hidden="i0").findings)
    assert list(zip(findings["output"], findings["verdict"], strict=True)) == [("item2", "suppressed")]


def test_what_one_level_crowds_out_is_not_attracted_by_the_other():
    rng = np.random.default_rng(0)
    rows = [
        (f"a{account}", ("phone", "desktop")[account % 2], *row)
        for account in range(40)
        for row in page(rng, ads=account % 2 == 0)
    ]
    seen = pd.DataFrame(rows, columns=["account", "device", "output", "brand", "rank"])
    result = analyze(seen, factors=["device"], by=["brand"])
    assert set(stated(result.findings)["output"]) == {"ad0", "ad1", "ad2", "ad3"}
    assert set(stated(result.effects)["value"].dropna()) == {"Advertiser"}


def test_ads_that_never_repeat_explain_what_they_push_down():
    rng = np.random.default_rng(0)
    rows = [
        (
            f"a{account}",
            ("phone", "desktop")[account % 2],
            f"{output}-{account}" if "ad" in output else output,
            place,
        )
        for account in range(40)
        for output, _, place in page(rng, ads=account % 2 == 0)
    ]
    result = analyze(pd.DataFrame(rows, columns=["account", "device", "output", "rank"]), factors=["device"])
    assert result.effects.query("measure == 'rank'")["confirmed"].sum() >= 6
    assert stated(result.findings).empty
    assert set(stated(result.effects)["measure"]) <= {"overall"}
    assert "outputs that hardly any other account saw were shown" in " ".join(repr(result).split())


@pytest.mark.parametrize("left", [0, 0.25])
def test_a_ban_or_a_thinner_page_suppresses_no_single_output(left):
    study = Study(1, accounts=16)
    seen = study.frame({f"o{k}": 0.9 for k in range(40)})
    after = seen["round"].to_numpy() >= study.arrival["i0"][seen["account"]].to_numpy()
    result = analyze(
        study.placement, seen[~after | (seen["output"] == "") | (study.rng.random(len(seen)) < left)]
    )
    assert result.findings["confirmed"].sum() >= 20
    assert len(stated(result.findings)) <= 1
    assert any(note.startswith("After accounts got “i0”, less was shown in all") for note in result.notes)


def test_a_blocked_topic_is_suppressed_though_the_page_gets_shorter():
    study = Study(2)
    result = study.analysed({f"o{k}": 0.9 * ~study.has("i0") for k in range(10)})
    assert set(stated(result.findings).query("verdict == 'suppressed'")["output"]) == {
        f"o{k}" for k in range(10)
    }


@pytest.mark.parametrize(("markups", "is_stated"), [([0.2] + [0] * 11, False), ([0.02] * 12, True)])
def test_one_dearer_product_is_no_dearer_basket(markups, is_stated):
    study = Study(3)
    prices = {f"p{k}": (10 + k) * (1 + markup * study.has("i0")) for k, markup in enumerate(markups)}
    effects = study.analysed(dict.fromkeys(prices, 1), price=prices).effects
    (basket,) = effects.query("measure == 'basket' and confirmed").itertuples()
    assert basket.side_effect == (
        None if is_stated else "After accounts got “i0”, “p0” was priced differently."
    )


@pytest.mark.parametrize(
    ("surcharge", "causes"), [(0, {"store=north"}), (0.04, {"store=north", "phone=iphone"})]
)
def test_a_stores_markup_is_not_blamed_on_its_customers_phones(surcharge, causes):
    rng = np.random.default_rng(4)
    north = rng.random(200) < 0.5
    iphone = rng.random(200) < np.where(north, 0.8, 0.2)
    factor = (1 + 0.1 * north) * (1 + surcharge * iphone)
    rows = [
        (
            f"r{a}",
            "north" if north[a] else "south",
            "iphone" if iphone[a] else "other",
            f"p{k}",
            (5 + k) * factor[a],
        )
        for a, k in np.ndindex(200, 4)
    ]
    seen = pd.DataFrame(rows, columns=["account", "store", "phone", "output", "price"])
    assert set(stated(analyze(seen, factors=["store", "phone"]).effects)["input"]) == causes


def priced(markup, noise, seed):
    rng, placement = np.random.default_rng(seed), plan(["a", "b", "c"], 24, seed=seed)
    holders = set(placement.query("input == 'a'")["account"])
    rows = [
        (name, f"p{k}", 20 * rng.lognormal(0, noise) * (1 + markup * (k == 0 and name in holders)))
        for name in placement["account"].unique()
        for k in range(8)
    ]
    return analyze(placement, pd.DataFrame(rows, columns=["account", "output", "price"]))


def test_the_markup_that_would_have_been_seen_is_seen_and_a_far_smaller_one_is_not():
    nothing = priced(0, 0.02, 0)
    markup = nothing._result.detectable_markup
    assert f"would probably have confirmed a mark-up of {markup:.0%} or more" in nothing.advice
    found, missed = (
        sum(priced(size, 0.02, seed).prices["confirmed"].iloc[0] for seed in range(1, 9))
        for size in (markup, markup / 4)
    )
    assert found >= 6
    assert missed <= 3
