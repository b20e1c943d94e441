"""What was shown besides some outputs, as if those had never taken up any room."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from xray_core.analysis.data.tables import numbers
from xray_core.analysis.measures.observed import Observed
from xray_core.engine.arrays import Bools, Floats, Ints


class Pages:
    """The rows of a look, as lists that have an order."""

    def __init__(self, observed: Observed) -> None:
        self._observed = observed

    def without(self, removed: Bools, inside: Bools, *, still_ranked: bool = False) -> Observed:
        """The others move up, and both sides of a scope (accounts by rounds) are cut to the same length.

        Otherwise the end of a page that had less room would seem to have been driven away. With
        `still_ranked`, a removed row stays, at its place among the others.
        """
        observed = self._observed
        kept = ~removed | still_ranked
        if "rank" not in observed.rows:
            return observed.only(kept)
        rank = self._rank - self._above(removed)
        has_input = inside[observed.account_of_row, observed.round_of_row]
        lengths = pd.Series(np.where(removed, 0, rank)).groupby([self._list, has_input, self._page]).max()
        shorter_side = lengths.groupby(level=[0, 1]).median().groupby(level=0).min()
        too_low = rank > shorter_side.to_numpy()[self._list] + removed
        return observed.only(kept & ~too_low, rank)

    def _above(self, removed: Bools) -> Ints:
        """For each row, how many removed ones stood above it on its page."""
        order = self._top_down
        counted = (removed & ~np.isnan(self._rank))[order]
        before: Ints = np.cumsum(counted) - counted
        page = self._page[order]
        above = np.empty(len(order), int)
        above[order] = before - before[np.searchsorted(page, page)]
        return above

    @cached_property
    def _rank(self) -> Floats:
        return numbers(self._observed.rows, "rank", "observations")

    @cached_property
    def _list(self) -> Ints:
        """Pages that show the same list in every account and round share a number."""
        return self._observed.occasions(["query", "context"])

    @cached_property
    def _page(self) -> Ints:
        return self._observed.occasions(["query", "context", "round", "account"])

    @cached_property
    def _top_down(self) -> Ints:
        return np.lexsort((self._rank, self._page))
