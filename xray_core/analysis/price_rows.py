"""The result's rows about prices."""

from __future__ import annotations

from collections.abc import Sequence
from math import expm1
from typing import Any

import numpy as np

from xray_core.analysis.guard_notes import GUARD_NOTES
from xray_core.engine.effects.prices import Cause, PriceResult
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, benjamini_hochberg, within_share
from xray_core.engine.proof.guards import Guard


def price_rows(
    results: Sequence[PriceResult], products: Sequence[tuple[str, str]], inputs: Sequence[str], share: float
) -> list[dict[str, Any]]:
    # A price that never differs cannot be a discovery, so it need not be paid for.
    differs = np.array([bool(result.causes) for result in results], dtype=bool)
    p = within_share(np.array([(result.p, result.unguarded) for result in results]).reshape(-1, 2), share)
    q = np.ones(len(results))
    q[differs] = benjamini_hochberg(p[differs, 0])
    rows = []
    for result, (p_value, unguarded), q_value in zip(results, p.tolist(), q.tolist(), strict=True):
        confirmed = q_value <= FALSE_DISCOVERY_RATE
        if confirmed:  # a guard may have weakened it, but did not stop it
            result.causes[0].guard = Guard.NONE
        proven = set(result.proven if confirmed else ())
        causes = [
            _cause(cause, inputs, proven)
            for cause in result.causes or [Cause([], 0, 0, 0, result.accounts, 0)]
        ]
        output, currency = products[result.product]
        named = [
            index for cause in result.causes if not cause.guard for clause in cause.rule for index in clause
        ]
        rows.append(
            {
                "output": output,
                "currency": currency,
                **causes[0],
                "p_value": p_value,
                "q_value": q_value,
                "confirmed": confirmed,
                "held_back": bool(causes[0]["note"]) and unguarded <= FALSE_DISCOVERY_RATE,
                "proven": [inputs[index] for index in named if index in proven],
                "price_with": result.price_with,
                "price_without": result.price_without,
                "causes": causes if result.causes else [],
            }
        )
    return rows


def _cause(cause: Cause, inputs: Sequence[str], proven: set[int]) -> dict[str, Any]:
    return {
        "rule": [[inputs[index] for index in clause] for clause in cause.rule],
        "effect": expm1(min(cause.effect, 20)),
        "low": expm1(min(cause.effect - cause.margin, 20)),
        "high": expm1(min(cause.effect + cause.margin, 20)),
        "accounts_with": cause.accounts_with,
        "accounts_without": cause.accounts_without,
        "accounts_affected": cause.affected,
        "after_rounds": cause.after_rounds,
        "for_rounds": cause.for_rounds,
        "confirmed": not cause.guard and all(index in proven for clause in cause.rule for index in clause),
        "note": GUARD_NOTES[cause.guard],
    }
