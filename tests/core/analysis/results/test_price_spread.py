"""Why a price differs: one small shop for each answer, and for each way of mistaking one for another."""

import numpy as np
import pandas as pd
import pytest

from xray_core import analyze


def shop(factor, accounts=12, rounds=4, products=5, seed=0, **columns):
    """`factor(account, round, product, minute)` multiplies a price. Each round visits in a new order."""
    rng, rows = np.random.default_rng(seed), []
    for turn in range(rounds):
        for place, account in enumerate(rng.permutation(accounts).tolist()):
            minute = 1000 * turn + place
            own = {name: levels[account] for name, levels in columns.items()}
            rows += [
                {
                    "account": f"a{account:02}",
                    "round": turn + 1,
                    "time": 60 * minute,
                    "output": f"p{k}",
                    **own,
                }
                | {"price": round((10 + k) * factor(account, turn, k, minute), 2), "currency": "EUR"}
                for k in range(products)
            ]
    return pd.DataFrame(rows)


def follows(table, **asked):
    return set(analyze(table, **asked).prices["follows"])


def test_a_hidden_bucket_needs_no_factor_and_says_who_paid_what():
    result = analyze(shop(lambda account, *_: 1.12 if account < 5 else 1))
    assert set(result.prices["follows"]) == {"account"}
    assert result.prices["gap"].tolist() == pytest.approx([0.12] * 5, abs=0.001)
    who = result._result.who_paid
    assert (who.dearer, len(who.compared)) == ([f"a{n:02}" for n in range(5)], 12)
    assert (who.whole_list.products, who.whole_list.cheapest, who.whole_list.dearest) == (5, 60, 67.2)
    assert not result.prices["confirmed"].any()


def test_one_price_and_a_price_that_changes_for_everybody():
    assert follows(shop(lambda *_: 1)) == {"nothing"}
    assert follows(shop(lambda account, turn, *_: 1 + turn / 10)) == {"time"}


@pytest.mark.parametrize("seed", range(3))
def test_a_change_in_the_middle_of_a_round_is_no_difference_between_visitors(seed):
    result = analyze(shop(lambda account, turn, k, minute: 1.2 if minute > 1005 else 1, seed=seed))
    assert (set(result.prices["follows"]), result.prices["gap"].max()) == ({"time"}, 0)


def test_a_bucket_that_is_drawn_for_each_whole_visit_is_not_the_accounts():
    drawn = np.random.default_rng(1).choice([1, 1.1], (12, 4))
    assert follows(shop(lambda account, turn, *_: drawn[account, turn], products=20)) == {"visit"}


def test_too_few_visits_settle_nothing():
    table = shop(lambda account, *_: 1.1 if account % 2 else 1, accounts=4, rounds=1, products=1)
    assert follows(table.drop(columns="time")) == {"unknown"}
    assert "time" not in follows(shop(lambda account, *_: 1 + account / 10, accounts=2, rounds=4))


def test_a_factor_and_a_bucket_on_the_same_products_are_told_apart():
    phones = ["iphone", "other"] * 8

    def factor(account, *_):
        return (1.2 if phones[account] == "iphone" else 1) * (1.03 if account % 4 < 2 else 1)

    for claim in analyze(shop(factor, accounts=16, phone=phones), factors=["phone"])._result.prices:
        assert (claim.spread.follows, claim.spread.among_alike.follows) == ("input", "account")
        assert (claim.spread.gap, claim.spread.among_alike.gap) == pytest.approx((0.236, 0.03), abs=0.001)


def test_prices_that_differ_only_between_blocks_are_not_called_the_same():
    blocks = ["x", "y"] * 6
    assert follows(shop(lambda account, *_: 1.1 if account % 2 else 1, block=blocks)) == {"unknown"}


@pytest.mark.parametrize(("rounds", "products"), [(1, 6), (3, 3)])
def test_luck_seldom_passes_for_a_lasting_difference(rounds, products):
    rng = np.random.default_rng(2)
    tables = (shop(lambda *_: rng.choice([1, 1, 1.1]), 8, rounds, products, seed) for seed in range(60))
    assert sum("account" in follows(table) for table in tables) <= 5


def in_one_order(table):
    """Every round visits the accounts by name, ten minutes apart."""
    return table.assign(time=86_400 * table["round"] + 600 * table["account"].str[1:].astype(int))


def test_prices_that_go_with_the_order_of_the_visits_are_not_the_visitors():
    rising = in_one_order(shop(lambda account, turn, *_: 1 + turn / 5 + account / 100, accounts=16))
    once = in_one_order(shop(lambda account, *_: 1 + account // 6 / 10, accounts=18, rounds=1))
    assert follows(rising) == follows(once) == {"time"}
    evenings = analyze(in_one_order(shop(lambda account, *_: 1.1 if account > 7 else 1, accounts=16)))
    assert set(evenings.prices["follows"]) == {"unknown"}
    printed = " ".join(repr(evenings).split())
    assert "a change for everybody may explain that" in printed
    assert "were up to 2.5 hours apart" in printed


def test_one_visitors_discount_on_everything_is_no_luck():
    table = shop(lambda account, *_: 0.9 if account == 3 else 1, rounds=1, products=20).drop(columns="time")
    result = analyze(table)
    assert set(result.prices["follows"]) == {"account"}
    assert "The same 11 of 12 paid more for each of them. Each looked only once" in " ".join(
        repr(result).split()
    )


def test_one_misread_price_is_named_and_changes_no_size():
    phones = ["iphone", "other"] * 8
    table = shop(lambda account, *_: 1 + 0.05 * (account % 2 == 0), accounts=16, phone=phones)
    table.loc[7, "price"] *= 100
    result = analyze(table, factors=["phone"])
    basket = result.effects.query("measure == 'basket'").iloc[0]
    assert [basket["with"] / basket["without"] - 1, *result.prices["effect"]] == pytest.approx(
        [0.05] * 6, abs=0.001
    )
    assert any(note.startswith("Prices that look misread were left out (1 of them)") for note in result.notes)


def test_an_average_that_nobody_paid_is_called_one():
    phones = ["iphone", "other"] * 16
    table = shop(
        lambda account, turn, *_: 1 + 0.3 * (account % 2 == 0 and not turn), accounts=32, phone=phones
    )
    printed = " ".join(repr(analyze(table, factors=["phone"])).split())
    assert "That is an average" in printed
    assert "up to 30.0% apart" in printed


def test_a_currency_that_follows_the_device_is_named():
    table = shop(lambda *_: 1, phone=["iphone", "other"] * 6)
    table.loc[(table["phone"] == "iphone") & (table["account"] != "a00"), "currency"] = "USD"
    assert any("one side may have paid more" in note for note in analyze(table, factors=["phone"]).notes)


def test_a_difference_that_ended_before_an_input_was_added_is_still_told():
    seen = shop(lambda account, turn, *_: 1.12 if account < 5 and turn < 3 else 1, rounds=6)
    accounts = sorted(set(seen["account"]))
    placement = pd.DataFrame({"account": accounts, "input": ["late", ""] * 6, "from_round": 4})
    assert set(analyze(placement, seen).prices["follows"]) == {"account"}


def test_a_sale_that_starts_among_visits_of_the_same_second_is_for_everybody():
    table = shop(lambda account, turn, k, minute: 0.8 if minute > 1005 else 1)
    assert follows(table.assign(time=3600 * table["round"])) == {"time"}
