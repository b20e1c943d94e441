"""What is said about a result, and in which order. The terminal, the notebook and the report follow it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from xray_core.analysis.claim import Claim, Finding, PriceClaim
from xray_core.analysis.measures.measure import Point, titled, with_advertiser
from xray_core.analysis.measures.presence import PRESENCE, outputs_in_words
from xray_core.analysis.measures.price import PRICE
from xray_core.analysis.measures.registry import EFFECTS, largest_first, measure_of
from xray_core.analysis.measures.text.leak import Leak
from xray_core.analysis.measures.text.mention import Mention
from xray_core.analysis.measures.text.wording import Wording
from xray_core.analysis.note import Note
from xray_core.analysis.results.result import Result
from xray_core.engine.rules.verdicts import SUPPRESSED
from xray_core.report import (
    deletion_sentences,
    learning_sentences,
    price_differences,
    registered_sentences,
    study_sentences,
)
from xray_core.report.outputs import in_words, outputs_behind
from xray_core.report.standings import STANDINGS, standing_of
from xray_core.spelling import chance, counted, grouped, in_turns

Cells = list[tuple[str, ...]]

_USUAL, _MOST = 4, 6  # points; the second where there are that many kinds of result
_PRICE_HEADER = ("Output", "Price", "For whom", "Accounts", "95% interval", "q")
_EFFECT_HEADER = ("What", "For whom", "Size", "95% interval", "q")
SIDE_EFFECT_HEADER = ("What may explain them", "What differed")
FINDING_HEADER = ("Output", "Finding", "Seen", "q")


@dataclass(frozen=True)
class Listing:
    title: str
    claims: Sequence[Any]
    header: Sequence[str]
    cells: Callable[[Sequence[Any], int], Cells]  # for as many of the claims as there is room for
    room: int  # on a screen


class Outline:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._families: dict[str, Sequence[Claim]] = {
            "output": result.findings,
            "price": result.prices,
            "effect": result.effects,
        }

    @cached_property
    def points(self) -> list[Point]:
        """The largest confirmed result of each kind, so that none hides another, and then other inputs'."""
        confirmed = grouped((claim for claim in self.result.claims if claim.stated), lambda c: c.measure)
        points = [point for claims in confirmed for point in measure_of(claims[0]).points(claims)]
        points.sort(key=lambda point: -point.weight)
        # That the pages differ at all is told only for want of anything better.
        points = [point for point in points if measure_of(point.claim).is_weighty] or points
        points = [point for point in points if point.weight] or points
        points = [point for point in points if not any(_repeats(point.claim, each.claim) for each in points)]
        chosen = [each[0] for each in grouped(points, lambda p: (p.claim.measure, p.claim.column))][:_MOST]
        for point in points:
            if len(chosen) < _USUAL and all(_matter(point) != _matter(told) for told in chosen):
                chosen.append(point)
        return [self._with_outputs(point) for point in sorted(chosen, key=lambda point: -point.weight)]

    def _with_outputs(self, point: Point) -> Point:
        """A share says little until it is known what it is made of."""
        claim = point.claim
        if not (claim.column and claim.subject):
            return point
        if not (behind := outputs_behind(self.result, claim.column, claim.subject)):
            return point
        example = max(behind, key=lambda finding: finding.stated and finding.rule.units == claim.rule.units)
        what = f"{outputs_in_words(behind)}, such as " * (len(behind) > 1) + titled(example)
        return replace(point, sentence=f"{point.sentence} That is the {claim.column} of {what}.")

    def held_back(self, only: str | None = None) -> list[str]:
        """For each guard, what it held back and why."""
        said = []
        for noun, claims in self._families.items():
            more = "more " * any(claim.confirmed for claim in claims)
            held = (claim for claim in claims if claim.held_back and only in (None, noun))
            for alike in grouped(held, lambda claim: claim.note):
                example = largest_first(alike)[0] if noun == "effect" else alike[0]
                own = [claim for claim in alike if claim.measure == example.measure]
                said.append(
                    f"{measure_of(example).held_back(own, counted(len(alike), more + noun))} {example.note}"
                )
        return said

    @cached_property
    def side_effects(self) -> dict[str, list[Claim]]:
        """By the sentence that tells of their cause. The cause with the most is the first."""
        explained = (claim for claim in self.result.claims if claim.side_effect)
        stories = sorted(grouped(explained, lambda claim: claim.side_effect), key=len, reverse=True)
        return {str(claims[0].side_effect): claims for claims in stories}

    @property
    def warnings(self) -> list[str]:
        """Accounts that were shown less of everything, as after a ban, colour every other result."""
        notes = self.result.noted("shown_less")
        said = [f"{note.text} Those accounts may have been blocked or signed out." for note in notes[:_USUAL]]
        if len(notes) > _USUAL:
            said.append(f"The same goes for {counted(len(notes) - _USUAL, 'more input')}: see the notes.")
        if any(measure_of(point.claim).is_weighty for point in self.points):
            return said
        # With no result of its own, what brought the side effects about is all that there is to tell.
        told = {note.text for note in notes}
        return said + [cause for cause in self.side_effects if cause not in told][:_USUAL]

    @cached_property
    def price_differences(self) -> list[str]:
        """That visitors paid different prices is news, whether or not a cause is confirmed."""
        leads = [note.text for note in self.result.noted(*study_sentences.PRICE_LEADS)]
        return [*price_differences.differences(self.result), *leads]

    @property
    def registered(self) -> list[tuple[str, str, str]]:
        """Every registered question, with its verdict and its evidence. They come before all else."""
        answers = self.result.registered.answers if self.result.registered else ()
        return [(each.question.text, each.verdict, registered_sentences.evidence(each)) for each in answers]

    @property
    def about_registration(self) -> str:
        registered = self.result.registered
        return registered_sentences.about_fingerprint(registered) if registered else ""

    @property
    def points_title(self) -> str:
        largest = f"The largest confirmed result{'s' * (len(self.points) != 1)}"
        return f"{largest} of the wider search" if self.registered else largest

    @property
    def deletion(self) -> str:
        return f"{deletion_sentences.outcome(self.result)} {deletion_sentences.limits(self.result)}".strip()

    @property
    def timing(self) -> str:
        """How soon the service reacted. For a feed that is counted in what it showed, and not in rounds."""
        return learning_sentences.turns(self.result) or study_sentences.reaction(self.result)

    @property
    def labels_of_points(self) -> str:
        return study_sentences.whose_labels(self.result) * any(point.claim.column for point in self.points)

    @property
    def asides(self) -> list[str]:
        """What must be read with the points."""
        said = [
            self.deletion,
            *self.warnings,
            *self.price_differences,
            self.timing,
            self.labels_of_points,
        ]
        said += self.held_back()
        return list(filter(None, said))

    @property
    def listings(self) -> list[Listing]:
        result = self.result

        def findings(name: str, room: int) -> Listing:
            claims = [finding for finding in result.findings if standing_of(finding) == name]
            return Listing(STANDINGS[name].label, claims, FINDING_HEADER, _finding_cells, room)

        dearer, held = [c for c in result.prices if c.confirmed], [c for c in result.prices if c.held_back]
        effects = [claim for claim in result.effects if claim.stated and not claim.follows_another]
        explained = [claim for claims in self.side_effects.values() for claim in claims]
        doubted = "Price differences that were held back, and are not confirmed"
        listings = (
            findings("confirmed", 6),
            findings("unproven", 2),
            Listing("Confirmed price differences", dearer, _PRICE_HEADER, _price_cells, 16),
            Listing(doubted, held, _PRICE_HEADER, _price_cells, 5),
            self.varied_prices,
            Listing("Confirmed effects", effects, _EFFECT_HEADER, _effect_cells, 8),
            Listing(
                "Side effects, which are not results of their own",
                explained,
                SIDE_EFFECT_HEADER,
                _side_effect_cells,
                4,
            ),
            findings("held_back", 2),
            findings("likely", 3),
        )
        return [listing for listing in listings if listing.claims]

    @property
    def varied_prices(self) -> Listing:
        claims = price_differences.unexplained(self.result)
        return Listing(price_differences.TITLE, claims, price_differences.HEADER, price_differences.cells, 6)

    @property
    def sections(self) -> list[str]:
        """The kinds of result that there is something for, in the order in which the points tell of them."""
        result = self.result
        told = ["effect" if point.claim.measure in EFFECTS else point.claim.measure for point in self.points]
        passed = [name for name in ("price", "effect") if any(claim.passed for claim in self._families[name])]
        passed += ["price"] * bool(self.price_differences)
        rest = ["output"] * (not study_sentences.is_all_text(result))
        rest += ["price"] * bool(result.prices) + ["effect"] * bool(result.effects_tested)
        return list(dict.fromkeys([*told, *passed, *rest]))

    @property
    def further_notes(self) -> list[Note]:
        told = [*self.result.conclusion, *self.result.noted(*study_sentences.PRICE_NOTES)]
        return [note for note in self.result.remarks if note not in told]

    @property
    def closing(self) -> list[str]:
        """For the investigator, and so with all that is private."""
        result = self.result
        said = [
            self.about_registration
            and f"{self.about_registration} What follows is of the wider search alone.",
            *study_sentences.output_tally(result),
            study_sentences.price_tally(result) + study_sentences.skipped_prices(result),
            study_sentences.effect_tally(result),
            study_sentences.about_intervals([*result.prices, *result.effects]),
            study_sentences.whose_labels(result) * (not self.labels_of_points),
            deletion_sentences.tally(result.deletion) if result.deletion else "",
            *(
                f"Placed and judged as a group: {'; '.join(map(result.inputs.__getitem__, g))}."
                for g in result.groups
            ),
            study_sentences.left_out(result),
            " ".join(str(note) for note in result.conclusion if note.code not in study_sentences.PRICE_NOTES),
            *map(str, self.further_notes),
            *result.caveats,
            study_sentences.accuracy(result),
        ]
        return list(filter(None, said))


