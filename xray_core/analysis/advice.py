"""Plain sentences about a study as a whole: what limits it, and what would help."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil, log

import numpy as np
import pandas as pd

from xray_core.analysis.tables import Tables, listing
from xray_core.engine.arrays import Bools
from xray_core.engine.planning.sizes import TYPICAL_COVERAGE, accounts_needed
from xray_core.engine.rules.activity import Activity
from xray_core.engine.rules.verdicts import SUPPRESSED, TARGETED

_MOST_TWIN_NOTES = 5


def measured_coverage(findings: pd.DataFrame) -> float | None:
    """The share of in-scope accounts that saw a targeted output, averaged over the findings."""
    targeted = findings[(findings["verdict"] == TARGETED) & (findings["accounts_with"] > 0)]
    weight = targeted["probability"].sum()
    if weight < 0.5:
        return None
    shares = targeted["seen_with"] / targeted["accounts_with"]
    return max(0.01, round(float((shares * targeted["probability"]).sum() / weight), 3))


def advise(tables: Tables, findings: pd.DataFrame, coverage: float | None) -> str:
    """What would settle the open leads, if there are any."""
    inputs, accounts = tables.design.distinct, tables.design.accounts
    if findings.empty or not inputs:
        return ""
    claimed = findings["verdict"].isin([TARGETED, SUPPRESSED])
    needed = accounts_needed(inputs, coverage or TYPICAL_COVERAGE).confirm
    if not findings["confirmed"].any() and not (claimed & (findings["probability"] >= 0.5)).any():
        return ""
    # More of the same would not mend what a guard held back.
    leads = (claimed | findings["alternatives"].map(bool) | findings["confirmed"]) & ~findings["held_back"]
    if not leads.any():
        return ""
    unsure = int((leads & ~(findings["confirmed"] & (findings["probability"] >= 0.8))).sum())
    if not unsure:
        return "No lead is left open. More accounts or rounds could only reveal weaker targeting."
    rounds = _rounds(tables, findings, coverage)
    if needed <= accounts and unsure <= 0.15 * leads.sum():
        return f"There are enough accounts for typical targeting here; some leads are still open. {rounds}"
    more = max(needed - accounts, 2 * ceil(accounts / 6))
    return f"Some leads are still open: about {more} more accounts would help. {rounds}"


def advise_stepped(tables: Tables, findings: pd.DataFrame) -> str:
    leads = findings["verdict"].isin([TARGETED, SUPPRESSED]) | findings["confirmed"]
    if not leads.any():
        return ""
    if findings["confirmed"][leads].all():
        return "No lead is left open. More accounts could only reveal weaker targeting."
    return (
        f"Some leads are still open: about {max(2, tables.schedule.accounts // 2)} more accounts would help. "
        "Once every input has arrived, more rounds in the same accounts add little."
    )


def _rounds(tables: Tables, findings: pd.DataFrame, coverage: float | None) -> str:
    """Outputs that are often seen just once were often just missed (Good-Turing); rounds mend only that."""
    counts = tables.counts[(findings["verdict"] == TARGETED).to_numpy()]
    once = (counts == 1).sum() / max(1, int((counts > 0).sum()))
    if coverage is None or coverage >= 0.9 or once < 0.25:
        return "More rounds would add little."
    # A study is tested again only when its rounds double.
    factor = 2 if log(0.1) / log(1 - coverage) < 3 else 4
    return f"About {factor} times the rounds may help too, as many targeted outputs were seen only once."


def study_notes(tables: Tables, activity: Activity | None, named: Callable[[Bools], str]) -> list[str]:
    design = tables.design
    groups = np.flatnonzero(np.bincount(design.twins[design.varies]) > 1)
    notes = [
        f"{named(design.twins == first)} are always together and cannot be told apart."
        for first in groups[:_MOST_TWIN_NOTES]
    ]
    if len(groups) > _MOST_TWIN_NOTES:
        notes.append(f"So are {len(groups) - _MOST_TWIN_NOTES:,} more groups of inputs.")
    if activity is not None and (uneven := activity.uneven(design)).any():
        notes.append(
            f"Accounts with and without {named(uneven)} were shown different amounts "
            "overall. Only differences beyond that are reported."
        )
    if tables.foreign_contexts:
        notes.append(f"Contexts that are not inputs were ignored: {listing(tables.foreign_contexts)}.")
    return notes
