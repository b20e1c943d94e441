"""Five new ads push fifteen items down the page. Each move is real, but it is one story and not twenty.

For each input, the confirmed claims are measured again without what may explain them: outputs and kinds as
shares of the rest, positions among the outputs that remain, and a basket without the products that have a
cause of their own. This only sorts what is confirmed already, so it cannot add a false finding.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import permutations
from math import log

import numpy as np

from xray_core.analysis.checks.amount_shown import Amounts, OneOffs, amount_in_words
from xray_core.analysis.checks.rest_of_page import Pages
from xray_core.analysis.checks.text_results import words_counted_by_group
from xray_core.analysis.claim import Claim, Finding
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.error_budget import without_side_effects
from xray_core.analysis.measures.measure import Scale, titled
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.rule import Rule
from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.effects.measurements import Contrast, Measurements, measurements
from xray_core.engine.effects.survival import survives
from xray_core.engine.rules.verdicts import SUPPRESSED
from xray_core.engine.stepped.rivals import holds_beside
from xray_core.spelling import capital, counted, grouped

_PASSES = 3  # of positions: each takes the largest moves that are left as given


def mark_side_effects(look: Analysed) -> None:
    _mark_coincidences(look)
    named = [claim for claim in (*look.findings, *look.effects) if claim.stated and claim.rule]
    pages, amounts = Pages(look.observed), Amounts(look.observed)
    naming = defaultdict(list)
    for place, claim in enumerate(named):
        for unit in claim.rule.units:
            naming[unit].append(place)
    single = [claim for claim in named if len(claim.rule.units) == 1]
    for claims in grouped(single, lambda claim: frozenset([*claim.rule.units, claim.rule.against])):
        levels = [*claims[0].rule.units, claims[0].rule.against or ""]
        related = [named[place] for place in sorted({place for unit in levels for place in naming[unit]})]
        story = _Story(look, pages, amounts, claims, related)
        story.explain_what_was_shown()
        story.explain_positions()
        story.explain_baskets()
    without_side_effects(look.findings)
    with words_counted_by_group(look):
        without_side_effects(look.effects)


def _mark_coincidences(look: Analysed) -> None:
    """Where one share follows several inputs of a stepped study, each is measured again beside the others."""
    if not look.window.stepped:
        return
    shares = [claim for claim in look.effects if claim.stated and EFFECTS[claim.measure].counts_outputs]
    for rivals in grouped(shares, lambda claim: (claim.column, claim.subject)):
        if len(rivals) < 2 or (values := look.by_visit(rivals[0])) is None:
            continue
        arrivals = look.tables.schedule.arrival.T
        began = {claim: arrivals[look.tables.inputs.index(claim.rule.units[0])] for claim in rivals}
        for claim, rival in permutations(rivals, 2):
            if not (claim.stated and rival.stated) or holds_beside(values, began[claim], began[rival]):
                continue
            if holds_beside(values, began[rival], began[claim]):
                claim.explained_by(
                    f"{_follows_from([rival])} The two inputs began in similar rounds, and once that is "
                    "allowed for, much of this change goes."
                )


class _Story:
    """The confirmed claims about one input, or two levels. `related` adds those that name it with others."""

    def __init__(
        self,
        look: Analysed,
        pages: Pages,
        amounts: Amounts,
        claims: Sequence[Claim],
        related: Sequence[Claim],
    ) -> None:
        self._look, self._observed, self._pages, self._claims = look, look.observed, pages, claims
        self._amounts, self._rule = amounts, claims[0].rule
        self._inside = look.tables.schedule.scope([[look.tables.inputs.index(self._rule.units[0])]])
        self._counted = [c for c in related if isinstance(c, Finding) or EFFECTS[c.measure].counts_outputs]

    @cached_property
    def _one_offs(self) -> OneOffs | None:
        return self._amounts.one_offs(self._inside, self._rule)

    def explain_what_was_shown(self) -> None:
        """Gains crowd things out, and losses make room. The sharper change is tried as the cause first."""
        gains, losses = ([c for c in self._counted if self._is_gain(c) == side] for side in (True, False))
        both = [(gains, losses), (losses, gains)]
        if gains and losses and self._sharpness(losses) > self._sharpness(gains):
            both.reverse()
        for causes, others in both:
            causes = [claim for claim in causes if claim.stated]
            if not (others := [claim for claim in others if claim.stated and claim in self._claims]):
                continue
            gained = self._is_gain(others[0])
            rare = self._one_offs if self._one_offs and self._one_offs.gained != gained else None
            # Where all that was added is targeted, the page has not simply grown.
            amount = self._amounts.changed(self._inside, partial(self._rows_of, others) if gained else None)
            if amount and (amount.inside > amount.outside) == gained:
                why = amount_in_words(amount, self._rule)
            elif rare:
                amount, why = None, rare.sentence
            elif causes:
                amount, why = None, _follows_from(causes)
            else:
                continue
            rest = self._pages.without(self._rows_of(causes, rare), self._inside)
            for claim, whole, left in self._as_shares(others, rest):
                nothing_left = left is None and amount is not None and not gained
                if nothing_left or (left and not survives(whole, left.difference, left.margin)):
                    claim.explained_by(why)

    def explain_positions(self) -> None:
        moved = [
            c for c in self._claims if c.measure in EFFECTS and EFFECTS[c.measure].scale is Scale.POSITION
        ]
        causes = [claim for claim in self._counted if claim.stated]
        rare = self._one_offs if moved else None
        why = rare.sentence if rare else _follows_from(causes) if causes else ""
        sizes = {claim: abs(claim.size) for claim in moved}
        for _ in range(_PASSES):
            if (causes or rare) and sizes:
                rest = self._pages.without(self._rows_of(causes, rare), self._inside, still_ranked=True)
                for claim, left in self._measured_again(list(sizes), rest):
                    if left and not survives(claim.size, left.difference, left.margin):
                        claim.explained_by(why)
                        del sizes[claim]
            bar = max(sizes.values(), default=0) / 2
            if not (largest := [claim for claim, size in sizes.items() if size > bar]):
                return
            sizes = {claim: size for claim, size in sizes.items() if size <= bar}
            causes, why = [*causes, *largest], _follows_from(largest, "placed differently")

    def explain_baskets(self) -> None:
        baskets = [c for c in self._claims if c.measure in EFFECTS and EFFECTS[c.measure].sums_up]
        units = {*self._rule.units, self._rule.against}
        for basket in baskets:
            products = [price for price in self._look.prices if price.currency == basket.subject]
            own = [p for p in products if p.confirmed and any(units & {*c.rule.units} for c in p.causes)]
            if not own or 2 * len(own) > len(products):  # then the basket is the story
                continue
            for _, left in self._measured_again([basket], self._observed.only(~self._rows_of(own))):
                size = log(basket.inside / basket.outside)
                if not (left and survives(size, left.difference, left.margin)):
                    basket.explained_by(_follows_from(own, "priced differently", basket.rule))

    def _is_turned(self, claim: Claim) -> bool:
        """Whether it is worded by the other level."""
        return self._rule.units[0] not in claim.rule.units

    def _is_gain(self, claim: Claim) -> bool:
        return _is_more(claim) != self._is_turned(claim)

    def _rows_of(self, claims: Iterable[Claim], also: OneOffs | None = None) -> Bools:
        """The observations of the claims' subjects."""
        rows = also.rows.copy() if also else np.zeros(len(self._observed.rows), bool)
        for alike in grouped(claims, lambda claim: claim.column):
            subjects = [str(claim.subject) for claim in alike]
            rows |= self._observed.among(alike[0].column, subjects) >= 0
        return rows

    def _sharpness(self, claims: Sequence[Claim]) -> float:
        """How many times more of their subjects one side was shown than the other."""
        shown = self._observed.feed_by_visit(self._rows_of(claims) - 1, 1)[0]
        visited = self._observed.visits.visited
        less, more = sorted(shown[side & visited].mean() for side in (self._inside, ~self._inside))
        return float(more / (less + 1e-6))

    def _as_shares(
        self, claims: Sequence[Claim], rest: Observed
    ) -> Iterator[tuple[Claim, float, Contrast | None]]:
        """Each claim's difference, and what is left of it when its subject is a share of the rest."""
        kinds = [claim for claim in claims if not isinstance(claim, Finding)]
        for claim, left in self._measured_again(kinds, rest):
            yield claim, claim.size, left
        if not (findings := [claim for claim in claims if isinstance(claim, Finding)]):
            return
        output = rest.among(None, [finding.subject for finding in findings])
        in_the_total = (output < 0) | (not self._is_gain(findings[0]))
        total = rest.feed_by_visit(in_the_total - 1, 1)[0]
        before = _per(self._observed, output, len(findings), self._observed.visits.visited * 1.0)
        usual = total.sum() / max(1, np.count_nonzero(total))
        after = _per(rest, output, len(findings), total / (usual or 1))
        for row, finding in enumerate(findings):
            whole = before.contrast(row, self._inside)
            yield finding, whole.difference if whole else 0, after.contrast(row, self._inside)

    def _measured_again(
        self, claims: Sequence[Claim], rest: Observed
    ) -> Iterator[tuple[Claim, Contrast | None]]:
        for alike in grouped(claims, lambda claim: claim.measure):
            rest.by = sorted({claim.column for claim in alike if claim.column})
            reduced = {each.column: each for each in EFFECTS[alike[0].measure].reduce(rest)}
            for claim in alike:
                found, inside = reduced.get(claim.column), self._inside ^ self._is_turned(claim)
                if found and claim.subject in found.subjects:
                    yield claim, found.numbers.contrast(found.subjects.index(claim.subject), inside)
                else:
                    yield claim, Contrast(0, 0, 0, 0, 0)  # the rest has none of it, on either side