def _matter(point: Point) -> tuple[str, bool]:
    """What an input drives away is another story than what it brings."""
    claim = point.claim
    return claim.rule.text, isinstance(claim, Finding) and claim.verdict == SUPPRESSED


def _repeats(summary: Claim, other: Claim) -> bool:
    """A surcharge on every product is also one on the basket, and is told once."""
    if summary.measure == Wording.name and other.measure in EFFECTS and other.measure != Wording.name:
        return EFFECTS[other.measure].is_of_text and summary.rule.text == other.rule.text
    if (summary.measure, other.measure) == (Mention.name, Leak.name) and summary.rule.text == other.rule.text:
        return summary.title in Leak().words(other)
    if summary.measure not in EFFECTS or EFFECTS[summary.measure].sums_up != other.measure:
        return False
    return summary.rule.text == other.rule.text and abs(summary.size / summary.outside - other.size) < 0.005


def _finding_cells(findings: Sequence[Finding], room: int) -> Cells:
    return [
        (with_advertiser(f, f.title), PRESENCE.verdict(f), PRESENCE.seen_in(f), chance(f.q))
        for f in findings[:room]
    ]


def what_differed(claim: Claim) -> str:
    """A side effect's name. It gets no size, which would be quoted as a result."""
    if isinstance(claim, Finding):
        return f"{titled(claim)} was {PRESENCE.shown(claim)}"
    return f"{EFFECTS[claim.measure].subject(claim)}, {claim.rule.condition()}"


def how_many(claims: Sequence[Claim]) -> str:
    return in_words(Counter(measure_of(claim).noun for claim in claims))


def _side_effect_cells(claims: Sequence[Claim], room: int) -> Cells:
    chosen = in_turns(claims, lambda claim: claim.side_effect, room)
    by_cause = grouped(chosen, lambda claim: claim.side_effect)
    return [(str(alike[0].side_effect), "; ".join(map(what_differed, alike))) for alike in by_cause]


def _price_cells(prices: Sequence[PriceClaim], room: int) -> Cells:
    return [PRICE.cells(cause) for claim in prices[:room] for cause in PRICE.stated_causes(claim)]


def _effect_cells(effects: Sequence[Claim], room: int) -> Cells:
    ordered = largest_first(effects)
    weighty = [claim for claim in ordered if EFFECTS[claim.measure].is_weighty]
    chosen = (
        in_turns(weighty, lambda claim: (claim.measure, claim.column), room) + ordered[len(weighty) : room]
    )
    return [
        effect.cells(c)
        for effect in EFFECTS.values()
        for c in largest_first(chosen)
        if c.measure == effect.name
    ]
