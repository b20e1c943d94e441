"""The deletion audit's result: does each finding's targeting outlive its input?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xray_core.analysis.claim import Claim, Finding
from xray_core.analysis.data.study_tables import phase_observations
from xray_core.analysis.data.tables import ids
from xray_core.analysis.data.text.answers import answers_in
from xray_core.analysis.measures.measure import Scale
from xray_core.analysis.measures.registry import EFFECTS, largest_first
from xray_core.analysis.measures.text.of_text import TextEffect
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.proof.deletion import judge_deletion
from xray_core.engine.rules.verdicts import TARGETED
from xray_core.spelling import grouped
from xray_core.study.store import Study

_ARMS = ("kept", "removed", "never")
_MOST_OF_TEXT = 2  # results of one input


@dataclass(frozen=True)
class Deletion:
    finding: Claim  # about an output, or about what answers hold
    arms: Mapping[str, tuple[int, int]]  # in each, how many accounts saw the output, and of how many
    verdict: str
    p_persists: float
    p_dropped: float
    q_persists: float
    q_dropped: float


@dataclass(frozen=True)
class Removals:
    """What a deletion audit did, and what the accounts were then shown. The mappings go by account."""

    outputs: Sequence[str]  # the findings that it tests
    effects: Sequence[Sequence[str | None]]
    before: Mapping[str, Sequence[str]]  # the inputs that an account had
    removed: Mapping[str, Sequence[str]]
    stuck: Mapping[str, Sequence[str]]  # their removal failed
    seen: pd.DataFrame


def removals(study: Study) -> Removals | None:
    if not (planned := study.setting("deletion")):
        return None
    cells = study.cells("arrival", "done"), study.cells("removal", "done"), study.cells("removal", "failed")
    seen = phase_observations(study, "deletion")
    return Removals(planned["outputs"], planned.get("effects", []), *cells, seen)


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


def text_to_test_again(effects: Sequence[Claim]) -> list[Claim]:
    """The largest of what each input brought into the answers. Every further test would weaken the others."""
    brought = [
        claim
        for claim in largest_first(effects)
        if claim.stated and claim.size > 0 and not claim.follows_another
        if isinstance(effect := EFFECTS[claim.measure], TextEffect) and effect.scale is Scale.SHARE
    ]
    return [claim for own in grouped(brought, lambda c: c.rule.units[0]) for claim in own[:_MOST_OF_TEXT]]


def key_of(claim: Claim) -> list[str | None]:
    return [claim.measure, claim.subject, claim.rule.units[0]]


def deletion_results(done: Removals, findings: Sequence[Finding], effects: Sequence[Claim]) -> list[Deletion]:
    tested, keys, seen = set(done.outputs), done.effects, done.seen
    outputs = [finding for finding in findings if finding.subject in tested and finding.verdict == TARGETED]
    of_text = [claim for claim in effects if key_of(claim) in keys]
    chosen = [*outputs, *map(_as_an_output, of_text)]
    rules = [finding.rule.spelt_out for finding in chosen]
    if seen.empty or not chosen:
        return []
    counts = seen.groupby(["account", "output"], observed=True)["count"].sum().unstack(fill_value=0)
    accounts = list(counts.index)
    before, removed, stuck = done.before, done.removed, done.stuck
    held = [set(before.get(account, ())) for account in accounts]
    left = [had - set(removed.get(account, ())) for account, had in zip(accounts, held, strict=True)]
    # Where a removal failed, the input may or may not be there: such an account tells nothing.
    unsure = [set(stuck.get(account, ())) for account in accounts]

    def in_scope(holdings: Sequence[set[str]]) -> Bools:
        return np.array([[any(has.issuperset(c) for c in rule) for rule in rules] for has in holdings])

    usable = np.array([[not any(doubt.intersection(c) for c in rule) for rule in rules] for doubt in unsure])
    times = counts.reindex(columns=[finding.subject for finding in outputs], fill_value=0).to_numpy()
    shown = np.column_stack([times, *_answers_with(of_text, seen, accounts)])
    verdicts = judge_deletion(shown, in_scope(held), in_scope(left), usable)
    results = []
    for finding, row in zip(chosen, verdicts, strict=True):
        arms = {arm: (row.pop(f"seen_{arm}"), row.pop(f"accounts_{arm}")) for arm in _ARMS}
        results.append(Deletion(finding, arms, **row))
    return results


def _as_an_output(claim: Claim) -> Claim:
    title = EFFECTS[claim.measure].subject(replace(claim, alongside=()))
    return replace(claim, subject=": ".join(filter(None, [claim.measure, claim.subject])), title=title)


def _answers_with(claims: Sequence[Claim], seen: pd.DataFrame, accounts: list[str]) -> Iterator[Floats]:
    """For each claim, how many of each account's answers had what it is about."""
    rows, answers = answers_in(seen)
    account = ids(seen, "account").among(accounts)[rows]
    for claim in claims:
        effect = EFFECTS[claim.measure]
        assert isinstance(effect, TextEffect)
        yield np.bincount(account, [effect.value(claim, each) > 0 for each in answers], len(accounts)) * 1.0
