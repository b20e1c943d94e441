"""Which input changes which product's price, and by how much. The account is the unit of evidence."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from math import lgamma, log
from typing import Any

import numpy as np
import pandas as pd

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.design import Design
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, benjamini_hochberg
from xray_core.engine.proof.significance import graded_tail
from xray_core.engine.rules.search import Width, shortlist, standardised
from xray_core.engine.rules.shapes import (
    AND,
    NOT,
    ONE,
    OR,
    Clauses,
    clauses,
    rules_per_shape,
    scope_of,
    scopes,
)

COLUMNS = {
    "output": object, "rule": object, "currency": object, "effect": float, "low": float, "high": float,
    "p_value": float, "q_value": float, "confirmed": bool, "accounts_with": int, "accounts_without": int,
    "price_with": float, "price_without": float,
}  # fmt: skip
_WIDTH = Width(singles=3, negated=1, parents=3, pairs=1)
_SHARES = {ONE: 0.8, AND: 0.1, OR: 0.1}  # of the significance level, half for dearer and half for cheaper


@dataclass(frozen=True)
class _Product:
    """One product's prices, a row for each sighting."""

    account: Ints
    sitting: Ints  # numbered from 0
    time: Floats
    price: Floats

    def relative(self, values: Floats) -> Floats:
        """`values` less their mean in the sitting, which takes out whatever drifts with time."""
        means: Floats = np.bincount(self.sitting, values) / np.bincount(self.sitting)
        return values - means[self.sitting]


def compare_prices(
    rows: pd.DataFrame, design: Design, inputs: list[str], outputs: list[str], currencies: list[str]
) -> pd.DataFrame:
    """A row for each product that accounts with different inputs saw in the same sitting."""
    kinds = (
        np.unique(design.held, axis=0, return_inverse=True)[1].ravel()
        if design.held.size
        else design.blocks * 0
    )
    kind = pd.Series(kinds[rows["account"].to_numpy()]).groupby(rows["sitting"])
    rows = rows[kind.transform("min") < kind.transform("max")]
    column = {name: rows[name].to_numpy() for name in rows.columns}
    edges = np.flatnonzero(np.diff(column["product"], prepend=-1, append=-1)).tolist()
    records = []
    for start, stop in pairwise(edges):
        account, sitting, time, price = (
            column[n][start:stop] for n in ("account", "sitting", "time", "price")
        )
        record = _examine(_Product(account, np.unique(sitting, return_inverse=True)[1], time, price), design)
        record["rule"] = [[inputs[index] for index in clause] for clause in record["rule"]]
        names = {
            "output": outputs[column["output"][start]],
            "currency": currencies[column["currency"][start]],
        }
        records.append(record | names | {"q_value": 1.0, "confirmed": False})
    found = pd.DataFrame(records, columns=list(COLUMNS)).astype(COLUMNS)
    # A price that never differs cannot be a discovery, so it need not be paid for.
    differs = np.array([bool(record["rule"]) for record in records], dtype=bool)
    found.loc[differs, "q_value"] = benjamini_hochberg(found.loc[differs, "p_value"])
    found["confirmed"] = found["q_value"] <= FALSE_DISCOVERY_RATE
    return found


def _examine(product: _Product, design: Design) -> dict[str, Any]:
    accounts, position = np.unique(product.account, return_inverse=True)
    markup = product.relative(np.log(product.price))
    by_account = np.bincount(position, markup) / np.bincount(position)
    if np.ptp(by_account) < 1e-9:
        typical = float(np.median(product.price))
        same = {"effect": 0.0, "low": 0.0, "high": 0.0, "price_with": typical, "price_without": typical}
        return same | {"rule": [], "p_value": 1.0, "accounts_with": 0, "accounts_without": len(accounts)}
    rule, tail, level = _best_rule(by_account, design.among(accounts))
    in_scope = scope_of(rule, design)
    inside = in_scope[product.account]
    effect, margin = _effect(product, _without_strays(product, markup, inside), inside, position)
    if _collected_apart(product, inside, position):
        tail = max(tail, _switch_tail(product, inside, effect))
    return {
        "rule": rule,
        "effect": float(np.expm1(effect)),
        "low": float(np.expm1(effect - margin)),
        "high": float(np.expm1(min(effect + margin, 20))),
        "p_value": min(1.0, tail / level),
        "accounts_with": int(in_scope[accounts].sum()),
        "accounts_without": int((~in_scope[accounts]).sum()),
        "price_with": float(np.median(product.price[inside])),
        "price_without": float(np.median(product.price[~inside])),
    }


