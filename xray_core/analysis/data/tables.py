"""Check the two frames of a study and turn them into arrays, in an order that depends on the ids alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.design import Beside, Design, tally
from xray_core.engine.schedule import Schedule
from xray_core.errors import XRayError

MOST_CELLS = 500_000_000
_LARGEST_COUNT = 1e12
_FEW_INPUTS = 5  # up to this many, an account can well hold them all by chance


@dataclass(frozen=True)
class Ids:
    """A column of ids as positions in a sorted list of names; -1 where it is blank."""

    codes: Ints
    names: list[str]

    def among(self, names: list[str]) -> Ints:
        """The same column as positions in other names; -1 where it is not one of them."""
        position = {name: index for index, name in enumerate(names)}
        return np.array([*(position.get(name, -1) for name in self.names), -1], np.int32)[self.codes]

    def in_order_of_rows(self) -> list[str]:
        return [self.names[code] for code in pd.unique(self.codes).tolist() if code >= 0]


@dataclass(frozen=True)
class Tables:
    design: Design
    counts: Floats  # outputs by accounts
    beside: Beside | None
    accounts: list[str]
    inputs: list[str]
    outputs: list[str]
    left_out: list[str]
    account_of_row: Ints
    output_of_row: Ints
    foreign_contexts: list[str]
    # A fixed design is one round long, in which all of its visits count as one.
    schedule: Schedule
    by_round: Floats  # outputs by accounts by rounds
    round_of_row: Ints
    count_of_row: Floats
    rounds: Sequence[int] = ()  # their numbers, in a stepped design


def ids(frame: pd.DataFrame, column: str) -> Ids:
    if column not in frame:
        return Ids(np.full(len(frame), -1, np.int32), [])
    series = frame[column]
    if isinstance(series.dtype, pd.CategoricalDtype):
        codes, values = series.cat.codes.to_numpy(), series.cat.categories
    else:
        try:
            codes, values = pd.factorize(series)
        except TypeError:
            raise XRayError(f"The column {column!r} holds lists or the like. Give one value a row.") from None
    used = np.zeros(len(values) + 1, bool)
    used[codes] = True
    spelt = [as_id(value) if wanted else "" for value, wanted in zip(values.tolist(), used, strict=False)]
    names = sorted(set(spelt) - {""})
    return Ids(Ids(codes, spelt).among(names), names)


def numbers(frame: pd.DataFrame, column: str, table: str) -> Floats:
    """A column of numbers; NaN where it is blank."""
    if column in frame and pd.api.types.is_numeric_dtype(frame[column]):
        return frame[column].to_numpy(dtype=float, na_value=np.nan)
    spelt = ids(frame, column)
    read = pd.to_numeric(pd.Series([*spelt.names, ""]), errors="coerce").to_numpy(dtype=float)[spelt.codes]
    if (bad := np.isnan(read) & (spelt.codes >= 0)).any():
        row = int(bad.argmax())
        raise XRayError(
            f"Row {frame.index[row]} of the {table} has the {column} {str(frame[column].iloc[row])!r}. "
            "Write a number."
        )
    return read


def as_id(value: object) -> str:
    # A column of whole numbers with a blank in it reaches pandas as floats.
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def tabulate(placement: pd.DataFrame, observations: pd.DataFrame) -> Tables:
    placed = _accounts(placement, "placement")
    observed = _accounts(observations, "observations")
    if not placed.names:
        raise XRayError("The placement has no rows. List each account with the inputs that it holds.")
    if strangers := sorted(set(observed.names) - set(placed.names)):
        raise XRayError(
            f"The observations name accounts that are not in the placement: {listing(strangers)}. "
            "Add them to it (with an empty input if they hold none), or correct the ids, which are "
            "case-sensitive."
        )
    inputs, outputs, accounts = ids(placement, "input"), ids(observations, "output"), observed.names
    if max(len(outputs.names), len(inputs.names)) * len(accounts) > MOST_CELLS:
        raise XRayError(
            f"{len(outputs.names):,} outputs and {len(inputs.names):,} inputs in {len(accounts):,} "
            f"accounts is past the limit of {MOST_CELLS:,} pairs. Analyse the outputs in several parts."
        )
    amounts = _counts(observations)
    shown = slice(None) if outputs.codes.min(initial=0) >= 0 else outputs.codes >= 0
    shape = (len(outputs.names), len(accounts))
    contexts = ids(observations, "context")
    design = _design(placement, placed, inputs, accounts)
    counts = tally(outputs.codes[shown], observed.codes[shown], amounts[shown], shape)
    return Tables(
        design=design,
        counts=counts,
        schedule=Schedule.fixed(design),
        by_round=counts[..., None],
        round_of_row=np.zeros(len(observations), np.int16),
        count_of_row=amounts,
        beside=_beside(outputs.codes, observed.codes, contexts.among(inputs.names), amounts),
        accounts=accounts,
        inputs=inputs.names,
        outputs=outputs.names,
        left_out=sorted(set(placed.names) - set(accounts)),
        account_of_row=observed.codes,
        output_of_row=outputs.codes,
        foreign_contexts=sorted(set(contexts.names) - set(inputs.names)),
    )


def listing(names: list[str], most: int = 5) -> str:
    shown = ", ".join(map(repr, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def _accounts(frame: pd.DataFrame, name: str) -> Ids:
    accounts = ids(frame, "account")
    if accounts.codes.min(initial=0) < 0:
        raise XRayError(
            f"Row {frame.index[int(accounts.codes.argmin())]} of the {name} has no account. Fill it in."
        )
    return accounts


def _counts(observations: pd.DataFrame) -> Floats:
    if "count" not in observations:
        return np.ones(len(observations), np.float32)
    given = observations["count"]
    if pd.api.types.is_numeric_dtype(given):
        amounts = given.to_numpy(dtype=float, na_value=1.0)
    else:
        spelt = ids(observations, "count")
        numbers = pd.to_numeric(pd.Series([*spelt.names, "1"]), errors="coerce")
        amounts = numbers.to_numpy(dtype=float, na_value=np.nan)[spelt.codes]
    bad = ~((amounts >= 0) & (amounts <= _LARGEST_COUNT) & (amounts == np.floor(amounts)))
    if bad.any():
        row = int(bad.argmax())
        raise XRayError(
            f"Row {observations.index[row]} of the observations has the count {str(given.iloc[row])!r}. "
            "A count is a whole number of displays, from 0 to a million million, or blank for 1."
        )
    return amounts.astype(np.float32)


def _design(placement: pd.DataFrame, placed: Ids, inputs: Ids, accounts: list[str]) -> Design:
    account = placed.among(accounts)
    held = np.zeros((len(accounts), len(inputs.names)), bool)
    holds = (account >= 0) & (inputs.codes >= 0)
    held[account[holds], inputs.codes[holds]] = True

    given = ids(placement, "block")
    named = (account >= 0) & (given.codes >= 0)
    blocks = np.full(len(accounts), -1)
    blocks[account[named]] = given.codes[named]
    if len(torn := account[named][blocks[account[named]] != given.codes[named]]):
        raise XRayError(
            f"The placement puts account {accounts[torn.min()]!r} in several blocks. Give it just one."
        )
    if len(inputs.names) > _FEW_INPUTS:
        complete = held.all(axis=1)
        # Where inputs travel together, as in a treated and a control group, holding all is no exception.
        if complete.sum() <= len(accounts) / 4:
            blocks[complete] = len(given.names) + np.arange(complete.sum())
    return Design(held, np.unique(blocks, return_inverse=True)[1])


def _beside(output: Ints, account: Ints, context: Ints, amounts: Floats) -> Beside | None:
    rows = np.flatnonzero((context >= 0) & (output >= 0) & (amounts > 0))
    rows = rows[np.argsort(output[rows], kind="stable")]
    return Beside(output[rows], account[rows], context[rows], amounts[rows]) if len(rows) else None
