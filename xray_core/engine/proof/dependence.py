"""Whether an output depends on the placement at all: a p-value that pays for the search of rules.

Null: no input affects the output. Each rule is put to the test in `significance`, and a guard can only raise
the result. The level is divided in advance among all possible rules (a weighted Bonferroni bound), so the
p-value is valid however the tested rules were chosen, and whether or not the model is right.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Floats, Ints, batches
from xray_core.engine.design import Design
from xray_core.engine.proof.guards import Guard
from xray_core.engine.proof.order import collected_apart, neighbours
from xray_core.engine.proof.significance import rough_tail, shuffle_tail, three_scores
from xray_core.engine.rules.inference import Inference
from xray_core.engine.rules.search import standardised, strengths
from xray_core.engine.rules.shapes import level_per_rule, scopes


@dataclass(frozen=True)
class Proof:
    p: Floats
    unguarded: Floats  # the p-value if no guard applied
    guard: Ints


def prove(design: Design, counts: Floats, inference: Inference, clock: Floats | None = None) -> Proof:
    """Each output's p-value: the better of its likeliest rule's and its best-fitting rule's.

    `clock` is when each account was collected.
    """
    proof = Proof(np.ones(len(counts)), np.ones(len(counts)), np.zeros(len(counts), int))
    likeliest = inference.given_some.argmax(axis=1)
    for batch in batches(len(counts), design.accounts):
        outputs = np.arange(batch.start, batch.stop)
        scores = three_scores(strengths(counts[batch]))
        _test(design, scores, inference, outputs, np.zeros_like(outputs), clock, proof)
        other = outputs[likeliest[batch] > 0]
        _test(design, scores[other - batch.start], inference, other, likeliest[other], clock, proof)
    return proof


def _test(
    design: Design,
    scores: Ints,
    inference: Inference,
    outputs: Ints,
    columns: Ints,
    clock: Floats | None,
    proof: Proof,
) -> None:
    """Test one rule of each output, and lower the p-values in `proof` where it does better."""
    rules, evidence = inference.rules[outputs, columns], inference.evidence[outputs, columns]
    inside, level = scopes(rules, design), level_per_rule(design)[rules[:, 0]]
    spread = np.maximum(np.linalg.norm(design.centred(inside.astype(np.float32)), axis=1), 1e-3)
    z = np.einsum("ka,ka->k", standardised(scores.astype(np.float32), design), inside) / spread
    hopeful = np.flatnonzero((rough_tail(z) < level) & (level > 0))
    outputs, scores, inside = outputs[hopeful], scores[hopeful], inside[hopeful]
    level, evidence = level[hopeful], evidence[hopeful]
    tails = np.zeros((len(Guard), len(outputs)))
    tails[Guard.NONE] = shuffle_tail(scores, inside, design.blocks)
    # Busier accounts see more of everything. There the model, which allows for that, has to agree.
    busier = inference.activity.advantage(inside) > 1
    tails[Guard.ACTIVITY, busier] = np.exp(-np.clip(evidence[busier], 0, 600), dtype=float)
    if clock is not None:
        apart = collected_apart(clock, inside, design.blocks)
        tails[Guard.ORDER, apart] = shuffle_tail(
            scores[apart], inside[apart], neighbours(clock, design.blocks)
        )
    proof.p[outputs] = np.minimum(proof.p[outputs], tails.max(axis=0) / level)
    plain = tails[Guard.NONE] / level
    better = plain < proof.unguarded[outputs]
    proof.unguarded[outputs[better]] = plain[better]
    proof.guard[outputs[better]] = tails.argmax(axis=0)[better]
