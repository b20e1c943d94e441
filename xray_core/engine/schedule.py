"""A stepped study as the engine sees it: when each input reached each account, and how that was drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.design import Design

_IN_STEP = 0.75  # of the accounts


@dataclass(frozen=True)
class Draws:
    """Every arrival was drawn by itself, by one of a few sets of chances."""

    chances: Floats  # kinds by rounds, and one more for never
    kind: Ints  # accounts by inputs


@dataclass(frozen=True)
class Schedule:
    arrival: Ints  # accounts by inputs: the first round, from 0, in which it is held; `rounds` if never
    visited: Bools  # accounts by rounds
    blocks: Ints
    draws: Draws | None  # without them, the rounds may only be shuffled among the accounts of a block

    @classmethod
    def fixed(cls, design: Design) -> Schedule:
        """A fixed design is a schedule of one round, which an input arrives in or misses."""
        return cls((~design.held).astype(int), np.ones((design.accounts, 1), bool), design.blocks, None)

    @property
    def accounts(self) -> int:
        return len(self.arrival)

    @property
    def inputs(self) -> int:
        return int(self.arrival.shape[1])

    @property
    def rounds(self) -> int:
        return int(self.visited.shape[1])

    @cached_property
    def varies(self) -> Bools:
        """Whether chance had a say in when the input arrived."""
        if self.draws:
            return np.asarray((self.draws.chances.max(axis=1) < 1)[self.draws.kind].any(axis=0))
        first_of_block = np.unique(self.blocks, return_index=True)[1][self.blocks]
        return np.asarray((self.arrival != self.arrival[first_of_block]).any(axis=0))

    @cached_property
    def distinct(self) -> int:
        return int(self.varies.sum())

    @cached_property
    def ages(self) -> Ints:
        """Inputs by accounts by rounds: how long ago the input arrived, or less than 0."""
        return np.asarray(np.arange(self.rounds) - self.arrival.T[..., None])

    @cached_property
    def first_visits(self) -> Ints:
        return np.asarray(self.visited.argmax(axis=1))

    def chances(self, inputs: Ints) -> Floats:
        """For each of `inputs`, accounts by rounds: the chance of each arrival, were it drawn again."""
        if self.draws:
            return np.asarray(self.draws.chances[self.draws.kind.T[inputs]])
        return np.asarray(self._shares_in_block[inputs][:, self.blocks])

    @cached_property
    def _shares_in_block(self) -> Floats:
        """Inputs by blocks by arrivals."""
        sizes = np.bincount(self.blocks)
        arrived = np.zeros((self.inputs, len(sizes), self.rounds + 1))
        np.add.at(arrived, (np.arange(self.inputs), self.blocks[:, None], self.arrival), 1)
        return np.asarray(arrived / np.maximum(sizes, 1)[:, None])

    def onset(self, rule: Sequence[Sequence[int]]) -> Ints:
        """The round from which each account meets a rule: AND takes the later input, OR the earlier."""
        return np.asarray(np.min([self.arrival[:, clause].max(axis=1) for clause in rule], axis=0))

    def scope(self, rule: Sequence[Sequence[int]]) -> Bools:
        """Accounts by rounds: whether the account meets the rule by then."""
        return np.asarray(self.onset(rule)[:, None] <= np.arange(self.rounds))

    def in_step_with(self, index: int) -> list[int]:
        """The inputs that cannot be told from this one.

        In a hand-made schedule that includes one which always follows at the same distance: the service
        may be reacting at once to the one, or late to the other.
        """
        gaps = self.arrival - self.arrival[:, [index]]
        alike = ~gaps.any(axis=0)
        if not self.draws:
            both = (self.arrival < self.rounds) & (self.arrival[:, [index]] < self.rounds)
            usual = np.nanmedian(np.where(both | ~both.any(axis=0), gaps, np.nan), axis=0)
            steady = np.where(both, gaps == usual, gaps == 0).mean(axis=0) >= _IN_STEP
            alike |= steady & self.varies & (self.accounts > 3)
        return [other for other in np.flatnonzero(alike).tolist() if other != index]
