"""The deletion audit's result: does each finding's targeting outlive its input?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.claim import Finding
from xray_core.analysis.data.study_tables import phase_observations
from xray_core.engine.arrays import Bools
from xray_core.engine.proof.deletion import judge_deletion
from xray_core.engine.rules.verdicts import TARGETED
from xray_core.study.store import Study

_ARMS = ("kept", "removed", "never")


@dataclass(frozen=True)
class Deletion:
    finding: Finding
    arms: Mapping[str, tuple[int, int]]  # in each, how many accounts saw the output, and of how many
    verdict: str
    p_persists: float
    p_dropped: float
    q_persists: float
    q_dropped: float


def waited(study: Study) -> tuple[float, float] | None:
    """The least and most seconds from an account's last removal to a page that it was then shown."""
    ((least, most),) = study.rows(
        """SELECT min(pages.time - removed), max(pages.time - removed)
        FROM pages JOIN visits ON visit = visits.id JOIN rounds ON round = number JOIN (
            SELECT account, max(time) AS removed FROM actions
            WHERE kind = 'remove_input' AND outcome = 'ok' GROUP BY account
        ) USING (account) WHERE phase = 'deletion' AND finished"""
    )
    return None if least is None else (max(0, least), max(0, most))


def deletion_results(study: Study, findings: Sequence[Finding]) -> list[Deletion]:
    tested = set(study.setting("deletion")["outputs"])
    chosen = [finding for finding in findings if finding.subject in tested and finding.verdict == TARGETED]
    rules = [finding.rule.spelt_out for finding in chosen]
    seen = phase_observations(study, "deletion")
    if seen.empty or not chosen:
        return []
    counts = seen.groupby(["account", "output"], observed=True)["count"].sum().unstack(fill_value=0)
    accounts = list(counts.index)
    before = study.cells("arrival", "done")
    removed, stuck = study.cells("removal", "done"), study.cells("removal", "failed")
    held = [set(before.get(account, ())) for account in accounts]
    left = [had - set(removed.get(account, ())) for account, had in zip(accounts, held, strict=True)]
    # Where a removal failed, the input may or may not be there: such an account tells nothing.
    unsure = [set(stuck.get(account, ())) for account in accounts]

    def in_scope(holdings: Sequence[set[str]]) -> Bools:
        return np.array([[any(has.issuperset(c) for c in rule) for rule in rules] for has in holdings])

    usable = np.array([[not any(doubt.intersection(c) for c in rule) for rule in rules] for doubt in unsure])
    shown = counts.reindex(columns=[finding.subject for finding in chosen], fill_value=0).to_numpy()
    verdicts = judge_deletion(shown, in_scope(held), in_scope(left), usable)
    results = []
    for finding, row in zip(chosen, verdicts, strict=True):
        arms = {arm: (row.pop(f"seen_{arm}"), row.pop(f"accounts_{arm}")) for arm in _ARMS}
        results.append(Deletion(finding, arms, **row))
    return results
