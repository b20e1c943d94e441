"""The few largest confirmed results of any kind, a sentence each, and what was held back."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

from xray_core.analysis.result_rows import Row
from xray_core.report import effect_sentences, sentences
from xray_core.report.text import capital, counted, duration, shortened, were

_Item = TypeVar("_Item")

_USUAL, _MOST = 4, 6  # sentences; the second where there are that many kinds of result
_LONGEST_TITLE = 100
_NOUNS = {"findings": "output", "prices": "price", "effects": "effect"}
_ONE_OUTPUT = 0.6  # of the weight of a result about the whole feed


@dataclass(frozen=True)
class Point:
    kind: str  # "output", "price", or an effect's measure
    row: Row  # the result that stands for it
    sentence: str
    size: float  # 0 where it is unsure

    @property
    def topic(self) -> tuple[str, str | None]:
        return self.kind, self.row.get("column")


def story(document: Row) -> list[Point]:
    """The largest of each kind of result, so that none hides another, and then those of other inputs."""
    points = sorted(
        [*_outputs(document["findings"]), *_prices(document["prices"]), *_effects(document["effects"])],
        key=lambda point: -point.size,
    )
    points = [point for point in points if point.size] or points
    prices = [point for point in points if point.kind == "price"]
    points = [point for point in points if not any(_repeats(point, price) for price in prices)]
    chosen = [group[0] for group in _grouped(points, lambda point: point.topic)][:_MOST]
    for point in points:
        if len(chosen) >= _USUAL:
            break
        if all(point.row["rule_text"] != told.row["rule_text"] for told in chosen):
            chosen.append(point)
    return sorted(chosen, key=lambda point: -point.size)


def held_back(document: Row, tables: Iterable[str] = tuple(_NOUNS)) -> list[str]:
    """For each guard, what it held back and why."""
    said = []
    for table in tables:
        noun = "more " * any(row["confirmed"] for row in document[table]) + _NOUNS[table]
        for rows in _grouped((row for row in document[table] if row["held_back"]), lambda row: row["note"]):
            if table == "effects":
                largest = effect_sentences.sentence(effect_sentences.largest_first(rows)[0])
                opening = f"{counted(len(rows), noun)} could not be confirmed"
                said.append(f"{opening}{', such as this' * (len(rows) > 1)}. {largest} {rows[0]['note']}")
                continue
            alike = max(_grouped((row for row in rows if row["rule"]), _claim), key=len, default=[])
            part = ""
            if alike:
                how = _typical_change(alike) if table == "prices" else _shown(alike[0])
                whom = sentences.audience(alike[0], "for" if table == "prices" else "to")
                some = f"{len(alike):,}" if len(alike) < len(rows) else "they" if len(rows) > 1 else "it"
                part = f": {some} {were(len(alike))} {how} {whom}"
            said.append(f"{counted(len(rows), noun)} differed{part}. {rows[0]['note']}")
    return said


def reaction(document: Row) -> str:
    """How soon the service reacted to an input in a stepped study, and how long that lasted."""
    if not (found := document["response"]):
        return ""

    def rounds(number: int) -> str:
        seconds = number * (found["seconds_a_round"] or 0)
        return counted(number, "round") + f" (about {duration(seconds)})" * (seconds >= 60)

    after, curve = found["reacted_after"], found["curve"]
    soon = f"{rounds(after)} after the first visit that followed it" if after else "by the very next visit"
    lasting = (
        f"fell below half of its peak after {rounds(found['lasted'])}"
        if found["lasted"]
        else f"was still there {rounds(len(curve) - 1 - after)} later, which is as far as this study can see"
    )
    if not found["lasted"] and after == len(curve) - 1:
        lasting = "this study cannot see how long it lasted"
    return f"Averaged over the confirmed results, the reaction to an input showed {soon}, and {lasting}."


def _outputs(findings: Sequence[Row]) -> Iterator[Point]:
    confirmed = [row for row in findings if row["confirmed"]]
    for rows in _grouped(filter(sentences.is_proven, confirmed), _claim):
        row = max(rows, key=lambda row: round(abs(sentences.gap(row)) * row["probability"], 2))
        seen = sentences.seen_in(row) + f", and {sentences.displays(row)}" * (abs(sentences.gap(row)) < 0.1)
        more = len(rows) - 1
        also = f" {_another(more)} followed the same rule." * bool(more)
        sentence = f"{_named(row)} was {_shown(row)} {sentences.audience(row)}: {seen}.{also}"
        yield Point("output", row, sentence, _ONE_OUTPUT * abs(sentences.gap(row)) * row["probability"])
    if confirmed and not any(map(sentences.is_proven, confirmed)):
        row, more = confirmed[0], len(confirmed) - 1
        subject = _named(row) + f" and {counted(more, 'other output')}" * bool(more)
        yield Point("output", row, f"{subject} varied with the inputs, but with which is not proven.", 0)


def _prices(prices: Sequence[Row]) -> Iterator[Point]:
    causes = [row | cause for row in prices if row["confirmed"] for cause in sentences.stated_causes(row)]
    for rows in _grouped(
        causes, lambda row: (_claim(row), row["confirmed"], row["after_rounds"], row["for_rounds"])
    ):
        row = max(rows, key=lambda row: abs(row["effect"]))
        subject = _named(row) if len(rows) == 1 else f"{len(rows):,} products, such as {_named(row)},"
        sentence = f"{subject} {were(len(rows))} {_typical_change(rows)} {sentences.price_audience(row)}"
        sentence += "." if row["confirmed"] else ", though that input’s own part is not proven."
        size = effect_sentences.price_size(median(each["effect"] for each in rows))
        yield Point("price", row, capital(sentence), size * row["confirmed"])


def _effects(effects: Sequence[Row]) -> Iterator[Point]:
    confirmed = effect_sentences.largest_first(row for row in effects if row["confirmed"])
    for rows in _grouped(confirmed, lambda row: (row["measure"], row["column"], row["input"])):
        row = min(rows, key=effect_sentences.may_be_nothing)
        # That the pages differ at all says least, and one output's place says less than a share of them all.
        weight = {"overall": 0.3, "rank": _ONE_OUTPUT}.get(row["measure"], 1)
        weight *= not effect_sentences.may_be_nothing(row)
        sentence = effect_sentences.sentence(row)
        if row["measure"] == "rank":
            pair = {row["input"], row["against"]}
            moved = {e["value"] for e in confirmed if e["measure"] == "rank" and e["input"] in pair}
            sentence += f" {_another(len(moved) - 1)} moved too." * (len(moved) > 1)
        yield Point(row["measure"], row, sentence, weight * effect_sentences.size(row))


def _repeats(basket: Point, price: Point) -> bool:
    """A surcharge on every product is also one on the basket, and is told once."""
    if basket.kind != "basket" or basket.row["rule_text"] != price.row["rule_text"]:
        return False
    return bool(abs(basket.row["with"] / basket.row["without"] - 1 - price.row["effect"]) < 0.005)


def _another(outputs: int) -> str:
    return "One other output" if outputs == 1 else f"Another {outputs:,} outputs"


def _shown(finding: Row) -> str:
    return f"shown {'less' if finding['verdict'] == 'suppressed' else 'more'}"


def _typical_change(prices: Sequence[Row]) -> str:
    changes = [row["effect"] for row in prices]
    typical = sentences.price_change({"effect": median(changes)})
    if max(changes) - min(changes) < 0.001:
        return typical
    largest: float = max(map(abs, changes))
    spread = largest > 1.25 * abs(median(changes))
    return f"typically {typical} (at most {largest:.1%})" if spread else f"typically {typical}"


def _claim(row: Row) -> tuple[str, bool]:
    return row["rule_text"], row["effect"] < 0 if "effect" in row else row["verdict"] == "suppressed"


def _named(row: Row) -> str:
    return f"“{shortened(row['title'], _LONGEST_TITLE)}”"


def _grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    groups: dict[Hashable, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())
