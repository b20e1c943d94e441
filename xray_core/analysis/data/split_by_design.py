"""The rows of one look, divided where its inputs were given in different ways.

Inputs that arrived round by round, inputs that an account had all along, and inputs that a whole cluster
of accounts shared each need their own test. The parts share the look's chance of a false finding.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xray_core.analysis.data.tables import ids, numbers
from xray_core.analysis.data.when_to_test import equal_visits
from xray_core.errors import XRayError
from xray_core.study.records import Stretch


@dataclass(frozen=True)
class Window:
    """The rows that are analysed together."""

    placement: pd.DataFrame
    observations: pd.DataFrame
    rounds: Sequence[int] = ()
    share: float = 1.0
    period: int = 0
    stepped: bool = False
    clustered: bool = False  # each of its accounts is a whole cluster
    stretches: Sequence[Stretch] = ()

    @property
    def way(self) -> tuple[bool, bool]:
        """In which its inputs were given."""
        return self.stepped, self.clustered

    @property
    def part(self) -> tuple[int, bool, bool]:
        """Looks at the same part repeat each other, with more rounds."""
        return self.period, *self.way


def stepped_inputs(placement: pd.DataFrame, stretches: Sequence[Stretch]) -> set[str]:
    """None, unless some input reached its accounts in different rounds.

    Then all that came after the start.
    """
    if stretches or "from_round" not in placement:
        return {name for stretch in stretches for name in stretch.inputs}
    inputs = ids(placement, "input")
    rounds = pd.Series(np.nan_to_num(numbers(placement, "from_round", "placement"), nan=1))
    span = (
        rounds.groupby([inputs.codes, ids(placement, "account").codes])
        .min()
        .groupby(level=0)
        .agg(["min", "max"])
    )
    span = span[span.index >= 0]
    if (span["min"] == span["max"]).all():
        return set()
    return {inputs.names[code] for code in span.index[span["max"] > 1]}


def visits_of(observations: pd.DataFrame) -> dict[int, set[str]]:
    accounts = ids(observations, "account")
    pairs = pd.DataFrame({"round": numbers(observations, "round", "observations"), "account": accounts.codes})
    visits: dict[int, set[str]] = {}
    for number, account in pairs.dropna().drop_duplicates().itertuples(index=False):
        visits.setdefault(int(number), set()).add(accounts.names[account])
    return visits


def require_rounds(observations: pd.DataFrame) -> None:
    if np.isnan(numbers(observations, "round", "observations")).any():
        raise XRayError(
            "The placement says in which round inputs arrived, so every observation needs its round too. "
            "Add a column 'round', numbered from 1."
        )


def among_visits(observations: pd.DataFrame, rounds: Sequence[int], accounts: Sequence[str]) -> pd.DataFrame:
    kept = np.isin(numbers(observations, "round", "observations"), rounds)
    kept &= ids(observations, "account").among(list(accounts)) >= 0
    return observations if kept.all() else observations[kept]


def parts(window: Window, stepped: Collection[str]) -> list[Window]:
    divided = [each for part in _by_timing(window, stepped) for each in _by_cluster(part)]
    return [replace(part, share=window.share / len(divided)) for part in divided]


def _by_timing(window: Window, stepped: Collection[str]) -> list[Window]:
    if not stepped:
        return [window]
    require_rounds(window.observations)
    timed = replace(window, placement=_only(window.placement, stepped), stepped=True)
    if not (lasting := set(ids(window.placement, "input").names) - set(stepped)):
        return [timed]
    rounds, accounts = equal_visits(visits_of(window.observations))
    seen = among_visits(window.observations, rounds, accounts)
    return [
        *[Window(_only(window.placement, lasting), seen, rounds, period=window.period)] * bool(rounds),
        timed,
    ]


def _by_cluster(window: Window) -> list[Window]:
    placement = window.placement
    if "cluster" not in placement:
        return [window]
    table = pd.DataFrame(
        {name: _spelt(placement, name) for name in ("account", "input", "cluster", "from_round")}
    )
    named = table["cluster"].where(table["cluster"] != "").groupby(table["account"]).first()
    cluster_of = named.where(named.notna(), named.index.to_series())
    sizes, table["cluster"] = cluster_of.value_counts(), table["account"].map(cluster_of)
    alike = table[table["input"] != ""].groupby(["input", "cluster", "from_round"])["account"].nunique()
    whole = alike.eq(sizes, level="cluster")
    shared = {str(name) for name, everyone in whole.groupby(level="input").all().items() if everyone}
    if sizes.max() == 1 or not shared:
        return [window]
    merged = _only(placement, shared).assign(account=table["cluster"].to_numpy())
    if "block" in merged and merged.groupby("account")["block"].nunique().max() > 1:
        merged = merged.drop(columns="block")
    accounts = ids(window.observations, "account")
    clusters, codes = np.unique([cluster_of.get(name, name) for name in accounts.names], return_inverse=True)
    seen = window.observations.assign(
        account=pd.Categorical.from_codes(codes[accounts.codes], pd.Index(clusters))
    )
    as_one = replace(window, placement=merged, observations=seen, clustered=True)
    if not (own := set(table["input"]) - shared - {""}):
        return [as_one]
    return [
        as_one,
        replace(window, placement=_only(placement, own).assign(block=table["cluster"].to_numpy())),
    ]


def _spelt(frame: pd.DataFrame, column: str) -> list[str]:
    spelt = ids(frame, column)
    return list(np.array([*spelt.names, ""], dtype=object)[spelt.codes])


def _only(placement: pd.DataFrame, inputs: Collection[str]) -> pd.DataFrame:
    return placement.assign(input=[name if name in inputs else "" for name in _spelt(placement, "input")])
