"""Two studies side by side: what became of each result, and why the two may not be comparable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rich.console import Console

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.tables import listing
from xray_core.analysis.note import Gravity, of_gravity
from xray_core.analysis.repeats.across import Seen
from xray_core.analysis.repeats.comparing import Fate, Repeated, repeated, shows_far_less
from xray_core.analysis.results.analyzing import of_folder, of_study
from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.errors import XRayError
from xray_core.report import price_differences
from xray_core.report.repeat_sentences import as_row
from xray_core.report.terminal.repeat import write_repeat
from xray_core.spelling import SOURCES, counted
from xray_core.study.opening import is_study, reading


@dataclass(frozen=True)
class Side:
    result: Result
    options: Mapping[str, object] | None = None  # only a study has them
    switches: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SideBySide:
    first: Result
    second: Result
    results: Sequence[Repeated]
    warnings: Sequence[str]

    def write(self, console: Console, *, everything: bool) -> None:
        write_repeat(console, (self.first, self.second), self.results, self.warnings, everything=everything)

    def as_document(self) -> dict[str, Any]:
        return {
            "format": 1,
            "counts": {str(fate): sum(each.fate is fate for each in self.results) for fate in Fate},
            "results": list(map(as_row, self.results)),
            "warnings": list(self.warnings),
            "caveats": list(dict.fromkeys([*self.first.caveats, *self.second.caveats])),
        }


def side_by_side(first: Path, second: Path, questions: Questions) -> SideBySide:
    a, b = (_read(path, questions) for path in (first, second))
    if a.result.inputs and not a.result.inputs.keys() & b.result.inputs.keys():
        raise XRayError(
            f"{first} and {second} have no input in common, so neither can test the other's results. "
            f"The first has {listing(list(a.result.inputs), 3)}. Repeat it with the same ids."
        )
    results = repeated(a.result, b.result)
    warnings = [
        *["These seem to be the same study, so their agreement shows nothing."] * _same(a.result, b.result),
        *_about_design(a.result, b.result),
        *_about_settings(a, b),
        *_about_collection(a.result, b.result, results),
    ]
    return SideBySide(a.result, b.result, results, warnings)


def _read(path: Path, questions: Questions) -> Side:
    if not is_study(path):
        return Side(of_folder(path, questions=questions))
    with reading(path) as study:
        config = study.config
        return Side(of_study(study, questions=questions), config.options, config.switches)


def _same(a: Result, b: Result) -> bool:
    """By the data, since a published folder has other names."""
    if a.study and b.study:
        return (a.seed, a.study.collection["first_page"]) == (b.seed, b.study.collection["first_page"])
    rows = [sorted(Counter(each.dataset.observations["account"]).values()) for each in (a, b)]
    return rows[0] == rows[1] and [claim.p for claim in a.claims] == [claim.p for claim in b.claims]


def _about_design(a: Result, b: Result) -> Iterator[str]:
    for what, first, second in (
        ("services", a.origin.service, b.origin.service),
        ("sources", SOURCES[a.origin.source], SOURCES[b.origin.source]),
        ("designs", a.design, b.design),
        ("kinds of account", *("volunteers" if r.dataset.record.people else "test accounts" for r in (a, b))),
        ("numbers of accounts", len(a.accounts), len(b.accounts)),
        ("numbers of rounds", len(a.rounds), len(b.rounds)),
        ("algorithms", a.algorithm, b.algorithm),
    ):
        if first != second:
            yield f"The {what} differ: {first or 'none'} at first, and {second or 'none'} in the repeat."
    for name, own, other in (("first study", a, b), ("repeat", b, a)):
        if extra := [title for key, title in own.inputs.items() if key not in other.inputs]:
            yield f"Only the {name} had {listing(extra)}. Inputs compete, which can change sizes."
    if a.inputs.keys() == b.inputs.keys() and sorted(map(sorted, a.groups)) != sorted(map(sorted, b.groups)):
        yield "The inputs were placed in other groups."


def _about_settings(a: Side, b: Side) -> Iterator[str]:
    if a.options is None or b.options is None:
        yield "Only a study's own folder has its options, so those were not compared."
    else:
        # A value may be a private path, so only the names are given.
        for what, old, new in (
            ("options", a.options, b.options),
            ("sandbox switches", a.switches, b.switches),
        ):
            if names := sorted(name for name in {*old, *new} if old.get(name) != new.get(name)):
                yield f"These {what} differ: {', '.join(names)}."
    old, new = (_software(side.result) for side in (a, b))
    for name in sorted(name for name in old.keys() & new.keys() if old[name] != new[name]):
        yield f"The versions of {name} differ: {old[name]} at first, and {new[name]} in the repeat."
    if a.result.origin.source == b.result.origin.source == "sandbox" and a.result.seed != b.result.seed:
        yield "The seeds differ, and a sandbox draws its rules from the seed."


def _software(result: Result) -> dict[str, str]:
    if not (study := result.study):
        return {}
    browser = sorted({f"{each.get('program', '')} {each.get('version', '')}" for each in study.browsers})
    return {**study.collected_with, "the browser": ", ".join(browser) or "none"}


def _about_collection(a: Result, b: Result, results: Sequence[Repeated]) -> Iterator[str]:
    if (first := Evidence(a).span()) and (second := Evidence(b).span()) and second[1] < first[0]:
        yield "The repeat is the older study. Give the older one first, or “stopped” and “new” change places."
    for name, own, other in (("first study", a, b), ("repeat", b, a)):
        if shows_far_less(own, other):
            yield (
                f"A visit of the {name} showed under half as many outputs. Its pages may have been misread, "
                "or its accounts blocked, so nothing is taken to be absent from it."
            )
        yield from (f"In the {name}: {note.text}" for note in of_gravity(own.notes, Gravity.OBSTACLE))
    before, after = (len(price_differences.unexplained(each)) for each in (a, b))
    if before or after:
        yield (
            f"With no confirmed cause, visitors were shown different prices for {counted(before, 'product')} "
            f"at first, and for {after:,} in the repeat. No test here compares those, so read both reports."
        )
    absent = Counter(each.fate for each in results if isinstance(each.other, Seen) and each.other.never_shown)
    if gone := absent[Fate.STOPPED]:
        come = f" {absent[Fate.NEW]:,} of the new ones never appeared at first." * bool(absent[Fate.NEW])
        yield (
            f"{gone:,} of the stopped results never appeared in the repeat, for anybody.{come} Check that "
            "they do not go on under other ids or names."
        )
    fates = {each.fate for each in results}
    if Fate.STOPPED in fates and not any(each.is_there for each in results):
        yield (
            "No result held. So check that the inputs really reached the accounts of the repeat, and "
            "consider that the service may have recognised them."
        )
