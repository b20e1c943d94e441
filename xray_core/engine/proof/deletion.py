"""Test whether targeting outlives the removal of its input.

Two nulls: removal lowers nothing (kept against removed), and leaves nothing behind (removed against never
held). Statistic: as in `significance`, between those two arms. The first rests on the random choice of whom
to remove from. The second is approximate, as the finding was picked on the same accounts, whose lasting
traits count again. Both ignore blocks, and each has its own Benjamini-Hochberg correction.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from xray_core.engine.arrays import Bools
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, benjamini_hochberg
from xray_core.engine.proof.significance import shuffle_tail, three_scores
from xray_core.engine.rules.search import strengths

# By (still shown more than where the input never was, shown less than where it was kept).
_VERDICTS = {
    (True, False): "persists",
    (True, True): "weakened",
    (False, True): "stopped",
    (False, False): "unknown",
}


def judge_deletion(shown: NDArray[Any], before: Bools, after: Bools, usable: Bools) -> list[dict[str, Any]]:
    """One result a finding. Every array is accounts by findings; the masks say where its rule held.

    Each claim has a test of its own, since failing to show one is no evidence for the other.
    """
    arms = {"kept": after & usable, "removed": before & ~after & usable, "never": ~before & usable}
    rows: list[dict[str, Any]] = []
    for k in range(shown.shape[1]):
        counts = {arm: shown[members[:, k], k] for arm, members in arms.items()}
        row: dict[str, Any] = {f"accounts_{arm}": len(values) for arm, values in counts.items()}
        row |= {f"seen_{arm}": int(np.count_nonzero(values)) for arm, values in counts.items()}
        row["p_persists"] = _p_greater(counts["removed"], counts["never"])
        row["p_dropped"] = _p_greater(counts["kept"], counts["removed"])
        rows.append(row)
    for claim in ("persists", "dropped"):
        q_values = benjamini_hochberg(np.array([row[f"p_{claim}"] for row in rows]))
        for row, q in zip(rows, q_values.tolist(), strict=True):
            row[f"q_{claim}"] = q
    for row in rows:
        persists, dropped = (row[key] <= FALSE_DISCOVERY_RATE for key in ("q_persists", "q_dropped"))
        row["verdict"] = _VERDICTS[persists, dropped]
    return rows


def _p_greater(first: NDArray[Any], second: NDArray[Any]) -> float:
    if not (first.any() and len(second)):
        return 1.0
    scores = three_scores(strengths(np.concatenate([first, second])[None].astype(np.float32)))
    accounts = np.arange(scores.shape[1])
    return float(shuffle_tail(scores, accounts[None] < len(first), np.zeros_like(accounts))[0])
