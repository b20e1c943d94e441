"""Whether an output depends on the placement at all: a p-value that pays for the search of rules.

The significance level is divided in advance among all possible rules (a weighted Bonferroni bound), so
the p-value is valid however the tested rules were chosen, and whether or not the model is right.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Floats, Ints, batches
from xray_core.engine.design import Design
from xray_core.engine.proof.significance import shuffle_tail, three_scores
from xray_core.engine.rules.inference import Inference
from xray_core.engine.rules.search import standardised, strengths
from xray_core.engine.rules.shapes import level_per_rule, scopes


def prove(design: Design, counts: Floats, inference: Inference) -> Floats:
    """Each output's p-value: the better of its likeliest rule's and its best-fitting rule's."""
    p = np.ones(len(counts))
    likeliest = inference.given_some.argmax(axis=1)
    for batch in batches(len(counts), design.accounts):
        outputs = np.arange(batch.start, batch.stop)
        scores = three_scores(strengths(counts[batch]))
        p[batch] = _test(design, scores, inference, outputs, np.zeros_like(outputs))
        other = outputs[likeliest[batch] > 0]
        second = _test(design, scores[other - batch.start], inference, other, likeliest[other])
        p[other] = np.minimum(p[other], second)
    return p


def _test(design: Design, scores: Ints, inference: Inference, outputs: Ints, columns: Ints) -> Floats:
    rules, evidence = inference.rules[outputs, columns], inference.evidence[outputs, columns]
    inside, level = scopes(rules, design), level_per_rule(design)[rules[:, 0]]
    spread = np.linalg.norm(design.centred(inside.astype(np.float32)), axis=1)
    z = np.einsum("ka,ka->k", standardised(scores.astype(np.float32), design), inside) / np.maximum(
        spread, 1e-3
    )
    # A normal tail only picks out the hopeless, whose p-value is left at 1.
    rough = np.where(z > 0, np.exp(-(z**2) / 2) / (2 + 2.5 * np.abs(z)), 1)
    hopeful = np.flatnonzero((rough < level) & (level > 0))
    p = np.ones(len(outputs))
    p[hopeful] = shuffle_tail(scores[hopeful], inside[hopeful], design.blocks) / level[hopeful]
    # Busier accounts see more of everything. There the model, which allows for that, has to agree.
    busier = hopeful[inference.activity.advantage(inside[hopeful]) > 1]
    p[busier] = np.maximum(p[busier], np.exp(-np.clip(evidence[busier], 0, 600), dtype=float) / level[busier])
    return np.minimum(p, 1.0)
