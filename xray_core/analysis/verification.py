"""Check a study from its pages up: their hashes, the observations read from them, and the findings."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from xray_core.analysis.results import of_study
from xray_core.errors import XRayError
from xray_core.model import Page, Reading
from xray_core.study.store import Study
from xray_core.study.visits import sightings, stored_pages, stored_sightings

_CLAIMED = ("verdict", "rule", "confirmed", "p_value", "q_value", "probability", "effect")


def page_problems(
    study: Study, parse: Callable[[Page], Reading], advance: Callable[[], None]
) -> Iterator[str]:
    for number, state, load in stored_pages(study):
        advance()
        try:
            page = load()
        except XRayError as error:
            yield str(error)
            continue
        reading = parse(page)
        if (reading.state, sightings(page.context, reading)) != (state, stored_sightings(study, number)):
            yield (
                f"Page {number} ({page.url}) does not give the stored observations. "
                "If the parser changed, reparse."
            )


def finding_problems(study: Study) -> Iterator[str]:
    stored = study.results()
    if stored is None or not study.results_are_current():
        yield (
            "The study has no findings for all that it collected. Repeat the `xray run` command to finish it."
        )
        return
    derived = of_study(study).document
    for table in ("findings", "prices"):
        old, new = (
            {(row["output"], row.get("currency")): row for row in d[table]} for d in (stored, derived)
        )
        for key in sorted(old.keys() | new.keys(), key=str):
            if not (key in old and key in new and _agree(old[key], new[key])):
                yield f"In the {table}, {key[0]} is not what the observations give."


def _agree(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    # Another processor may round the last digits another way.
    return all(
        math.isclose(a, b, rel_tol=1e-3, abs_tol=1e-9)
        if isinstance(a, float) and isinstance(b, float)
        else a == b
        for a, b in ((old.get(key), new.get(key)) for key in _CLAIMED)
    )
