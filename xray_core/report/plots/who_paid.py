"""Who paid what: a line for each visitor, against the cheapest price that anybody got at the same time."""

from __future__ import annotations

import numpy as np

from xray_core.analysis.results.evidence import Evidence
from xray_core.report.plots.accounts import piled
from xray_core.report.plots.plot import Axis, Line, Mark, Plot, as_change
from xray_core.report.price_differences import unexplained
from xray_core.spelling import counted

_MOST_ROWS, _MOST_PRODUCTS, _MOST_NUMBERS, _ROW = 24, 200, 50_000, 17


def who_paid_plot(evidence: Evidence) -> Plot | None:
    claims = [claim for claim in unexplained(evidence.result) if not claim.is_a_charge][:_MOST_PRODUCTS]
    who = evidence.result.who_paid
    paid = evidence.periods[who.window].prices_paid(claims) if who and claims else None
    if paid is None or not paid["above_cheapest"].any():
        return None
    paid["account"] = paid["account"].map(evidence.numbers)
    by_account = paid.groupby("account")["above_cheapest"]
    order = by_account.mean().round(3).sort_values(kind="stable").index
    drawn = order[np.linspace(0, len(order) - 1, min(len(order), _MOST_ROWS)).round().astype(int)]
    axis, lines = Axis.around(0, float(paid["above_cheapest"].max())), []
    for account in drawn:
        own = by_account.get_group(account)
        marks = [
            Mark(
                "dot",
                "with",
                round(x, 2),
                _ROW / 2,
                round(max(2, 7 * (n / len(own)) ** 0.5), 1),
                words=counted(n, "price"),
            )
            for x, n in piled(map(axis.place, own.tolist())).items()
        ]
        lines.append(Line(f"Account {account}", _ROW, marks))
    return Plot(
        name="who-paid",
        title="Who paid what",
        lines=lines,
        ticks=axis.ticks(as_change),
        ends=("← The cheapest at the time", "Dearer →"),
        caption="Each line is a visitor, and its dots are its prices for "
        f"{counted(paid['output'].nunique(), 'product')} "
        "whose price differed, against the cheapest that any visitor got for the same product at the "
        "same time. "
        "A larger dot stands for more of them. A visitor who always paid the same extra has a single dot."
        + f" Of {len(order):,} visitors, {len(drawn)} are drawn, from the cheapest to the dearest."
        * (len(drawn) < len(order)),
        compact=True,
        header=tuple(paid.columns),
        numbers=paid.head(_MOST_NUMBERS).to_numpy(dtype=object).tolist(),
    )
