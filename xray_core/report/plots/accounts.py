"""One result, account by account: a timeline in a stepped study, and otherwise two groups of accounts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.evidence import Evidence, Series
from xray_core.analysis.result_rows import Row
from xray_core.report import effect_sentences, sentences
from xray_core.report.plots.plot import Axis, Line, Mark, Plot, as_change, as_number, as_percentage
from xray_core.report.text import capital, counted, shortened

_MOST_ROWS = 40
_SHADES = ("faint", "middling", "strong")
_ROW, _BARS = 17, 40  # pixels
_PILE = 5  # per cent of the axis, within which accounts share a circle


@dataclass(frozen=True)
class Subject:
    """What the numbers of a series are."""

    name: str
    title: str
    row: Row
    series: Series
    quantity: str
    spell: Callable[[float], str]
    from_zero: bool  # whether zero means that there was nothing


def of_finding(evidence: Evidence, row: Row) -> Subject:
    title = f"“{shortened(row['title'], 100)}”. {sentences.claim(row)}"
    series = evidence.period(row).sightings(row)
    return Subject(f"output-{row['output']}", title, row, series, "times shown", as_number, True)


def of_price(evidence: Evidence, row: Row) -> Subject:
    doubt = "" if row["confirmed"] else " (held back)" if row["held_back"] else " (not confirmed)"
    title = f"“{shortened(row['title'], 100)}”: {sentences.price_change(row)} {sentences.price_audience(row)}"
    quantity = f"price in {row['currency']}" if row["currency"] else "price"
    name = "-".join(["price", row["output"], row["currency"].lower(), row["unit_rule"][0][0]])
    return Subject(name, title + doubt, row, evidence.period(row).prices(row), quantity, as_number, False)


def of_effect(evidence: Evidence, row: Row) -> Subject | None:
    if not (series := evidence.period(row).measured(row)):
        return None
    quantity, spell = {
        "share": ("share of what was shown", as_percentage),
        "rank": ("position", as_number),
        "basket": ("prices against the average", as_change),
        "mean": (f"average {row['column']}", as_number),
    }[row["measure"]]
    name = "-".join(filter(None, [row["measure"], row["column"], row["value"], "by-account", row["input"]]))
    other = f"those with {row['against_text']}" if row["against"] else "those without it"
    compared = f"in accounts with {row['rule_text']} and {other}"
    if row["stepped"]:
        compared = f"before and after {row['rule_text']} arrived"
    title = f"{effect_sentences.subject(row)}, {compared}"
    title += " (held back)" * row["held_back"]
    return Subject(name, title, row, series, quantity, spell, row["measure"] == "share")


def by_account(evidence: Evidence, subject: Subject) -> Plot:
    return (_timeline if subject.series.rounds else _groups)(evidence, subject)


def shades(subject: Subject) -> tuple[list[list[int]], float, float]:
    """For each visit, 0 if it had none of the thing and else from 1 to 3; and the values at the two ends."""
    values = subject.series.values
    some = ~np.isnan(values) & ((values > 0) | (not subject.from_zero))
    if not some.any():
        return np.zeros(values.shape, int).tolist(), 0, 0
    low, high = float(values[some].min()), float(values[some].max())
    if subject.row.get("measure") == "share":  # or 3.9% would look far less than 4%
        return np.ceil(3 * (np.nan_to_num(values) / high)).astype(int).tolist(), high / 3, high
    share = (np.nan_to_num(values) - low) / (high - low) if high > low else np.ones(values.shape)
    return (some * (1 + np.clip(3 * share, 0, 2).astype(int))).tolist(), low, high


def scale_in_words(subject: Subject, low: float, high: float) -> tuple[str, str, str]:
    """What no shade, the lightest and the darkest stand for."""
    if subject.row.get("measure") == "share":
        least, most = (f"up to {as_percentage(float(f'{value:.2g}'))}" for value in (low, high))
        return "none", least, f"{most} of what was shown"
    ends = [
        subject.spell(float(f"{value:.4g}" if abs(value) < 10 else f"{value:.2f}")) for value in (low, high)
    ]
    if "currency" in subject.row:
        least, most = (sentences.money(value, subject.row["currency"]) for value in (low, high))
        return "no price seen", least, most
    if subject.quantity == "times shown":
        ends = ["shown" if low == high else f"shown {counted(int(value), 'time')}" for value in (low, high)]
        return "not shown", ends[0], ends[1]
    return "not shown", f"{subject.quantity}: {ends[0]}", ends[1]


def _timeline(evidence: Evidence, subject: Subject) -> Plot:
    series, (levels, low, high) = subject.series, shades(subject)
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
                marks.append(
                    Mark("box", _SHADES[level - 1] if level else "unseen", x, 2, 13, round(0.86 * width, 2))
                )
            else:
                marks.append(Mark("text", "missed", round(x + 0.43 * width, 2), 13, words="×"))
        lines.append(Line(f"Account {evidence.numbers[series.accounts[account]]}", _ROW, marks))
    if subject.quantity == "times shown":
        bars = [
            Mark(
                "box", "with" if age >= 0 else "without", place(age), _BARS - bar, bar, round(0.86 * width, 2)
            )
            for age, share in _shares_by_age(series)
            for bar in [round(max(1, (_BARS - 8) * share), 1)]
        ]
        lines.append(Line("All", _BARS, bars))
    step = max(1, int(Axis.around(0, (before + after) / 2, least_step=1).step))
    nothing, least, most = scale_in_words(subject, low, high)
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
        ends=("← Before it arrived", "After it arrived →"),
        legend=[
            ("box", "unseen", capital(nothing)),
            ("box", "faint" if high > low else "strong", capital(least)),
            *[("box", "strong", capital(most))] * (high > low),
            *[("text", "missed", "No visit: missing data")] * missed,
        ],
        caption="Each square is a visit. The rows are lined up on the round in which the input was due in "
        "that account, and the axis counts rounds from there. A change that came to all accounts at once "
        "would not line up."
        + " The bars show the share of visits that had the output." * (subject.quantity == "times shown")
        + f" Of {len(order):,} accounts, {len(drawn)} are drawn." * (len(drawn) < len(order)),
        compact=True,
        header=("account", "round", "rounds_since_arrival", "visited", _column(subject)),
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
    series, row = subject.series, subject.row
    values, inside = series.values[:, 0], series.inside[:, 0]
    known = ~np.isnan(values)
    low, high = float(values[known].min()), float(values[known].max())
    axis = Axis.around(0 if subject.from_zero else low, high, least_step=subject.quantity == "times shown")
    if subject.quantity == "position" and low >= 1:
        axis = Axis.of_positions(high)
    piles = [_piled(map(axis.place, values[known & side].tolist())) for side in (inside, ~inside)]
    largest = max(number for pile in piles for number in pile.values())
    lines = []
    for pile, look, label in zip(piles, ("with", "without"), sentences.group_names(row), strict=True):
        marks = []
        for x, accounts in sorted(pile.items()):
            radius = round(max(3, min(14, 6 * largest**0.5) * (accounts / largest) ** 0.5), 1)
            marks.append(Mark("dot", look, round(x, 2), 22, radius, words=counted(accounts, "account")))
            marks += [Mark("text", "within", round(x, 2), 26, words=str(accounts))] * (radius > 7)
        lines.append(Line(label, 44, marks, aside=counted(sum(pile.values()), "account")))
    medians = ""
    if "price_with" in row and row["unit_rule"] == row["causes"][0]["unit_rule"]:
        medians = f" {sentences.medians(row)}"
    return Plot(
        name=subject.name,
        title=subject.title,
        lines=lines,
        ticks=axis.ticks(subject.spell),
        ends=(capital(subject.quantity), ""),
        caption=f"A circle’s area is the number of accounts near that value.{medians}",
        compact=True,
        header=("account", "has_input", _column(subject)),
        numbers=[
            (evidence.numbers[name], str(has).lower(), _cell(value))
            for name, has, value in zip(series.accounts, inside.tolist(), values.tolist(), strict=True)
        ],
    )


def _piled(places: Iterable[float]) -> dict[float, int]:
    """How many lie close together, by their mean place."""
    piles: list[list[float]] = []
    for place in sorted(places):
        if not piles or place - piles[-1][0] > _PILE:
            piles.append([])
        piles[-1].append(place)
    return {sum(pile) / len(pile): len(pile) for pile in piles}


def reaction_plot(document: Row) -> Plot | None:
    if not (found := document["response"]):
        return None
    values = [found["before"], *found["curve"]]
    what = {
        "outputs": "the share of visits that showed an output",
        "shares": "the share of what was shown that was of a kind",
    }[found["measure"]]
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
        lines=[Line(f"At most {top:.0%}", 90, bars, aside=f"{found['before']:.1%} before")],
        ticks=[
            (round((at + 0.43) * width, 2), f"+{at - 1}" if at > 1 else "0" if at else "Before")
            for at in range(len(values))
            if not at or ((at - 1) % step == 0 and (at > 1 or step == 1))
        ],
        caption=f"By rounds since an input arrived, {what} that was linked to that input. It is the average "
        f"of {counted(found['results'], 'confirmed result')}, so it describes those and is no test. Strong "
        "and lasting reactions are the easiest to confirm.",
        compact=True,
        header=("rounds_since_arrival", "share"),
        numbers=[("before", found["before"]), *enumerate(found["curve"])],
    )


def _column(subject: Subject) -> str:
    return subject.row.get("measure") or subject.quantity.partition(" in ")[0].replace(" ", "_")


def _cell(value: float) -> object:
    return None if np.isnan(value) else int(value) if value.is_integer() else value
