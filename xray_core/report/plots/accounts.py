"""One result, account by account: a timeline in a stepped study, and otherwise two groups of accounts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from xray_core.analysis.measures.measure import Scale
from xray_core.analysis.results.evidence import Evidence, Series
from xray_core.analysis.results.reaction_time import ReactionTime
from xray_core.report import output_sentences
from xray_core.report.plots.plot import Axis, Line, Mark, Plot
from xray_core.report.plots.subject import Subject, key_to_shades, shades, what_was_compared
from xray_core.spelling import capital, counted

_MOST_ROWS = 40
_SHADES = ("unseen", "faint", "middling", "strong")
_ROW, _BARS = 17, 40  # pixels
_PILE = 5  # per cent of the axis, within which accounts share a circle


def by_account(evidence: Evidence, subject: Subject) -> Plot:
    return (_timeline if subject.series.rounds else _groups)(evidence, subject)


def _timeline(evidence: Evidence, subject: Subject) -> Plot:
    series, levels = subject.series, shades(subject)
    rounds = len(series.rounds)
    order = np.argsort(series.onset, kind="stable")
    drawn = order[np.linspace(0, len(order) - 1, min(len(order), _MOST_ROWS)).round().astype(int)].tolist()
    before, after = int(series.onset.max()), rounds - int(series.onset.min())
    width = 98 / (before + after)

    def place(age: float) -> float:
        """An input arrives before its round's visit, and a gap is left for it."""
        return round((before + age) * width + 2 * (age >= 0), 2)

    lines = []
    for account in drawn:
        marks = []
        for turn, level in enumerate(levels[account]):
            x = place(turn - int(series.onset[account]))
            if series.visited[account, turn]:
                marks.append(Mark("box", _SHADES[level], x, 2, 13, round(0.86 * width, 2)))
            else:
                marks.append(Mark("text", "missed", round(x + 0.43 * width, 2), 13, words="×"))
        lines.append(Line(f"Account {evidence.numbers[series.accounts[account]]}", _ROW, marks))
    if subject.scale is Scale.TIMES:
        bars = [
            Mark(
                "box", "with" if age >= 0 else "without", place(age), _BARS - bar, bar, round(0.86 * width, 2)
            )
            for age, share in _shares_by_age(series)
            for bar in [round(max(1, (_BARS - 8) * share), 1)]
        ]
        lines.append(Line("All", _BARS, bars))
    step = max(1, int(Axis.around(0, (before + after) / 2, least_step=1).step))
    missed = not series.visited.all()
    return Plot(
        name=subject.name,
        title=subject.title,
        lines=lines,
        ticks=[
            (place(age) + 0.43 * width, f"{age:+}".replace("-", "−") if age else "0")
            for age in range(-before, after)
            if not age % step
        ],
        zero=round(before * width + 1 - 0.07 * width, 2),
        ends=("← Before", f"After the account {subject.claim.rule.did} it →"),
        legend=[
            *(
                ("box", _SHADES[level], capital(words))
                for level, words in key_to_shades(subject, levels).items()
            ),
            *[("text", "missed", "No visit: missing data")] * missed,
        ],
        caption="Each square is a visit. The rows are lined up on the round in which the input was due in "
        "that account, and the axis counts rounds from there. A change that came to all accounts at once "
        "would not line up."
        + " The bars show the share of visits that had the output." * (subject.scale is Scale.TIMES)
        + f" Of {len(order):,} accounts, {len(drawn)} are drawn." * (len(drawn) < len(order))
        + what_was_compared(subject.claim),
        compact=True,
        header=("account", "round", "rounds_since_arrival", "visited", subject.column),
        numbers=[
            (
                evidence.numbers[series.accounts[account]],
                number,
                turn - onset if onset < rounds else None,
                str(visited).lower(),
                _cell(value),
            )
            for account, onset in zip(order.tolist(), series.onset[order].tolist(), strict=True)
            for turn, (number, visited, value) in enumerate(
                zip(
                    series.rounds,
                    series.visited[account].tolist(),
                    series.values[account].tolist(),
                    strict=True,
                )
            )
        ],
    )


