"""The tables that the engine is given, from a study or from a folder of CSV files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xray_core.analysis.tables import ids, require_columns
from xray_core.study.records import Phase
from xray_core.study.store import Study
from xray_core.study.visits import whole_visits

Visits = Mapping[int, Mapping[str, int]]  # by round and account


@dataclass(frozen=True)
class Window:
    """The observations since some input arrived, with the inputs that had arrived by then.

    From a study, `placement` and `context` name units (a matched group goes by its first input), and
    `observations` also has `round`, `price`, `currency`, and `page`, a key of the `pages` table.
    """

    placement: pd.DataFrame
    observations: pd.DataFrame
    rounds: Sequence[int] = ()


@dataclass(frozen=True)
class Dataset:
    windows: Sequence[Window]  # one, unless inputs were added to a study under way
    units: Mapping[str, Sequence[str]]
    input_titles: Mapping[str, str] = field(default_factory=dict)
    outputs: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # title and kind


def from_tables(placement: pd.DataFrame, observations: pd.DataFrame) -> Dataset:
    require_columns(observations, "observations", "output")
    require_columns(placement, "placement", "input")
    inputs = ids(placement, "input").in_order_of_rows()
    return Dataset([Window(placement, observations)], {name: [name] for name in inputs})


def from_study(study: Study) -> Dataset:
    visits = whole_visits(study, "audit")
    windows = []
    for (start,) in study.rows("SELECT DISTINCT first_round FROM inputs ORDER BY 1"):
        chosen = equal_visits({number: done for number, done in visits.items() if number >= start})
        if chosen:
            windows.append(Window(_placement(study, start), observations(study, chosen), sorted(chosen)))
    outputs = {key: (title, kind) for key, title, kind in study.rows("SELECT id, title, kind FROM outputs")}
    return Dataset(windows, study.units(), dict(study.rows("SELECT id, title FROM inputs")), outputs)


def equal_visits(visits: Visits) -> Visits:
    """The most telling set of accounts that were all visited in the same rounds.

    An account that was visited less would seem to have had outputs withheld, and one visited at other
    times would seem to have had other prices. An account is worth more than a round.
    """
    fullest = sorted(visits, key=lambda number: (-len(visits[number]), number))
    best: tuple[float, list[int], set[str]] = (0, [], set())
    accounts = set(visits[fullest[0]]) if fullest else set()
    for taken, number in enumerate(fullest, 1):
        accounts = accounts & visits[number].keys()
        if len(accounts) > 1 and (worth := len(accounts) * taken**0.25) >= best[0]:
            best = worth, fullest[:taken], accounts
    return {number: {account: visits[number][account] for account in best[2]} for number in best[1]}


def phase_observations(study: Study, phase: Phase) -> pd.DataFrame:
    return observations(study, equal_visits(whole_visits(study, phase)))


def observations(study: Study, visits: Visits) -> pd.DataFrame:
    """A row for each output on each page, and one with no output for a page that showed none."""
    wanted = [visit for done in visits.values() for visit in done.values()]
    pages = pd.read_sql(
        """SELECT pages.id AS page, visit, account, round, coalesce(unit, context) AS context, pages.time
        FROM pages JOIN visits ON visit = visits.id LEFT JOIN inputs ON context = inputs.id""",
        study.db,
    )
    pages = pages[pages["visit"].isin(wanted)].astype({"account": "category", "context": "category"})
    pages["time"] = pd.to_datetime(pages["time"].astype(float).round(), unit="s")
    rows = study.db.execute(
        "SELECT page, output, shown, coalesce(price + 0.0, -1), coalesce(currency, '') FROM observations"
    )
    columns = [("page", "i8"), ("output", "i4"), ("count", "i4"), ("price", "f8"), ("currency", "S3")]
    seen = np.fromiter(rows, dtype=columns)
    currencies, codes = np.unique(seen["currency"], return_inverse=True)
    sightings = pd.DataFrame({name: seen[name] for name, _ in columns[:4]})
    sightings["currency"] = pd.Categorical.from_codes(codes, pd.Index(currencies.astype(str)))
    table = pages.merge(sightings, on="page", how="left")
    names = sorted(study.rows("SELECT id, number FROM outputs WHERE id != ''"))
    code_of = pd.Series({number: code for code, (_, number) in enumerate(names, 1)}, dtype=float)
    output_codes = table["output"].map(code_of).fillna(0).astype(int)
    table["output"] = pd.Categorical.from_codes(output_codes, pd.Index(["", *(name for name, _ in names)]))
    # An input echoed back is no finding, though its price may be one.
    arrived = table["output"].map(dict(study.rows("SELECT id, first_round FROM inputs"))).astype(float)
    echoed = table["round"].clip(lower=1) >= arrived
    table["count"] = table["count"].fillna(0).where(~echoed, 0).astype(int)
    table["price"] = table["price"].where(table["price"] >= 0)
    # An order that does not depend on which account reported first keeps every sum the same to the last bit.
    table = table.sort_values(["round", "account", "page", "output"], ignore_index=True)
    return table[["account", "output", "context", "count", "price", "currency", "time", "round", "page"]]


def _placement(study: Study, start: int) -> pd.DataFrame:
    return pd.read_sql(
        """SELECT DISTINCT name AS account, coalesce(unit, '') AS input, block FROM accounts LEFT JOIN (
            SELECT account, unit FROM placement JOIN inputs ON input = id
            WHERE arrival = 'done' AND first_round <= ?) ON account = name
        WHERE NOT scout ORDER BY 1, 2""",
        study.db,
        params=(start,),
    )
