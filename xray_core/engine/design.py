"""A study as the engine sees it: the placement with its blocks, and what each account was shown."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, rows_of

_MOST_TRIES = 200


@dataclass(frozen=True)
class Design:
    held: Bools  # accounts by inputs
    blocks: Ints  # each account's block, numbered from 0 without gaps

    @property
    def accounts(self) -> int:
        return len(self.held)

    @property
    def inputs(self) -> int:
        return int(self.held.shape[1])

    @cached_property
    def columns(self) -> Ints:
        """Inputs by accounts, as 0 and 1."""
        return np.ascontiguousarray(self.held.T, dtype=np.uint8)

    @cached_property
    def matrix(self) -> Floats:
        return self.held.astype(np.float32)

    @cached_property
    def varies(self) -> Bools:
        """Whether some accounts hold the input and some do not."""
        return np.asarray(self.held.any(axis=0) & ~self.held.all(axis=0))

    @cached_property
    def twins(self) -> Ints:
        """For each input, the first input that is in exactly the same accounts."""
        first: dict[bytes, int] = {}
        return np.array([first.setdefault(row.tobytes(), i) for i, row in enumerate(self.columns)], dtype=int)

    @cached_property
    def distinct(self) -> int:
        """How many different ways the inputs split the accounts."""
        return len(set(self.twins[self.varies].tolist()))

    @cached_property
    def members(self) -> Floats:
        """Accounts by blocks."""
        return np.asarray(self.blocks[:, None] == np.arange(self.blocks.max(initial=0) + 1), dtype=np.float32)

    def same_holders(self, index: int) -> list[int]:
        """The other inputs that are in exactly the same accounts."""
        return [other for other in np.flatnonzero(self.twins == self.twins[index]).tolist() if other != index]

    def other_levels(self, index: int) -> list[int]:
        """Inputs that share out the accounts without this one, as a control does for a treatment."""
        overlapping = self.held[self.held[:, index]].any(axis=0)
        candidates = np.flatnonzero(self.varies & (self.twins == np.arange(self.inputs)) & ~overlapping)
        tries = iter(range(_MOST_TRIES))

        def cover(left: Bools) -> list[int] | None:
            if not left.any():
                return []
            fitting = self.held[left.argmax(), candidates] & ~self.held[~left][:, candidates].any(axis=0)
            for other, _ in zip(candidates[fitting].tolist(), tries, strict=False):
                if (rest := cover(left & ~self.held[:, other])) is not None:
                    return [other, *rest]
            return None

        return sorted(cover(~self.held[:, index]) or [])

    def centred(self, values: Floats) -> Floats:
        """Values by account (the last axis), less the mean of the account's block."""
        if not self.blocks.any():
            return np.asarray(values - values.mean(axis=-1, keepdims=True))
        means: Floats = (values @ self.members) / self.members.sum(axis=0)
        return values - means[..., self.blocks]

    def among(self, accounts: Ints) -> Design:
        return Design(self.held[accounts], np.unique(self.blocks[accounts], return_inverse=True)[1])


@dataclass(frozen=True)
class Beside:
    """Displays next to an open input, a row for each output, account and input, sorted by output."""

    output: Ints
    account: Ints
    context: Ints
    count: Floats

    def of(self, outputs: Ints) -> Beside:
        """The rows of some outputs, which are renumbered by their position in `outputs`."""
        rows, position = rows_of(self.output, outputs)
        return Beside(position, self.account[rows], self.context[rows], self.count[rows])

    def by_input(self, outputs: int, inputs: int) -> Floats:
        return tally(self.output, self.context, self.count, (outputs, inputs))


def tally(rows: Ints, columns: Ints, amounts: Floats, shape: tuple[int, int]) -> Floats:
    table = np.zeros(shape[0] * shape[1], np.float32)
    np.add.at(table, rows.astype(np.int64) * shape[1] + columns, amounts.astype(np.float32, copy=False))
    return table.reshape(shape)
