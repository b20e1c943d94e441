"""What volunteers said of themselves, and just when they sent a page, could tell who they are."""

from __future__ import annotations

from dataclasses import replace

from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.note import Note, caveat
from xray_core.analysis.results.material import Material
from xray_core.analysis.results.price_cookie import Cookies

GRAIN = "h"  # of the times that are published
_TO_THE_HOUR = caveat(
    "times_cut",
    "To protect volunteers, times are cut to the hour. Visits may be an hour further apart than is said.",
)


def without_details(material: Material) -> Material:
    dataset, facts = material.dataset, material.facts
    assert facts
    seen = dataset.observations.assign(time=dataset.observations["time"].dt.floor(GRAIN))
    notes = [*dataset.record.notes, *[_TO_THE_HOUR] * (not dataset.timeless)]
    dataset = _without_factors(
        replace(dataset, observations=seen, record=replace(dataset.record, notes=notes))
    )
    ends = {key: facts.collection[key][:13] + ":00:00" for key in ("first_page", "last_page")}
    facts = replace(facts, collection={**facts.collection, **ends})
    return replace(material, dataset=dataset, facts=facts, cookies=Cookies({}))


def _without_factors(dataset: Dataset) -> Dataset:
    record, placement = dataset.record, dataset.placement
    if not record.factors:
        return dataset
    levels = {f"{name}={level}" for name, each in record.factors.items() for level in each}
    is_level = placement["input"].isin(levels)
    has_no_other = (
        is_level.groupby(placement["account"]).transform("all") & ~placement["account"].duplicated()
    )
    kept = placement.assign(input=placement["input"].mask(is_level, ""))[~is_level | has_no_other]
    # The factors were tested, so their part of the error budget stays spent.
    part = len(record.looks) / len(dataset.windows)
    note = Note(
        "details_left_out",
        f"Volunteers could also give their {' and '.join(record.factors)}. Their answers are not published, "
        "and nor is any difference by them.",
    )
    record = replace(
        record,
        factors={},
        looks=[replace(look, share=look.share * part) for look in record.looks],
        units={unit: members for unit, members in record.units.items() if unit not in levels},
        titles={key: title for key, title in record.titles.items() if key not in levels},
        notes=[*record.notes, note],
    )
    return replace(dataset, placement=kept, record=record)
