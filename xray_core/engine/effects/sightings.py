"""Prices as they were seen, and their reduction to one number for each product and account."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xray_core.engine.arrays import Bools, Floats, Ints, batches, rows_of

_GRAIN = 2.0**24  # multiples of its inverse add up exactly, so that the order of the rows never matters


@dataclass(frozen=True)
class PriceSightings:
    """A row for each price, sorted by product. A sitting is one product's prices from one block and time."""

    product: Ints
    account: Ints
    sitting: Ints  # numbered in the order of the products
    time: Floats  # NaN where it is not known
    price: Floats
    products: int
    accounts: int

    def of(self, products: Ints) -> PriceSightings:
        """The rows of some products, which are renumbered by their position in `products`."""
        rows, position = rows_of(self.product, products)
        some = self.where(rows)
        sitting = some.sitting - some.sitting.min() if len(rows) else some.sitting
        return replace(some, product=position, sitting=sitting, products=len(products))

    def where(self, kept: Bools | Ints) -> PriceSightings:
        columns = ("product", "account", "sitting", "time", "price")
        return replace(self, **{name: getattr(self, name)[kept] for name in columns})

    def in_batches(self) -> Iterator[tuple[Ints, PriceSightings]]:
        """The products that have prices, few enough at a time for a table of them by account."""
        priced = np.flatnonzero(np.bincount(self.product, minlength=1))
        return ((priced[batch], self.of(priced[batch])) for batch in batches(len(priced), self.accounts))

    def relative(self, values: NDArray[Any]) -> Floats:
        """`values` less their mean in the sitting, which takes out whatever drifts with time."""
        exact = _on_the_grain(values)
        means = np.bincount(self.sitting, exact) / np.maximum(np.bincount(self.sitting), 1)
        return np.asarray(exact - means[self.sitting])

    def by_account(self, values: Floats) -> Floats:
        """Products by accounts: the mean of `values`, or NaN where the account saw no price."""
        sums = np.bincount(self._cells, _on_the_grain(values), self.products * self.accounts)
        return np.asarray(sums / np.where(self._sizes > 0, self._sizes, np.nan)).reshape(-1, self.accounts)

    @cached_property
    def markups(self) -> Floats:
        """Products by accounts: the logarithm of the price, against that of others at the time."""
        return self.by_account(self.relative(np.log(self.price)))

    @cached_property
    def _cells(self) -> Ints:
        return np.asarray(self.product.astype(np.int64) * self.accounts + self.account)

    @cached_property
    def _sizes(self) -> Ints:
        return np.bincount(self._cells, minlength=self.products * self.accounts)


def _on_the_grain(values: NDArray[Any]) -> Floats:
    return np.asarray(np.rint(values * _GRAIN) / _GRAIN)
