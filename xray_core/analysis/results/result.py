"""Everything that an analysis found. The JSON, the frames and every report are made from this."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from xray_core.analysis.claim import Claim, Finding, PriceClaim
from xray_core.analysis.claims.about_effects import questions
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.named.answering import Registered
from xray_core.analysis.note import SANDBOX, Gravity, Note, of_gravity
from xray_core.analysis.results.deletion import Deletion
from xray_core.analysis.results.learning_curves import Curve
from xray_core.analysis.results.price_spread import WhoPaid
from xray_core.analysis.results.reaction_time import ReactionTime
from xray_core.analysis.results.sandbox_score import Accuracy


@dataclass(frozen=True, kw_only=True)
class Origin:
    source: Literal["live", "sandbox", "imported"] = "imported"
    service: str | None = None
    title: str
    input_kind: str = "input"


@dataclass(frozen=True, kw_only=True)
class StudyFacts:
    """What only a study knows."""

    folder: Path
    site: str
    browsers: Sequence[Mapping[str, str]]
    collection: Mapping[str, Any]  # as `xray status` gives it
    collected_with: Mapping[str, str]  # the versions
    conditions: Sequence[str]  # that go with the factors
    accuracy: Accuracy | None = None
    deletion: Sequence[Deletion] | None = None
    waited_after_deletion: tuple[float, float] | None = None  # the least and the most, in seconds


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    origin: Origin
    dataset: Dataset
    looks: Sequence[Analysed]
    algorithm: str
    seed: int
    versions: Mapping[str, str]
    findings: Sequence[Finding]
    prices: Sequence[PriceClaim]
    effects: Sequence[Claim]
    notes: Sequence[Note]
    conclusion: Sequence[Note]  # what finding nothing rests on, and what would help; some are among the notes
    coverage: float | None
    detectable_coverage: float | None
    detectable_markup: float | None  # worked out only if no price is confirmed
    never_tested: Sequence[str]  # the units of which nothing can be said
    who_paid: WhoPaid | None  # if any price differed between visitors
    skipped_prices: int
    reaction: ReactionTime | None
    curves: Sequence[Curve]
    registered: Registered | None
    study: StudyFacts | None = None

    @property
    def claims(self) -> list[Claim]:
        return [*self.findings, *self.prices, *self.effects]

    @property
    def as_registered(self) -> list[Claim]:
        """The registered questions that were confirmed. `claims` has only what the search found."""
        return self.registered.confirmed if self.registered else []

    @cached_property
    def accounts(self) -> list[str]:
        """Those that were analysed."""
        singly = [look for look in self.looks if not look.window.clustered] or self.looks
        return sorted({name for look in singly for name in look.tables.accounts})

    @property
    def left_out(self) -> list[str]:
        return sorted(set(self.looks[-1].tables.left_out) - set(self.accounts))

    @property
    def rounds(self) -> list[int]:
        return sorted({number for look in self.looks for number in look.window.rounds})

    @cached_property
    def inputs(self) -> dict[str, str]:
        """Their titles, by id."""
        return {key: self.dataset.title(key) for members in self.dataset.units.values() for key in members}

    @property
    def groups(self) -> list[Sequence[str]]:
        return [members for members in self.dataset.units.values() if len(members) > 1]

    @property
    def factors(self) -> Mapping[str, Sequence[str]]:
        return self.dataset.record.factors

    @property
    def design(self) -> str:
        return "stepped" if self.dataset.stepped else "fixed"

    @property
    def deletion(self) -> Sequence[Deletion] | None:
        return self.study.deletion if self.study else None

    @property
    def effects_tested(self) -> Counter[str]:
        latest = {look.window.part: look for look in self.looks if look.window.share}
        return questions([test for look in latest.values() for test in look.tests])

    @property
    def caveats(self) -> list[str]:
        return [str(note) for note in of_gravity(self.notes, Gravity.CAVEAT)]

    @property
    def remarks(self) -> list[Note]:
        return of_gravity(self.notes, Gravity.REMARK, Gravity.OBSTACLE)

    def noted(self, *codes: str) -> list[Note]:
        return [note for note in dict.fromkeys([*self.notes, *self.conclusion]) if note.code in codes]

    @property
    def is_imported(self) -> bool:
        return self.origin.source == "imported"

    @property
    def is_simulated(self) -> bool:
        """A sandbox study, or an export of one."""
        return SANDBOX in self.notes

    @cached_property
    def counts(self) -> dict[str, int]:
        """The tallies that every form of the result gives. The first four add up to the outputs."""
        standings = Counter(finding.standing for finding in self.findings)
        return {
            "confirmed": standings["confirmed"] + standings["side_effect"],
            **{name: standings[name] for name in ("likely", "untargeted", "unknown")},
            "held_back": sum(claim.held_back for claim in self.findings),
            "prices_confirmed": sum(claim.confirmed for claim in self.prices),
            "prices_held_back": sum(claim.held_back for claim in self.prices),
            "prices_varied": sum(claim.varied and not claim.passed for claim in self.prices),
            "prices_same": sum(not claim.varied for claim in self.prices),
            "effects_confirmed": sum(claim.confirmed for claim in self.effects),
            "effects_held_back": sum(claim.held_back for claim in self.effects),
            "side_effects": standings["side_effect"],
            "effects_side_effects": sum(bool(claim.side_effect) for claim in self.effects),
        }
