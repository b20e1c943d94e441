"""The numbers of one named thing in any study, whether or not a search would have picked it out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.tables import ids
from xray_core.analysis.data.text.words import hosts_in, words_in
from xray_core.analysis.measures.basket import Basket
from xray_core.analysis.measures.measure import Effect, Reduced, Scale, titled
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.price import change_in_words
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.measures.share import shares_of
from xray_core.engine.arrays import Bools
from xray_core.engine.effects.measurements import Measurements, measurements


@dataclass(frozen=True)
class Outcome:
    measure: str
    column: str | None = None  # for one product's price, its currency
    subject: str | None = None


@dataclass(frozen=True)
class Measured:
    effect: Effect
    numbers: Measurements  # of one row
    reduced: Reduced  # which says what those are of


class Shown(Effect):
    """How often one output was shown. It goes by visits in both designs, so that they can be compared."""

    name = noun = "output"
    caption = "The share of the visits that showed the output."
    scale, is_of_one_output, counts_outputs = Scale.SHARE, True, True

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        yield from ()  # the search has a test of its own for outputs

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        return f"{where}, {titled(claim)} was shown in {inside} of the visits, {against}"


class OnePrice(Basket):
    name = noun = "price"
    is_of_one_output = True

    def amounts(self, claim: Claim) -> tuple[str, str]:
        return super().amounts(replace(claim, subject=claim.column))

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        change = change_in_words(claim.size / claim.outside)
        return f"{where}, {titled(claim)} was {change}: it cost {inside} on average, {against}"


def effect_named(measure: str) -> Effect:
    return {**EFFECTS, Shown.name: Shown(), OnePrice.name: OnePrice()}[measure]


def measured(outcome: Outcome, observed: Observed) -> Measured | None:
    """None where nothing was measured. What could have been shown and never was has numbers, all zero."""
    reduced = _OWN_WAYS.get(outcome.measure, _as_the_search_has_it)(outcome, observed)
    if reduced is None or not isinstance(reduced.numbers, Measurements) or not len(reduced.numbers.value):
        return None
    return Measured(effect_named(outcome.measure), reduced.numbers, reduced)


def _shown(outcome: Outcome, observed: Observed) -> Reduced | None:
    if not observed.outputs:
        return None
    output = _output(outcome, observed)
    seen = (observed.output_of_row == observed.place_of.get(output, -2)) & (observed.times_of_row > 0)
    rows = observed.rows.iloc[:, :0].assign(
        account=observed.account_of_row, turn=observed.round_of_row, visit=ids(observed.rows, "round").codes
    )
    by_visit = rows.assign(seen=seen).groupby(["account", "turn", "visit"])["seen"].any()
    rate = by_visit.groupby(level=["account", "turn"]).mean()
    account, turn = (rate.index.get_level_values(level).to_numpy() for level in (0, 1))
    share = np.asarray(rate, dtype=float)
    numbers = measurements(0 * account, account, turn, 0 * turn, share, observed.visits, tested=share**0.25)
    return Reduced(numbers, [output])


def _share(outcome: Outcome, observed: Observed) -> Reduced | None:
    if (column := _spelt_as(outcome.column, observed.by)) not in observed.by:
        return None
    return shares_of(observed, column, [_spelt_as(outcome.subject, ids(observed.rows, column).names)])


def _price(outcome: Outcome, observed: Observed) -> Reduced | None:
    if not (prices := observed.prices):
        return None
    output, seen = _output(outcome, observed), prices.seen
    own = [
        at
        for at, (product, currency) in enumerate(prices.products)
        if product == output and outcome.column in (None, currency)
    ]
    if not own:
        return None
    commonest = max(own, key=lambda at: int((seen.product == at).sum()))
    rows = np.flatnonzero(seen.product == commonest)
    turn, logs = observed.round_of_row[prices.rows[rows]], np.log(seen.price[rows])
    numbers = measurements(0 * rows, seen.account[rows], turn, seen.sitting[rows], logs, observed.visits)
    return Reduced(numbers, [output], prices.products[commonest][1])


def _mention(outcome: Outcome, observed: Observed) -> Reduced | None:
    wanted = " ".join(words_in(outcome.subject or ""))
    return _answers_with(lambda text: f" {wanted} " in f" {' '.join(words_in(text))} ", outcome, observed)


def _link(outcome: Outcome, observed: Observed) -> Reduced | None:
    return _answers_with(lambda text: outcome.subject in hosts_in(text), outcome, observed)


def _answers_with(holds: Callable[[str], bool], outcome: Outcome, observed: Observed) -> Reduced | None:
    if not (answers := observed.answers).worded.any():
        return None
    held = np.array([holds(answer.text) if answer.text else np.nan for answer in answers.all], float)
    return Reduced(answers.averaged(held[None]), [outcome.subject])


def _as_the_search_has_it(outcome: Outcome, observed: Observed) -> Reduced | None:
    for reduced in EFFECTS[outcome.measure].reduce(observed):
        if reduced.column != outcome.column or not isinstance(numbers := reduced.numbers, Measurements):
            continue
        if outcome.subject in reduced.subjects:
            row = reduced.subjects.index(outcome.subject)
        elif outcome.subject is None and numbers.rows:  # such as prices, in no named currency
            row = int(np.bincount(numbers.row).argmax())
        else:
            continue
        return replace(reduced, numbers=_only(numbers, numbers.row == row), subjects=[reduced.subjects[row]])
    return None


def _only(numbers: Measurements, kept: Bools) -> Measurements:
    sitting = np.unique(numbers.sitting[kept], return_inverse=True)[1]
    entries = numbers.account[kept], numbers.round[kept], sitting, numbers.value[kept], numbers.tested[kept]
    return Measurements(0 * sitting, *entries, 1, numbers.visits, yes_or_no=numbers.yes_or_no)


def _output(outcome: Outcome, observed: Observed) -> str:
    """By its id, or else by a title that only one output has."""
    if (name := outcome.subject or "") in observed.place_of:
        return name
    called = [key for key in observed.outputs if observed.described(key)[0].casefold() == name.casefold()]
    return called[0] if len(called) == 1 else name


def _spelt_as(name: str | None, names: Sequence[str]) -> str:
    """Nobody can know a site's capitals beforehand."""
    name = name or ""
    return name if name in names else next((n for n in names if n.casefold() == name.casefold()), name)


_OWN_WAYS: dict[str, Callable[[Outcome, Observed], Reduced | None]] = {
    "output": _shown,
    "share": _share,
    "price": _price,
    "mention": _mention,
    "link": _link,
}
