"""What a campaign with no steps can say of a page: how many people were shown each output."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from xray_core.analysis.note import Note
from xray_core.spelling import joined

_NAMED = 5


def seen_by_most(seen: pd.DataFrame, titles: Mapping[str, str]) -> Iterator[Note]:
    """`seen` has been through the floor."""
    shown = seen[seen["count"] > 0]
    people = shown.groupby("output", observed=True)["account"].nunique()
    if people.empty:
        return
    everybody, commonest = seen["account"].nunique(), people.sort_values(ascending=False, kind="stable")
    named = [f"“{titles.get(str(key), key)}” ({count:,})" for key, count in commonest[:_NAMED].items()]
    yield Note(
        "seen_by_most",
        f"Of the {len(people):,} outputs, {(people == everybody).sum():,} were shown to all {everybody:,} "
        f"volunteers who shared, and {(people < everybody / 2).sum():,} to fewer than half of them. The most "
        f"people saw {joined(named)}. In an export's findings.csv, seen_with and seen_without add up to "
        "the count for each.",
    )