def _best_rule(markups: Floats, design: Design) -> tuple[Clauses, float, float]:
    """The rule with the strongest exact test, that test's tail, and the rule's part of the level."""
    if len(markups) >= 10:  # one stray price must not take a score to itself
        ordered = np.sort(markups)
        if ordered[len(markups) // 10] < ordered[-1 - len(markups) // 10]:
            markups = np.clip(markups, ordered[len(markups) // 10], ordered[-1 - len(markups) // 10])
    both_ways = (np.stack([markups, -markups]) / np.ptp(markups)).astype(np.float32)
    listed = shortlist(standardised(both_ways, design), design, _WIDTH)
    way, column = np.nonzero(listed.real & (listed.rules[..., 0] != NOT))
    rules = listed.rules[way, column]
    shares = np.array([_SHARES[shape] if design.distinct > 1 else 1.0 for shape in rules[:, 0].tolist()])
    levels = shares / 2 / rules_per_shape(design.distinct)[rules[:, 0]]
    promise = np.maximum(listed.fit[way, column], 0) ** 2 + np.log(levels)
    tails = {
        index: graded_tail(both_ways[way[index]], scopes(rules, design)[index], design.blocks)
        for index in np.argsort(-promise, kind="stable")[:2].tolist()
    }
    best = min(tails, key=lambda index: tails[index] / levels[index])
    return clauses(rules[best].tolist()), tails[best], float(levels[best])


def _without_strays(product: _Product, markup: Floats, inside: Bools) -> Floats:
    """Pull in the odd misread price, which would otherwise decide the size of the effect."""
    level = markup - inside * (np.median(markup[inside]) - np.median(markup[~inside]))
    errors = level - pd.Series(level).groupby(product.sitting).median().to_numpy()[product.sitting]
    limit = 3 * np.quantile(np.abs(errors), 0.9)
    return product.relative(markup - errors + np.clip(errors, -limit, limit))


def _effect(product: _Product, markup: Floats, inside: Bools, account: Ints) -> tuple[float, float]:
    """The difference in log price within sittings, and its 95% margin with errors clustered by account."""
    contrast = product.relative(inside.astype(float))
    spread = float(contrast @ contrast)
    freedom = min(int(account.max()) - 1, len(markup) - int(product.sitting.max()) - 2)
    if spread < 1e-9:
        return 0.0, np.inf
    effect = float(contrast @ markup) / spread
    if freedom < 1:
        return effect, np.inf
    leverage = np.minimum(np.bincount(account, contrast**2) / spread, 0.9)
    errors = np.bincount(account, contrast * (markup - effect * contrast)) / (1 - leverage)
    lost = len(markup) / (len(markup) - int(product.sitting.max()) - 1)
    student = 1.96 + 2.37 / freedom + 2.8 / freedom**2 + 5.6 / freedom**4  # the 97.5% point, within 1%
    return effect, student * float(np.sqrt(lost * errors @ errors)) / spread


def _collected_apart(product: _Product, inside: Bools, account: Ints) -> bool:
    """Whether the accounts in scope were visited earlier or later than the rest, beyond luck."""
    if np.isnan(product.time).any():
        return False
    visits = np.bincount(account)
    scope = np.bincount(account, inside) / visits
    elapsed = product.time - product.time.min()
    for clock in (elapsed, product.relative(elapsed)):
        when = np.bincount(account, clock) / visits
        if np.ptp(when) > 1e-6 and np.corrcoef(when, scope)[0, 1] ** 2 * (len(visits) - 1) > 6:
            return True
    return False


def _switch_tail(product: _Product, inside: Bools, effect: float) -> float:
    """A sign test on consecutive prices across the scope's edge: discrimination goes both ways, drift one."""
    order = np.argsort(product.time, kind="stable")
    steps = np.diff(inside[order].astype(int)) * np.diff(product.price[order]) * np.sign(effect)
    agree, total = int((steps > 0).sum()), int((steps != 0).sum())
    ways = [lgamma(total + 1) - lgamma(k + 1) - lgamma(total - k + 1) for k in range(agree, total + 1)]
    return float(np.exp(np.array(ways) - total * log(2)).sum())