def _per(observed: Observed, kind_of_row: Ints, kinds: int, total: Floats) -> Measurements:
    """How often each kind was shown, divided by each visit's total. A visit whose total is 0 is missing."""
    counts = observed.feed_by_visit(kind_of_row, kinds)
    row, account, turn = np.nonzero(np.broadcast_to(total > 0, counts.shape))
    values = counts[row, account, turn].astype(float) / total[account, turn]
    return measurements(row, account, turn, 0 * row, values, observed.visits)


def _is_more(claim: Claim) -> bool:
    return claim.verdict != SUPPRESSED if isinstance(claim, Finding) else claim.size > 0


def _follows_from(causes: Sequence[Claim], were: str = "", rule: Rule | None = None) -> str:
    """Of the largest set of causes that one sentence can truly tell of. Outputs say more than kinds."""
    sets = grouped(causes, lambda claim: (claim.column, rule or claim.rule.text, were or _is_more(claim)))
    first, *others = max(sets, key=lambda claims: (claims[0].column is None, len(claims)))
    what = f"{titled(first)} was"
    if first.column:
        what = f"the {first.column} {what}"
    elif others:
        what = f"{counted(1 + len(others), 'output')}, such as {titled(first)}, were"
    how = were or f"shown {'more' if _is_more(first) else 'less'}"
    return f"{capital((rule or first.rule).audience('for', contrasted=False))}, {what} {how}."
