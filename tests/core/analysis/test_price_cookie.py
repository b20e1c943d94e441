import pandas as pd
import pytest

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.intake import from_frames
from xray_core.analysis.results.analyzing import of_tables
from xray_core.analysis.results.price_cookie import Cookies, about_cookies


def leads(accounts, is_dear, label):
    rows = [
        (f"a{account:02}", product, turn, 10 * (1.12 if is_dear(account, turn) else 1))
        for account in range(accounts)
        for product in ("kettle", "lamp")
        for turn in range(1, 7)
    ]
    seen = pd.DataFrame(rows, columns=["account", "output", "round", "price"])
    result = of_tables(from_frames(None, seen, Questions()), "shop", None, 1)
    groups = {}
    for account in range(accounts):
        groups.setdefault(label(account), []).append(f"a{account:02}")
    cookies = Cookies({"ab": list(groups.values())})
    return [note.code for note in about_cookies(result.looks, result.prices, cookies)]


@pytest.mark.parametrize(
    ("accounts", "is_dear", "label", "named"),
    [
        (16, lambda a, _: a % 2, lambda a: a % 2, True),
        (16, lambda a, turn: a % 2 or (turn == 3 and a > 9), lambda a: a % 2, True),
        (16, lambda a, _: a % 2, lambda a: a % 2 or a == 0, False),
        (16, lambda a, _: a % 2, lambda a: a % 4, False),
        (6, lambda a, _: a % 2, lambda a: a % 2, False),
        (16, lambda a, _: a == 0, lambda a: a == 0, False),
        (16, lambda a, turn: turn > 3, lambda a: a % 2, False),
    ],
    ids=["same", "one odd round", "one off", "finer", "few accounts", "one account", "for everybody"],
)
def test_only_the_same_division_beyond_luck_is_a_lead(accounts, is_dear, label, named):
    assert leads(accounts, is_dear, label) == ["price_cookie"] * named
