"""Plots with a line for each result: prices, effects, and what followed a deletion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from xray_core.analysis.result_rows import Row
from xray_core.report import effect_sentences, sentences
from xray_core.report.plots.plot import Axis, Line, Mark, Plot, as_change, as_number, as_percentage, span
from xray_core.report.text import capital, chance, shortened

_PRICES, _UNCONFIRMED_PRICES, _EFFECTS, _MOST_PLOTS, _DELETIONS = 20, 8, 10, 12, 30
_HEIGHT = 36
_STANDINGS = {
    True: ("dot", "confirmed", "Confirmed"),
    False: ("dot", "likely", "Not confirmed: something else may explain it"),
}
_TITLES = {
    "share": "Share of what was shown, by {}",
    "rank": "Position on the page",
    "basket": "Prices of like products, taken together",
    "mean": "Average {}",
    "overall": "Whole pages: outputs in common",
}
_CAPTIONS = {
    "share": "The average share of the outputs that an account was shown.",
    "rank": "The average position, where the output was shown for the same query or page. 1 is the top.",
    "basket": "The geometric mean of prices that were seen at about the same time.",
    "mean": "Accounts are compared on the same queries.",
    "overall": "Of the outputs that either of two accounts saw, the share that both did.",
}
EFFECT_COLUMNS = (
    *("measure", "input", "against", "column", "value", "title", "with", "without", "low", "high"),
    *("accounts_with", "accounts_without", "p_value", "q_value", "confirmed", "held_back"),
)


def price_plot(document: Row) -> Plot | None:
    """The largest confirmed differences, then those held back, then the nearest misses."""
    varied = [row for row in document["prices"] if row["rule"]]
    passed = sorted(
        (row for row in varied if row["confirmed"] or row["held_back"]),
        key=lambda row: (not row["confirmed"], -abs(row["effect"])),
    )
    misses = [row for row in varied if not (row["confirmed"] or row["held_back"])]
    if not (drawn := passed[:_PRICES] + misses[: _UNCONFIRMED_PRICES * (len(passed) < _PRICES)]):
        return None
    reach = min(1, max(0.01, 1.4 * max(abs(row["effect"]) for row in drawn)))
    audiences = {sentences.price_audience(cause) for row in drawn for cause in sentences.stated_causes(row)}
    shared = min(audiences) * (len(audiences) == 1)
    step = Axis.around(0, 2 * reach).step
    axis, lines = Axis(-2 * step, 2 * step, step), []
    for row in drawn:
        for cause in sentences.stated_causes(row):
            low, high = (axis.place(far if cause[end] is None else cause[end]) for end, far in _UNBOUNDED)
            look = "confirmed" if row["confirmed"] else "likely"
            standing = "held back" if row["held_back"] else "not confirmed"
            if row["confirmed"]:
                standing = sentences.who_paid(cause) if cause["confirmed"] else "cause not proven"
            lines.append(
                Line(
                    shortened(row["title"]),
                    _HEIGHT,
                    [span("ink", low, high, 18), Mark("dot", look, axis.place(cause["effect"]), 18, 5)],
                    aside=sentences.price_audience(cause) * (not shared),
                    figure=sentences.price_change(cause) * (row["confirmed"] or row["held_back"]),
                    notes=[standing, sentences.price_interval(cause)],
                    output=row["output"],
                )
            )
    of_price, of_cause = ("output", "title", "currency"), ("rule_text", "effect", "low", "high")
    tests = ("q_value", "confirmed", "held_back")
    return Plot(
        name="prices",
        title=f"How much dearer or cheaper products were {shared}".rstrip(),
        lines=lines,
        ticks=axis.ticks(as_change),
        zero=axis.place(0),
        ends=("← Cheaper", "Dearer →"),
        legend=[key for sure, key in _STANDINGS.items() if any(row["confirmed"] == sure for row in drawn)],
        caption="Lines are 95% intervals, cut off at the plot’s edge; a short one hides behind its dot. "
        "Unlike the test, they do not allow for the input having been picked as the best fit. "
        f"{effect_sentences.about_intervals(drawn)}".rstrip()
        + _the_rest(len(drawn), len(varied), "prices that varied")
        + " They are the largest, and so not typical." * (len(passed) > _PRICES),
        header=(*of_price, *of_cause, *tests),
        numbers=[
            [*cells(row, of_price), *cells(cause, of_cause), *cells(row, tests)]
            for row in passed + misses
            for cause in sentences.stated_causes(row)
        ],
    )


def effect_plots(document: Row) -> Iterator[Plot]:
    """One for each measure and column in which something was confirmed or held back."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in effect_sentences.largest_first(document["effects"]):
        if (row["confirmed"] or row["held_back"]) and not effect_sentences.shows_nothing(row):
            part = row["value"] if row["measure"] == "basket" else row["column"]
            groups.setdefault((row["measure"], part or ""), []).append(row)
    order = list(effect_sentences.MEASURES)
    for measure, part in sorted(list(groups)[:_MOST_PLOTS], key=lambda key: order.index(key[0])):
        yield _effect_plot(measure, part, groups[measure, part], effect_sentences.whose_labels(document))


