"""What is said about an effect: a share, a rank, a basket, a mean, or the pages as a whole."""

from __future__ import annotations

from collections.abc import Iterable
from math import floor, log, log10

from xray_core.analysis.result_rows import Row
from xray_core.report import sentences
from xray_core.report.text import capital, chance, counted, joined, shortened, stated, were

MEASURES = {
    "share": "share",
    "rank": "position",
    "basket": "price basket",
    "mean": "average",
    "overall": "whole-page difference",
}
_LONGEST_NAME = 100
_PRICE_WEIGHT = 8  # a price that is an eighth higher is as much of a story as any


def size(row: Row) -> float:
    """How large an effect is, from 0 to about 1, so that those of different measures can be put in order."""
    inside, outside = row["with"], row["without"]
    if row["measure"] == "basket":
        return price_size(inside / outside - 1)
    if row["measure"] == "rank":  # from 8 to 1 matters more than from 108 to 101
        return min(1, abs(log(max(inside, 1) / max(outside, 1))) / log(10))
    if row["measure"] == "mean":
        return float(abs(inside - outside) / (abs(inside) + abs(outside) or 1))
    return float(max(0, inside - outside) if row["measure"] == "overall" else abs(inside - outside))


def price_size(change: float) -> float:
    return min(1, _PRICE_WEIGHT * abs(change))


def largest_first(rows: Iterable[Row]) -> list[Row]:
    """The confirmed, then those held back, then the rest in the order of their evidence."""

    def order(row: Row) -> tuple[bool, bool, float]:
        passed = row["confirmed"] or row["held_back"]
        return not row["confirmed"], not passed, -size(row) if passed else row["p_value"]

    return sorted(rows, key=order)


def may_be_nothing(row: Row) -> bool:
    """The test is exact and the interval is not, so a confirmed difference can have zero in its interval."""
    return row["low"] is None or row["high"] is None or bool(row["low"] < 0 < row["high"])


def about_intervals(rows: Iterable[Row]) -> str:
    if not any(row["confirmed"] and may_be_nothing(row) for row in rows):
        return ""
    return (
        "Where a confirmed result’s interval includes zero, the test shows a difference, "
        "but its size is unsure."
    )


def shows_nothing(row: Row) -> bool:
    """Whole pages can differ in the kinds of output, or their frequency, which the overlap does not show."""
    return bool(row["measure"] == "overall" and row["with"] - row["without"] < 0.01)


def subject(row: Row) -> str:
    """What was measured."""
    name = shortened(row["title"] or "", _LONGEST_NAME)
    return {
        "share": f"Share with the {row['column']} “{name}”",
        "rank": f"Position of “{name}”",
        "basket": f"Basket of prices{f' in {name}' * bool(name)}",
        "mean": f"Average {row['column']}",
        "overall": "Overlap in what was shown",
    }[row["measure"]]


def condition(row: Row) -> str:
    if row["stepped"]:
        return f"after {row['rule_text']} arrived"
    return f"with {row['rule_text']}" + f", against {row['against_text']}" * bool(row["against"])


def amounts(row: Row) -> tuple[str, str]:
    """With and without, to as many places as tell them apart."""
    if row["measure"] == "basket":
        return sentences.money(row["with"], row["value"]), sentences.money(row["without"], row["value"])
    return _number(row, row["with"]), _number(row, row["without"])


def interval(row: Row) -> str:
    """Of the difference."""
    if row["low"] is None or row["high"] is None:
        return "too wide to state"
    if row["high"] - row["low"] < 1e-9:  # the accounts did not vary, which is no proof that others would not
        return "cannot be estimated"
    if row["measure"] == "basket":
        return sentences.price_interval({end: row[end] / row["without"] for end in ("low", "high")})
    scale = 100 if _is_percentage(row) else 1
    # A share cannot move by more than the whole, whatever the interval's formula says.
    ends = [max(-1, row["low"]), min(1, row["high"])] if _is_percentage(row) else [row["low"], row["high"]]
    low, high = (f"{scale * end:+z,.{_places(row)}f}".replace("-", "−") for end in ends)
    return f"{low} to {high}{' points' * _is_percentage(row)}"


def standing(row: Row) -> str:
    return "Confirmed" if row["confirmed"] else "Held back" if row["held_back"] else "Not confirmed"


