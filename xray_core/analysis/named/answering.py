"""Test the registered questions, before anything is searched for.

They are tested once, when the planned rounds are done, and share half of the one in twenty by Holm's method.
The search has the other half. It gets the whole only if every question is confirmed: a false confirmation
is then already paid for, so the two together still stay within one in twenty.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xray_core.analysis.claim import Claim, Finding, Status
from xray_core.analysis.claims.about_effects import measured_claim
from xray_core.analysis.claims.one_look import design_of
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.tables import ids, listing
from xray_core.analysis.data.when_to_test import FIRST_SHARE
from xray_core.analysis.designs.design import Design
from xray_core.analysis.designs.rule_names import RuleNames
from xray_core.analysis.error_budget import WHY_HELD_BACK, status_of
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.analysis.named.one_test import one_sided
from xray_core.analysis.named.outcomes import Measured, Outcome, measured
from xray_core.analysis.named.registration import Question, Registration
from xray_core.analysis.note import Note, caveat
from xray_core.engine.arrays import Floats
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.guards import Guard
from xray_core.engine.rules.verdicts import UNKNOWN, UNTARGETED
from xray_core.spelling import joined

OWN_SHARE = 0.5
_NOT_YET = "The planned rounds are not done yet."
_NOT_COMPARED = "No accounts with and without the input could be compared."


@dataclass(frozen=True)
class Answer:
    question: Question
    claim: Claim | None = None
    remark: str = ""  # why there is no claim
    tested: bool = True  # also if what was expected never appeared

    @property
    def confirmed(self) -> bool:
        return bool(self.claim and self.claim.confirmed)

    @property
    def verdict(self) -> str:
        return (self.claim.status if self.claim else Status.LEAD).label if self.tested else "Not tested"


@dataclass(frozen=True)
class Registered:
    registration: Registration
    answers: Sequence[Answer]
    notes: Sequence[Note]

    @property
    def confirmed(self) -> list[Claim]:
        return [answer.claim for answer in self.answers if answer.claim and answer.confirmed]

    @property
    def share_left(self) -> float:
        """Of the chance of a false finding, for the search."""
        return 1.0 if len(self.confirmed) == len(self.answers) else 1 - OWN_SHARE


def answered(dataset: Dataset, algorithm: str, seed: int) -> Registered | None:
    if not dataset.record.registration:
        return None
    registration = Registration(dataset.record.registration)
    planned = replace(dataset.record, looks=[k for k in dataset.record.looks if k.share >= FIRST_SHARE])
    windows = replace(dataset, record=planned).windows if planned.looks else []
    designs = [design_of(window, dataset, algorithm, seed) for window in windows]
    answers, p, unguarded = zip(*(_asked(each, designs) for each in registration.questions), strict=True)
    for answer, q, unguarded_q in zip(answers, _holm(p).tolist(), _holm(unguarded).tolist(), strict=True):
        if claim := answer.claim:
            claim.q, claim.status = q, status_of(q, unguarded_q <= FALSE_DISCOVERY_RATE)
            claim.proven = claim.rule.units if claim.confirmed else ()
            claim.note = WHY_HELD_BACK[Guard.ORDER] * claim.held_back
    return Registered(registration, answers, list(_departures(registration, dataset, designs, seed)))


def point_to_answers(registered: Registered, findings: Sequence[Finding]) -> None:
    """The search must not call an output untargeted when its own question was confirmed."""
    confirmed = {claim.subject for claim in registered.confirmed if claim.measure == PRESENCE.name}
    for finding in findings:
        if finding.subject in confirmed and not finding.confirmed:
            finding.note = "The search did not confirm it, but a registered question about it was confirmed."
            finding.verdict = UNKNOWN if finding.verdict == UNTARGETED else finding.verdict


def _asked(question: Question, designs: Sequence[Design]) -> tuple[Answer, float, float]:
    """With its p-value, and that without the guard."""

    def untested(reason: str) -> tuple[Answer, float, float]:
        return Answer(question, remark=reason, tested=False), 1.0, 1.0

    if not designs:
        return untested(_NOT_YET)
    dataset = designs[0].dataset
    unit = next((unit for unit, members in dataset.units.items() if question.input in members), "")
    design = next((each for each in designs if unit in each.tables.inputs), None)
    if design is None or unit in dataset.never_arrived:
        return untested("The input reached no account.")
    observed, index = (
        Observed(design.window.observations, design.tables, dataset),
        design.tables.inputs.index(unit),
    )
    found = _measured(question.outcome, observed)
    if found is None:
        return untested(_not_measured(question.outcome, observed))
    if not found.numbers.value.any():
        return Answer(question, remark=_never_seen(found, observed)), 1.0, 1.0
    if not (claim := measured_claim(found.effect, found.reduced, 0, [[index]], RuleNames(design), design)):
        return untested(_NOT_COMPARED)
    as_expected = claim.size * question.direction > 0  # or no sentence could state it truly
    claim.p, unguarded = one_sided(design, found, index, question.direction) if as_expected else (1.0, 1.0)
    return Answer(question, claim), claim.p, unguarded


def _measured(outcome: Outcome, observed: Observed) -> Measured | None:
    found = measured(outcome, observed)
    if not found and outcome.measure == "basket" and observed.prices and len(observed.prices.products) == 1:
        return measured(Outcome("price", subject=observed.prices.products[0][0]), observed)
    return found


def _not_measured(outcome: Outcome, observed: Observed) -> str:
    if outcome.measure == "share":
        have = f" They have {listing(list(observed.by), 10)}." * bool(observed.by)
        return f"The outputs have no label {outcome.column!r}.{have}"
    if outcome.measure in ("price", "basket"):
        return "No such prices could be compared."
    return (
        "No account was shown any output." if outcome.measure == "output" else "The study has no free text."
    )


def _never_seen(found: Measured, observed: Observed) -> str:
    if not (column := found.reduced.column):
        return (
            "No answer had it." if found.effect.is_of_text else "Nobody was shown one with this id or title."
        )
    kinds = ids(observed.rows, column)
    times = np.bincount(kinds.codes + 1, minlength=len(kinds.names) + 1)[1:]
    commonest = listing([kinds.names[code] for code in np.argsort(-times, kind="stable").tolist()])
    return f"Nothing that was shown had this {column}. The commonest were {commonest}."


def _holm(p: Sequence[float]) -> Floats:
    """Scaled to the questions' share, so that 0.05 is the line here too."""
    order = np.argsort(p, kind="stable")
    q = np.empty(len(p))
    q[order] = np.maximum.accumulate(np.array(p)[order] * np.arange(len(p), 0, -1))
    return np.minimum(q / OWN_SHARE, 1)


def _departures(
    registration: Registration, dataset: Dataset, designs: Sequence[Design], seed: int
) -> Iterator[Note]:
    if not designs:
        return
    design, accounts = registration.design, max(len(each.tables.accounts) for each in designs)
    inputs = sum(len(dataset.units.get(unit, ())) for each in designs for unit in _given(each))
    facts = (
        (accounts != design["accounts"], f"{accounts:,} accounts in place of {design['accounts']:,}"),
        (inputs > design["inputs"] + sum(design["factors"].values()), "inputs that were added"),
        (seed != design["seed"], "another seed"),
    )
    if changes := [words for differs, words in facts if differs]:
        yield caveat(
            "registration_changed",
            f"Unlike what was registered, the questions were tested with {joined(changes)}.",
        )


def _given(design: Design) -> list[str]:
    """The inputs that had arrived by the planned look."""
    arrived = np.asarray((design.tables.schedule.arrival < design.tables.schedule.rounds).any(axis=0))
    return [name for name, has in zip(design.tables.inputs, arrived, strict=True) if has]
