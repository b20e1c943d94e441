"""Names for the kinds of array that the engine passes around, and small operations on them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]

_CELLS_AT_ONCE = 1 << 20


def batches(rows: int, cells_per_row: int) -> Iterator[slice]:
    """Slices of `rows`, each small enough for its working arrays to stay in cache."""
    step = max(1, _CELLS_AT_ONCE // max(1, cells_per_row))
    return (slice(start, min(rows, start + step)) for start in range(0, rows, step))


def softmax(logs: Floats) -> Floats:
    """Probabilities along the last axis, from their logarithms up to a constant."""
    odds: Floats = np.exp(logs - logs.max(axis=-1, keepdims=True))
    odds /= odds.sum(axis=-1, keepdims=True)
    return odds


def largest(scores: Floats, count: int) -> Ints:
    """The columns of each row's `count` largest scores, largest first."""
    if count == 1:
        return np.asarray(scores.argmax(axis=1, keepdims=True))
    if count >= scores.shape[1]:
        return np.argsort(-scores, axis=1, kind="stable")
    top = np.argpartition(scores, -count, axis=1)[:, -count:]
    return pick(top, np.argsort(-pick(scores, top), axis=1, kind="stable"))


def pick(table: NDArray[Any], columns: Ints) -> NDArray[Any]:
    """From each row of `table`, the entries that the same row of `columns` names."""
    chosen: NDArray[Any] = table[np.arange(len(table))[:, None], columns]
    return chosen


def row_quantiles(values: Floats, share: float) -> Floats:
    """Each row's quantile, between the two nearest of its values that are not NaN. An empty row gives NaN."""
    ordered = np.sort(values, axis=1)
    place = share * np.maximum(np.count_nonzero(~np.isnan(values), axis=1) - 1, 0)[:, None]
    below, above = (pick(ordered, way(place).astype(int))[:, 0] for way in (np.floor, np.ceil))
    return np.asarray((below + above) / 2)


def group_medians(groups: Ints, values: Floats, count: int) -> Floats:
    """The median of the values in each of `count` groups; NaN for an empty one."""
    if not len(values):
        return np.full(count, np.nan)
    distinct, ranks = np.unique(values, return_inverse=True)
    ordered = distinct[np.sort(groups.astype(np.int64) * len(distinct) + ranks) % len(distinct)]
    sizes = np.bincount(groups, minlength=count)
    starts = sizes.cumsum() - sizes
    middle = [ordered[np.clip(starts + half, 0, len(values) - 1)] for half in ((sizes - 1) // 2, sizes // 2)]
    return np.where(sizes > 0, (middle[0] + middle[1]) / 2, np.nan)


def row_sums(groups: Ints, values: NDArray[Any] | None = None) -> Floats:
    """Rows by groups: the sum of `values`, or else the number of entries. Group -1 is left out."""
    width = int(groups.max(initial=0)) + 2
    cells = (np.arange(len(groups))[:, None] * width + groups + 1).ravel()
    weights = None if values is None else np.broadcast_to(values, groups.shape).ravel()
    return np.bincount(cells, weights, len(groups) * width).reshape(-1, width)[:, 1:].astype(float)


def centred_within(groups: Ints, values: NDArray[Any]) -> Floats:
    """Each row of `values` less the means of its groups, and 0 where the group is -1."""
    known = np.where(groups >= 0, values, 0)
    means = row_sums(groups, known) / np.maximum(row_sums(groups), 1)
    return np.where(groups >= 0, known - pick(means, groups), 0.0)


def rows_of(keys: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """The rows at which the sorted `keys` are among `wanted`, and each one's position in `wanted`."""
    starts = np.searchsorted(keys, wanted)
    lengths = np.searchsorted(keys, wanted, side="right") - starts
    position = np.repeat(np.arange(len(wanted)), lengths)
    return np.arange(lengths.sum()) + (starts - lengths.cumsum() + lengths)[position], position
