"""Plain sentences about a study as a whole: what limits it, and what would help."""

from __future__ import annotations

from math import ceil, log

import numpy as np
import pandas as pd

from xray_core.analysis.tables import Tables, listing
from xray_core.engine.planning.sizes import TYPICAL_COVERAGE, accounts_needed, detectable_coverage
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
    inputs, accounts = tables.design.distinct, tables.design.accounts
    if findings.empty:
        return "No outputs were seen, so there is nothing to explain. Check that collection works."
    if not inputs:
        return "The collected accounts all hold the same inputs. Add accounts that hold different ones."
    claimed = findings["verdict"].isin([TARGETED, SUPPRESSED])
    needed = accounts_needed(inputs, coverage or TYPICAL_COVERAGE).confirm
    if not findings["confirmed"].any() and not (claimed & (findings["probability"] >= 0.5)).any():
        return _nothing_found(inputs, accounts, needed)
    leads = claimed | findings["alternatives"].map(bool) | findings["confirmed"]
    unsure = int((leads & ~(findings["confirmed"] & (findings["probability"] >= 0.8))).sum())
    if not unsure:
        return "Every finding is confirmed. More accounts or rounds could only reveal weaker targeting."
    state = f"{unsure:,} of {int(leads.sum()):,} leads {'is' if unsure == 1 else 'are'} still open"
    rounds = _rounds(tables, findings, coverage)
    if needed <= accounts and unsure <= 0.15 * leads.sum():
        return f"There are enough accounts for typical targeting here; {state}. {rounds}"
    more = max(needed - accounts, 2 * ceil(accounts / 6))
    return f"{state}: about {more} more accounts would help. {rounds}"


def _nothing_found(inputs: int, accounts: int, needed: int) -> str:
    if weakest := detectable_coverage(inputs, accounts):
        return (
            f"No targeting was found. An output shown to {weakest:.0%} or more of the accounts that hold an "
            "input would probably have been confirmed; weaker targeting takes more accounts or more rounds."
        )
    return (
        f"No targeting was found, but {accounts} accounts are too few to rule it out. "
        f"About {needed - accounts} more would confirm typical targeting."
    )


def _rounds(tables: Tables, findings: pd.DataFrame, coverage: float | None) -> str:
    """Outputs that are often seen just once were often just missed (Good-Turing); rounds mend only that."""
    counts = tables.counts[(findings["verdict"] == TARGETED).to_numpy()]
    once = (counts == 1).sum() / max(1, int((counts > 0).sum()))
    if coverage is None or coverage >= 0.9 or once < 0.25:
        return "More rounds would add little."
    factor = min(5, max(2, round(log(0.1) / log(1 - coverage))))
    return f"About {factor} times the rounds may help too, as many targeted outputs were seen only once."


def study_notes(tables: Tables, activity: Activity | None) -> list[str]:
    design, names, notes = tables.design, np.array(tables.inputs, dtype=object), []
    if not design.accounts:
        return ["No account has any observations."]
    varies_in_a_block = design.centred(design.matrix.T).any(axis=1)
    for chosen, problem in (
        (~design.held.any(axis=0), "No collected account holds {}, so nothing is known of the effect."),
        (design.held.all(axis=0), "Every collected account holds {}, so no effect of it can be confirmed."),
        (
            design.varies & ~varies_in_a_block,
            "Whole blocks hold or lack {}, so its effect cannot be told from theirs.",
        ),
    ):
        if chosen.any():
            notes.append(problem.format(listing(names[chosen].tolist())))
    groups = np.flatnonzero(np.bincount(design.twins[design.varies]) > 1)
    notes += [
        f"{listing(names[design.twins == first].tolist())} are always together and cannot be told apart."
        for first in groups[:_MOST_TWIN_NOTES]
    ]
    if len(groups) > _MOST_TWIN_NOTES:
        notes.append(f"So are {len(groups) - _MOST_TWIN_NOTES:,} more groups of inputs.")
    if activity is not None and (uneven := activity.uneven(design)).any():
        notes.append(
            f"Accounts with and without {listing(names[uneven].tolist())} were shown different amounts "
            "overall. Only differences beyond that are reported."
        )
    if tables.foreign_contexts:
        notes.append(f"Contexts that are not inputs were ignored: {listing(tables.foreign_contexts)}.")
    return notes