def cells(row: Row) -> tuple[str, ...]:
    if shows_nothing(row) and (row["confirmed"] or row["held_back"]):
        return "The pages as a whole", condition(row), "differed", "", chance(row["q_value"])
    return subject(row), condition(row), " against ".join(amounts(row)), interval(row), chance(row["q_value"])


def sentence(row: Row) -> str:
    """What was seen, in a journalist's words. It says nothing of why."""
    (inside, outside), name = amounts(row), shortened(row["title"] or "", _LONGEST_NAME)
    others = f"for those with {row['against_text']}" if row["against"] else "for the others"
    where = f"after {row['rule_text']} arrived" if row["stepped"] else f"for accounts with {row['rule_text']}"
    rest = f"against {outside} {'before' if row['stepped'] else others}"
    match row["measure"]:
        case "share":
            said = f"{where}, {inside} of what was shown had the {row['column']} “{name}”, {rest}"
        case "rank":
            said = f"“{name}” was at position {inside} on average {where}, {rest}"
        case "mean":
            said = f"{where}, the average {row['column']} was {inside}, {rest}"
        case "basket":
            change = sentences.price_change({"effect": row["with"] / row["without"] - 1})
            said = f"{where}, the same products were {change} on average: {inside}, {rest}"
        case _:
            said = f"{where}, the pages as a whole were different{_overlap(row)}"
    return f"{capital(said)}."


def fact(row: Row) -> str:
    """The sentence with its test."""
    verdict = "Confirmed" if row["confirmed"] else "Not confirmed"
    accounts = f"{row['accounts_with']:,} with and {counted(row['accounts_without'], 'account')} without"
    if row["stepped"]:
        accounts = (
            f"{row['accounts_with']:,} seen after and {counted(row['accounts_without'], 'account')} before"
        )
    return (
        f"{sentence(row)} {verdict} (q {stated(row['q_value'])}; 95% interval of the difference "
        f"{interval(row)}; {accounts}). {row['note']}"
    ).rstrip()


def tally(document: Row) -> str:
    """How many comparisons were made, and what came of them."""
    if not (tested := sum(document["effects_tested"].values())):
        return ""
    found = [row["measure"] for row in document["effects"] if row["confirmed"]]
    kinds = [counted(found.count(name), noun) for name, noun in MEASURES.items() if name in found]
    confirmed = f"{len(found):,} {were(len(found))} confirmed ({joined(kinds)})" if found else ""
    held = document["counts"]["effects_held_back"]
    also = f", and {held:,} {were(held)} held back" * bool(held)
    return f"Of {counted(tested, 'effect')} tested, {confirmed or 'none was confirmed'}{also}."


def whose_labels(document: Row) -> str:
    """Who sorted the outputs into the kinds, or gave them the scores, that were compared."""
    columns = {row["column"] for row in document["effects"] if row["column"]}
    given = [f"“{name}”" for name in sorted(columns) if repr(name) not in document["labels"]]
    origin = (
        "came with the data, and XRay did not check them"
        if document["source"] == "imported"
        else "are as the pages gave them"
    )
    rest = f"The values of {joined(given)} {origin}." if given else ""
    return f"{document['labels']} {rest}".strip()


def _overlap(row: Row) -> str:
    if shows_nothing(row):
        return ""
    inside, outside = amounts(row)
    other = "one still waiting for it" if row["stepped"] else "one of the others"
    two = "two accounts that had it" if row["stepped"] else "two of them"
    return f": {two} had {inside} of their outputs in common, but only {outside} with {other}"


def _is_percentage(row: Row) -> bool:
    return row["measure"] in ("share", "overall")


def _places(row: Row) -> int:
    difference = abs(row["with"] - row["without"]) * (100 if _is_percentage(row) else 1)
    fewest = {"rank": 1, "mean": 2 * (difference < 100)}.get(row["measure"], int(difference < 10))
    return min(6, max(fewest, -floor(log10(difference)))) if difference else fewest


def _number(row: Row, value: float) -> str:
    if _is_percentage(row):
        spelt = f"{value:.{_places(row)}%}"
        if 0 < value < 1 and float(spelt[:-1]) in (0, 100):  # "none" and "all" are claims of their own
            step = 10.0 ** -_places(row)
            return f"under {step:g}%" if value < 0.5 else f"over {100 - step:g}%"
        return spelt if value else "0%"
    return f"{value:,.{_places(row)}f}".replace("-", "−")
