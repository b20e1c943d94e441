"""Input matching (section 4.4 of the paper): group the inputs that the service treats alike."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from xray_core.engine.arrays import Floats

LOADS = 10  # of each input's page by the scout; with three, most pairs are missed

_PULLS = (3, 6, 12, 24, 48)  # how much likelier an output may be beside an input that draws it
_SHARED = 0.8  # of the outputs that an input draws, the share that another of its topic draws too
_ODDS = 20
_SURE = 0.98  # no output is certain to be shown


def match_inputs(signatures: ArrayLike) -> list[list[int]]:
    """Partition the inputs, given on how many loads of each input's page (row) each output (column) was.

    Inputs are grouped when the odds are 20 to 1 that they draw the same outputs, starting from odds of
    one to the number of inputs. How strongly inputs draw outputs, and how many, is learnt from the data.
    """
    counts = np.asarray(signatures, dtype=float)
    inputs = len(counts)
    active = np.flatnonzero(counts.any(axis=-1))
    groups: list[list[int]] = []
    if len(active) >= 3:  # with two, what they share cannot be told from the background
        counts = counts[active][:, counts.any(axis=0)]
        _, drawn, share = max((_fit(counts, pull) for pull in _PULLS), key=lambda fit: fit[0])
        linked = _link(_evidence_of_one_topic(drawn, share), np.log(_ODDS * len(active)))
        groups = [sorted(active[group].tolist()) for group in linked]
    alone = set(range(inputs)).difference(*groups)
    return sorted([*groups, *([index] for index in alone)])


def _fit(counts: Floats, pull: float) -> tuple[float, Floats, float]:
    """By EM: the log-likelihood, the chance that each input draws each output, and the share that do."""
    loads, share = counts.max(), 1 / len(counts)
    room = counts.sum(axis=1) / counts.sum(axis=1).mean()  # a larger page shows more of everything
    drawn: Floats = np.zeros_like(counts)

    def likelihood(rate: Floats) -> Floats:
        chance = np.minimum(-np.expm1(-rate), _SURE)
        return np.asarray(counts * np.log(chance) + (loads - counts) * np.log1p(-chance))

    for _ in range(8):
        usual = ((counts * (1 - drawn)).sum(axis=0) + 0.25) / (loads * (1 - drawn).sum(axis=0) + 0.5)
        rate = np.outer(room, -np.log1p(-usual))
        if_drawn = likelihood(pull * rate) + np.log(share)
        total = np.logaddexp(likelihood(rate) + np.log1p(-share), if_drawn)
        drawn = np.exp(if_drawn - total)
        fitted, share = share, float(np.clip(drawn.mean(), 1e-4, 0.3))
    return float(total.sum()), drawn, fitted


def _evidence_of_one_topic(drawn: Floats, share: float) -> Floats:
    """Each pair's log Bayes factor. An output that both draw counts for it, and any other against."""
    scores = (drawn - share) / np.sqrt(share * (1 - share))
    correlation = (_SHARED - share) / (1 - share)
    notable = drawn > share
    # Where neither input stands out, the term is so small that it is its own logarithm.
    faint = np.where(notable, 0, scores)
    half = correlation / 2 * faint @ faint.T
    for index, outputs in enumerate(notable):
        terms = np.log1p(correlation * scores[index, outputs] * scores[:, outputs])
        half[index] += np.where(notable[:, outputs], terms / 2, terms).sum(axis=1)
    evidence: Floats = half + half.T
    np.fill_diagonal(evidence, -np.inf)
    return evidence


def _link(similarity: Floats, least: float) -> list[list[int]]:
    """Average linkage, so that one input between two topics does not chain them together."""
    groups = [[index] for index in range(len(similarity))]
    while similarity.max() > least:
        kept, gone = divmod(int(similarity.argmax()), len(similarity))
        merged = np.average(similarity[[kept, gone]], axis=0, weights=[len(groups[kept]), len(groups[gone])])
        similarity[kept] = similarity[:, kept] = merged
        similarity[gone] = similarity[:, gone] = -np.inf
        groups[kept], groups[gone] = groups[kept] + groups[gone], []
    return [group for group in groups if group]