def deletion_plot(document: Row) -> Plot | None:
    if not (rows := document.get("deletion")):
        return None
    axis, looks = (
        Axis(0, 1, 0.25),
        dict(zip(sentences.DELETION_ARMS, ("with", "faint", "without"), strict=True)),
    )
    order = list(sentences.AFTER_DELETION)
    rows = sorted(rows, key=lambda row: order.index(row["verdict"]))
    lines = [
        Line(
            shortened(row["title"]),
            44,
            [
                span(look, axis.place(0) - 0.3, axis.place(seen / max(1, accounts)), 11 + 11 * turn, 9)
                for turn, (arm, look) in enumerate(looks.items())
                for seen, accounts in [(row[f"seen_{arm}"], row[f"accounts_{arm}"])]
            ],
            aside=f"targeted at {row['rule_text']}",
            figure=row["verdict"],
            notes=[", ".join(f"{row[f'seen_{arm}']}/{row[f'accounts_{arm}']}" for arm in looks)],
        )
        for row in rows[:_DELETIONS]
    ]
    counts = (f"{count}_{arm}" for arm in looks for count in ("seen", "accounts"))
    header = ("output", "title", "rule_text", "verdict", *counts, "q_persists", "q_dropped")
    return Plot(
        name="deletion",
        title="Accounts that saw each output after its input was deleted",
        lines=lines,
        ticks=axis.ticks(as_percentage),
        legend=[
            ("box", look, f"Accounts that {sentences.DELETION_ARMS[arm]}") for arm, look in looks.items()
        ],
        caption=_the_rest(len(lines), len(rows), "outputs").strip(),
        header=header,
        numbers=[cells(row, header) for row in rows],
    )


def cells(row: Row, columns: Sequence[str]) -> list[object]:
    return [str(row[name]).lower() if isinstance(row[name], bool) else row[name] for name in columns]


_UNBOUNDED = (("low", -1e9), ("high", 1e9))


def _effect_plot(measure: str, part: str, rows: Sequence[Row], labels: str) -> Plot:
    drawn = rows[:_EFFECTS]
    axis, in_percent = _axis(measure, drawn), measure in ("share", "overall")
    stepped = {row["stepped"] for row in drawn}
    inside = " or ".join("after it arrived" if each else "with the input" for each in sorted(stepped))
    outside = " or ".join("before" if each else "without it" for each in sorted(stepped))
    pairs = {frozenset([row["input"], row["against"]]) for row in drawn}
    # One contrast throughout: each level keeps its colour, and the legend names it.
    if contrast := measure in ("share", "rank") and len(pairs) == 1 and bool(drawn[0]["against"]):
        drawn = [row if row["input"] < row["against"] else _turned(row) for row in drawn]
        inside, outside = (f"with {drawn[0][text]}" for text in ("rule_text", "against_text"))
    if measure == "overall":
        inside, outside = "two accounts with the input", "one with it and one without"
    return Plot(
        name="-".join(filter(None, [measure, part])),
        title=_TITLES[measure].format(part),
        lines=[_effect_line(row, axis, contrast=contrast) for row in drawn],
        ticks=axis.ticks(as_percentage if in_percent else as_number),
        ends=("← Higher on the page", "Lower →") if measure == "rank" else ("", ""),
        legend=[
            ("dot", "confirmed", capital(inside)),
            ("dot", "without", capital(outside)),
            *[("dot", "likely", "Held back")] * any(row["held_back"] for row in drawn),
        ],
        caption=f"{_CAPTIONS[measure]} The thin line is the 95% interval of the difference from the grey "
        f"dot, cut off at the plot’s edge. {effect_sentences.about_intervals(drawn)}".rstrip()
        + _the_rest(len(drawn), len(rows), "such effects")
        + " They are the largest." * (len(drawn) < len(rows))
        + f" {labels}" * (measure in ("share", "mean")),
        header=EFFECT_COLUMNS,
        numbers=[cells(row, EFFECT_COLUMNS) for row in rows],
    )


def _axis(measure: str, rows: Sequence[Row]) -> Axis:
    values = [row[side] for row in rows for side in ("with", "without")]
    low, high = min(values), max(values)
    if measure == "rank":
        return Axis.of_positions(high)
    room = (high - low) / 4  # for the intervals
    if measure in ("share", "overall"):
        return Axis.around(0, min(1, high + room))
    return Axis.around(low - room, high + room)


def _turned(row: Row) -> Row:
    """A contrast as seen from its other side, for drawing."""
    low, high = (None if row[end] is None else -row[end] for end in ("high", "low"))
    names = {"rule_text": row["against_text"], "against_text": row["rule_text"]}
    return row | names | {"with": row["without"], "without": row["with"], "low": low, "high": high}


def _effect_line(row: Row, axis: Axis, *, contrast: bool) -> Line:
    inside, outside = axis.place(row["with"]), axis.place(row["without"])
    low, high = (
        axis.place(far if row[end] is None else row["without"] + row[end]) for end, far in _UNBOUNDED
    )
    named = row["measure"] in ("share", "rank")
    condition = effect_sentences.condition(row)
    label = shortened(row["title"]) if named else capital(condition)
    if row["measure"] == "share" and not any(sign.isalpha() for sign in label):
        label = f"{capital(row['column'])} “{label}”"
    return Line(
        label,
        _HEIGHT,
        [
            span("unseen", outside, inside, 18, 8),
            span("ink", low, high, 18, 1),
            Mark("dot", "without", outside, 18, 5),
            Mark("dot", "confirmed" if row["confirmed"] else "likely", inside, 18, 6),
        ],
        aside=condition * (named and not contrast),
        figure=" against ".join(effect_sentences.amounts(row)),
        notes=["held back" if row["held_back"] else f"q {chance(row['q_value'])}"],
        output=row["value"] if row["measure"] == "rank" else "",
    )


def _the_rest(drawn: int, total: int, things: str) -> str:
    return f" Of {total:,} {things}, {drawn} are drawn, and the CSV has all." * (drawn < total)
