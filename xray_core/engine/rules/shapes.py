"""Targeting rules. In arrays a rule is four integers on the last axis: its shape, then inputs a, b, c."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.design import Design

Clauses = list[list[int]]  # an OR of ANDs


@dataclass(frozen=True)
class Shape:
    clauses: tuple[tuple[int, ...], ...]  # positions among a, b, c
    share: float  # of the significance level, and the starting prior among rules
    negated: bool = False

    @property
    def arity(self) -> int:
        return sum(map(len, self.clauses))

    @property
    def ways(self) -> int:
        """Rules of this shape over one set of inputs."""
        return self.arity if len(set(map(len, self.clauses))) > 1 else 1

    def holds(self, present: int) -> bool:
        """Whether an account is in scope; bits 0 to 2 of `present` say if it holds a, b and c."""
        return any(all(present >> position & 1 for position in part) for part in self.clauses) != self.negated


SHAPES = (
    Shape(((0,),), 0.76),
    Shape(((0,),), 0.10, negated=True),
    Shape(((0, 1),), 0.05),
    Shape(((0,), (1,)), 0.05),
    Shape(((0, 1), (2,)), 0.02),
    Shape(((0, 1, 2),), 0.01),
    Shape(((0,), (1,), (2,)), 0.01),
)
ONE, NOT, AND, OR, AND_OR, AND_AND, OR_OR = range(len(SHAPES))
ARITY = np.array([shape.arity for shape in SHAPES])
_TRUTH = np.array([sum(shape.holds(bits) << bits for bits in range(8)) for shape in SHAPES], np.uint8)


def scopes(rules: Ints, design: Design, free: int | None = None, filled: int = 0) -> Bools:
    """The accounts (a new last axis) that each rule aims at. Position `free` counts as `filled` in all."""
    present = np.zeros((*rules.shape[:-1], design.accounts), np.uint8)
    for position in range(ARITY[rules[..., 0]].max(initial=1)):
        bit = np.uint8(1 << position)
        present += bit * filled if position == free else bit * design.columns[rules[..., position + 1]]
    inside: Bools = ((_TRUTH[rules[..., :1]] >> present) & 1).view(bool)
    return inside


def rules_per_shape(inputs: int) -> Floats:
    return np.array([comb(inputs, shape.arity) * shape.ways for shape in SHAPES], dtype=float)


def shares(inputs: int) -> Floats:
    """Each shape's part of the whole, among the shapes that so many inputs can form."""
    if inputs <= 1:  # the ordinary two-sided test
        return np.where(ARITY == 1, 0.5, 0.0)
    possible: Floats = np.array([shape.share for shape in SHAPES]) * (inputs >= ARITY)
    return possible / float(possible.sum())


def level_per_rule(design: Design) -> Floats:
    """By shape, one rule's part of the significance level. Over all possible rules they add up to one."""
    return shares(design.distinct) / np.maximum(rules_per_shape(design.distinct), 1)


def clauses(rule: Sequence[int]) -> Clauses:
    shape, *inputs = rule
    return [[inputs[position] for position in part] for part in SHAPES[shape].clauses]


def is_part(part: Sequence[int], rule: Sequence[int]) -> bool:
    """Whether `part` names only some of the inputs of `rule`."""
    return part[0] != NOT and set(part[1 : 1 + ARITY[part[0]]]) < set(rule[1 : 1 + ARITY[rule[0]]])


def scope_of(rule: Clauses, design: Design) -> Bools:
    """The accounts that satisfy any OR of ANDs."""
    inside = np.zeros(design.accounts, bool)
    for clause in rule:
        inside |= design.held[:, clause].all(axis=1)
    return inside