def _shares_by_age(series: Series) -> Iterator[tuple[int, float]]:
    ages = (np.arange(len(series.rounds)) - series.onset[:, None])[series.visited]
    kinds, kind = np.unique(ages, return_inverse=True)
    shares = np.bincount(kind, series.values[series.visited] > 0) / np.bincount(kind)
    return zip(kinds.tolist(), shares.tolist(), strict=True)


def _groups(evidence: Evidence, subject: Subject) -> Plot:
    series, claim = subject.series, subject.claim
    values, inside = series.values[:, 0], series.inside[:, 0]
    known = ~np.isnan(values)
    low, high = float(values[known].min()), float(values[known].max())
    axis = Axis.around(0 if subject.from_zero else low, high, least_step=subject.scale is Scale.TIMES)
    if subject.scale is Scale.POSITION and low >= 1:
        axis = Axis.of_positions(high)
    piles = [piled(map(axis.place, values[known & side].tolist())) for side in (inside, ~inside)]
    largest = max(number for pile in piles for number in pile.values())
    lines = []
    for pile, look, label in zip(
        piles, ("with", "without"), output_sentences.group_names(claim.rule), strict=True
    ):
        marks = []
        for x, accounts in sorted(pile.items()):
            radius = round(max(3, min(14, 6 * largest**0.5) * (accounts / largest) ** 0.5), 1)
            marks.append(Mark("dot", look, round(x, 2), 22, radius, words=counted(accounts, "account")))
            marks += [Mark("text", "within", round(x, 2), 26, words=str(accounts))] * (radius > 7)
        lines.append(Line(label, 44, marks, aside=counted(sum(pile.values()), "account")))
    return Plot(
        name=subject.name,
        title=subject.title,
        lines=lines,
        ticks=axis.ticks(subject.spell),
        ends=(capital(subject.quantity), ""),
        caption=f"A circle’s area is the number of accounts near that value.{what_was_compared(claim)}",
        compact=True,
        header=("account", "has_input", subject.column),
        numbers=[
            (evidence.numbers[name], str(has).lower(), _cell(value))
            for name, has, value in zip(series.accounts, inside.tolist(), values.tolist(), strict=True)
        ],
    )


def piled(places: Iterable[float]) -> dict[float, int]:
    """How many lie close together, by their mean place."""
    piles: list[list[float]] = []
    for place in sorted(places):
        if not piles or place - piles[-1][0] > _PILE:
            piles.append([])
        piles[-1].append(place)
    return {sum(pile) / len(pile): len(pile) for pile in piles}


def reaction_plot(found: ReactionTime) -> Plot:
    values = [found.before, *found.curve]
    what = {
        "outputs": "the share of visits that showed an output",
        "shares": "the share of what was shown that was of a kind",
    }[found.measure]
    width, top = 100 / len(values), max(values)
    bars = [
        Mark(
            "box",
            "with" if at else "without",
            round(at * width, 2),
            90 - bar,
            bar,
            round(0.86 * width, 2),
            f"{value:.1%}",
        )
        for at, value in enumerate(values)
        for bar in [round(max(1, 84 * value / top), 1)]
    ]
    step = -(-len(values) // 8)
    return Plot(
        name="reaction",
        title="How soon the service reacted, and for how long",
        lines=[Line(f"At most {top:.0%}", 90, bars, aside=f"{found.before:.1%} before")],
        ticks=[
            (round((at + 0.43) * width, 2), f"+{at - 1}" if at > 1 else "0" if at else "Before")
            for at in range(len(values))
            if not at or ((at - 1) % step == 0 and (at > 1 or step == 1))
        ],
        caption=f"By rounds since an account got an input, {what} that was linked to that input. It is the "
        f"average of {counted(found.results, 'confirmed result')}, so it describes those and is no test. "
        "Strong and lasting reactions are the easiest to confirm.",
        compact=True,
        header=("rounds_since_arrival", "share"),
        numbers=[("before", found.before), *enumerate(found.curve)],
    )


def _cell(value: float) -> object:
    return None if np.isnan(value) else int(value) if value.is_integer() else value
