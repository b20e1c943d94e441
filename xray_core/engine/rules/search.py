"""Short lists of the rules worth weighing, grown one input at a time from the most promising ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, largest, pick
from xray_core.engine.design import Design
from xray_core.engine.rules.shapes import AND, AND_AND, AND_OR, ARITY, NOT, ONE, OR, OR_OR, scopes

_RULED_OUT = np.float32(-1e9)


@dataclass(frozen=True)
class Width:
    singles: int  # single inputs listed
    negated: int  # suppressing inputs listed
    parents: int = 0  # rules of each shape that are grown further
    pairs: int = 0  # rules listed for each shape of two inputs
    triples: int = 0

    @property
    def total(self) -> int:
        return self.singles + self.negated + 2 * self.pairs + 3 * self.triples


@dataclass(frozen=True)
class Listed:
    rules: Ints  # outputs by rules by 4
    fit: Floats  # roughly a z-score; hugely negative for a filler that is no rule

    @property
    def real(self) -> Bools:
        return self.fit > _RULED_OUT / 2


def strengths(counts: Floats) -> Floats:
    """Counts on a scale where the first display matters most and no account can dominate."""
    return np.log1p(counts) + np.float32(0.5) * (counts > 0)


def standardised(values: Floats, design: Design) -> Floats:
    centred = design.centred(values)
    spread: Floats = np.sqrt(np.einsum("ka,ka->k", centred, centred) / max(1, design.accounts - 1))
    return centred * np.where(spread > 1e-6, 1 / np.maximum(spread, 1e-6), 0)[:, None]


def shortlist(values: Floats, design: Design, width: Width, hints: Floats | None = None) -> Listed:
    """The rules of each shape whose scopes best follow `values`, which are standardised.

    `hints` is other evidence for each output and input, as log odds.
    """
    fit = (values @ design.matrix) * _scale(design.matrix.sum(axis=0), design.accounts)
    usable = np.where(design.varies, np.float32(0), _RULED_OUT)
    favoured = fit + usable
    if hints is not None:
        favoured = np.where(design.varies | (hints > 0), fit + np.sqrt(2 * np.maximum(hints, 0)), _RULED_OUT)
    singles = _singles(ONE, favoured, width.singles)
    found = [singles, _singles(NOT, usable - fit, width.negated)]

    def grow(shape: int, keep: int, *starts: tuple[Listed, list[int], int]) -> Listed:
        grown = [_complete(values, design, shape, *start, width.parents, keep) for start in starts]
        found.append(_best_distinct(_join(grown), shape, design.inputs, keep))
        return found[-1]

    if width.pairs and design.distinct >= 2:
        both = grow(AND, width.pairs, (singles, [1, 1, 1], 1))
        either = grow(OR, width.pairs, (singles, [1, 1, 1], 1))
        if width.triples and design.distinct >= 3:
            grow(AND_OR, width.triples, (both, [1, 2, 2], 2), (either, [1, 1, 2], 1), (either, [2, 2, 1], 1))
            grow(AND_AND, width.triples, (both, [1, 2, 2], 2))
            grow(OR_OR, width.triples, (either, [1, 2, 2], 2))
    return _join(found)


def _scale(sizes: Floats, accounts: int) -> Floats:
    return 1 / np.sqrt(np.maximum(sizes * (accounts - sizes), 1) / np.float32(accounts))


def _singles(shape: int, fit: Floats, keep: int) -> Listed:
    top = largest(fit, keep)
    return Listed(
        np.stack([np.full_like(top, shape), top, top, top], axis=-1).astype(np.int32), pick(fit, top)
    )


def _join(lists: list[Listed]) -> Listed:
    return Listed(np.hstack([part.rules for part in lists]), np.hstack([part.fit for part in lists]))


def _complete(
    values: Floats,
    design: Design,
    shape: int,
    parents: Listed,
    layout: list[int],
    free: int,
    beam: int,
    keep: int,
) -> Listed:
    """Arrange each parent's inputs by `layout`, and try every input in the `free` position."""
    rules = parents.rules[:, :beam][..., [0, *layout]]
    rules[..., 0] = shape
    outputs, beam = rules.shape[:2]
    anyway = scopes(rules, design, free, 0)
    open_to = (scopes(rules, design, free, 1) & ~anyway).astype(np.float32)
    flat = (outputs * beam, design.accounts)
    added = (open_to.reshape(flat) @ design.matrix).reshape(outputs, beam, -1)
    fit = ((open_to * values[:, None]).reshape(flat) @ design.matrix).reshape(added.shape)
    fit += np.einsum("kpa,ka->kp", anyway, values)[..., None]
    sizes = added + anyway.sum(axis=2, keepdims=True, dtype=np.float32)
    fit *= _scale(sizes, design.accounts)
    # An input that changes nothing, or leaves nobody out, makes no new rule.
    idle = (added == 0) | (added == open_to.sum(axis=2, keepdims=True)) | (sizes == design.accounts)
    idle |= ~(parents.real[:, :beam] & design.varies[rules[..., 1:]].all(axis=2))[..., None]
    fit[idle] = _RULED_OUT
    fits = fit.reshape(outputs, -1)
    top = largest(fits, 2 * keep)
    grown = pick(rules, top // design.inputs)
    grown[..., free + 1] = top % design.inputs
    kinds = np.sort(design.twins[grown[..., 1 : ARITY[shape] + 1]], axis=2)
    return Listed(grown, np.where((np.diff(kinds, axis=2) == 0).any(axis=2), _RULED_OUT, pick(fits, top)))


def _best_distinct(found: Listed, shape: int, inputs: int, keep: int) -> Listed:
    """The same rule is reached from several parents: write it one way, and list it once."""
    rules = found.rules
    unordered = slice(1, 3 if shape == AND_OR else ARITY[shape] + 1)
    rules[..., unordered] = np.sort(rules[..., unordered], axis=2)
    if ARITY[shape] == 2:
        rules[..., 3] = rules[..., 2]
    keys = np.where(found.real, rules[..., 1:] @ np.array([inputs**2, inputs, 1], np.int64), -1)
    order = np.argsort(keys, axis=1, kind="stable")
    fit = pick(found.fit, order)
    fit[:, 1:][np.diff(pick(keys, order), axis=1) == 0] = _RULED_OUT
    top = largest(fit, keep)
    return Listed(pick(rules, pick(order, top)), pick(fit, top))
