"""Check a study from its pages up, and tell damage from what newer software reads or finds differently."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xray_core.analysis.data.study_tables import observations
from xray_core.analysis.results.analyzing import of_study
from xray_core.analysis.results.document import Row, as_document
from xray_core.analysis.results.result import Result
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.errors import XRayError
from xray_core.model import Page, Reading
from xray_core.study.pages import stored_file
from xray_core.study.seal import seal_holds
from xray_core.study.store import Study
from xray_core.study.visits import (
    sightings,
    stored_pages,
    stored_pictures,
    stored_sightings,
    stored_texts,
    texts,
    whole_visits,
)

_CLAIMED = ("verdict", "rule", "confirmed", "p_value", "q_value", "probability", "effect")


@dataclass
class Verification:
    sealed: bool
    damage: list[str] = field(default_factory=list)
    pages_read_otherwise: int = 0  # by today's parser
    results_otherwise: int = 0  # by today's engine
    no_longer_confirmed: list[str] = field(default_factory=list)
    result: Result | None = None  # as it is derived today


def verify_study(study: Study, parse: Callable[[Page], Reading], advance: Callable[[], None]) -> Verification:
    stored, holds = study.results(), seal_holds(study)
    found = Verification(sealed=holds is not None)
    _check_pages(study, parse, advance, found)
    for digest in stored_pictures(study).values():
        try:
            stored_file(study.folder, digest)
        except XRayError as error:
            found.damage.append(str(error))
    if stored is None or not study.results_are_current():
        found.damage.append(
            "The study has no findings for all that it collected. Repeat the `xray run` command to finish it."
        )
        return found
    if holds is False:
        found.damage.append(
            "The placement, the observations or the findings were changed after the findings were stored."
        )
    if holds is None:
        found.damage += _miscounted(study, stored)
    found.result = of_study(study)
    derived = as_document(found.result)
    for table in ("findings", "prices"):
        old, new = (
            {(row["output"], row.get("currency")): row for row in d[table]} for d in (stored, derived)
        )
        for key in sorted(old.keys() | new.keys(), key=str):
            before, now = old.get(key, {}), new.get(key, {})
            found.results_otherwise += not _agree(before, now)
            if before.get("confirmed") and not now.get("confirmed"):
                found.no_longer_confirmed.append(before["title"] + " (its price)" * (table == "prices"))
    if "effects" in stored:
        _check_effects(stored["effects"], derived["effects"], found)
    return found


def _check_effects(stored: Sequence[Row], derived: Sequence[Row], found: Verification) -> None:
    old, new = (
        {(row["measure"], row["input"], row["column"], row["value"]): row for row in rows if row["confirmed"]}
        for rows in (stored, derived)
    )
    found.results_otherwise += len(old.keys() ^ new.keys())
    found.no_longer_confirmed += [
        f"{row['title'] or row['column'] or 'what was shown'} ({row['measure']}, with {row['rule_text']})"
        for key, row in old.items()
        if key not in new
    ]


def _check_pages(
    study: Study, parse: Callable[[Page], Reading], advance: Callable[[], None], found: Verification
) -> None:
    for number, state, load in stored_pages(study):
        advance()
        try:
            page = load()
        except XRayError as error:
            found.damage.append(str(error))
            continue
        reading = parse(page)
        kept, read = stored_sightings(study, number), sightings(page.context, reading)
        found.pages_read_otherwise += (reading.state, read) != (state, kept) or (
            texts(reading) != stored_texts(study, number)
        )
        # A newer parser finds more prices or fewer, but hardly another amount.
        amounts = ((kept[key][1], read[key][1]) for key in kept.keys() & read.keys())
        if not found.sealed and any(old and new and old != new for old, new in amounts):
            found.damage.append(f"Page {number} ({page.url}) does not give the stored prices.")


def _miscounted(study: Study, stored: Mapping[str, Any]) -> Iterator[str]:
    """Without a seal, check what no engine can change: the raw counts behind each stored finding."""
    visits, left_out = whole_visits(study, "audit"), set(stored["accounts_left_out"])
    used = [
        visit
        for n in stored["rounds_used"]
        for name, visit in visits.get(n, {}).items()
        if name not in left_out
    ]
    seen = observations(study, used).groupby(["output", "account"], observed=True)["count"].sum()
    shown: dict[str, Counter[str]] = {}
    for (output, account), times in zip(seen.index, seen.tolist(), strict=True):
        if output and times:
            shown.setdefault(output, Counter())[account] = times
    held = study.cells("arrival", "done")
    for row in stored["findings"]:
        by_account = shown.pop(row["output"], Counter())
        inside = sum(
            n
            for name, n in by_account.items()
            if any(set(c) <= set(held.get(name, ())) for c in row["unit_rule"])
        )
        # The rounds of a later period were not stored.
        if not row["window"] and (row["shown_with"], row["shown_without"]) != (
            inside,
            by_account.total() - inside,
        ):
            yield f"The finding on {row['output']} does not have the counts that the observations give."
    for row in stored["findings"] + stored["prices"]:
        if row["confirmed"] and row["q_value"] > FALSE_DISCOVERY_RATE:
            yield f"The result on {row['output']} is marked as confirmed, though its q-value is too high."
    yield from (f"The stored findings lack {output}, which accounts were shown." for output in shown)


def _agree(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    # Another processor may round the last digits another way.
    return all(
        math.isclose(a, b, rel_tol=1e-3, abs_tol=1e-9)
        if isinstance(a, float) and isinstance(b, float)
        else a == b
        for a, b in ((old.get(key), new.get(key)) for key in _CLAIMED)
    )
