"""The default algorithm: a posterior over rules for every output, with priors learnt from the study."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, batches, largest, pick
from xray_core.engine.design import Beside, Design
from xray_core.engine.rules.activity import Activity, measure_activity, widely_seen
from xray_core.engine.rules.contexts import PULLS, Contexts
from xray_core.engine.rules.likelihood import Likelihoods, Model, dispersion, likelihoods
from xray_core.engine.rules.priors import RulePriors, membership, summed_over_inputs
from xray_core.engine.rules.search import Listed, Width, shortlist, standardised, strengths
from xray_core.engine.rules.shapes import level_per_rule, scopes

_GLANCE = Width(singles=2, negated=1)
_THOROUGH = Width(singles=16, negated=4, parents=5, pairs=10, triples=10)
# With many accounts the best rule stands far above the rest, and a narrow beam finds it.
_BRISK = Width(singles=6, negated=2, parents=2, pairs=3, triples=2)
_MANY_ACCOUNTS = 80
_KEPT = 20
_SAMPLE = 1200  # outputs from which the model is learnt
_SAMPLE_CELLS = 400_000
_STEPS = 10
_EXPLAINED_AWAY = np.float32(-3)
IMPOSSIBLE = np.float32(-1e4)


@dataclass(frozen=True)
class Leading:
    """The leading rules for each output."""

    rules: Ints  # outputs by rules by 4
    evidence: Floats  # outputs by rules: log Bayes factors against being untargeted
    untargeted: Floats  # each output's probability of following no rule
    given_some: Floats  # outputs by rules: probabilities if it does follow one

    @property
    def possible(self) -> Bools:
        return self.evidence > IMPOSSIBLE / 2


@dataclass(frozen=True)
class Inference(Leading):
    """Each output's first rule is the one that stands the best chance in the test."""

    activity: Activity
    from_contexts: Floats  # the log odds that an output's contexts add, or 0


def infer(design: Design, counts: Floats, beside: Beside | None, seed: int) -> Inference:
    """`counts` is outputs by accounts. There must be at least one output, account and input."""
    weigher = _Weigher(design, counts, beside)
    everything = np.arange(len(counts))
    size = min(_SAMPLE, max(200, _SAMPLE_CELLS // design.inputs))
    sample = np.sort(np.random.default_rng(seed % 2**64).permutation(everything)[:size])
    weigher.learn(sample)

    rules = np.zeros((len(counts), min(_KEPT, weigher.width.total), 4), np.int32)
    evidence = np.full(rules.shape[:2], IMPOSSIBLE)
    promising = everything
    if len(counts) > len(sample):
        weigher.weigh(everything, _GLANCE, rules, evidence)
        # The starting priors too: where little is targeted, the learnt ones would hide half of an AND.
        glanced = rules[:, : _GLANCE.total], evidence[:, : _GLANCE.total]
        doubts = [priors.posterior(*glanced)[0] for priors in (weigher.priors, RulePriors(design.inputs))]
        promising = np.flatnonzero(np.minimum(*doubts) < 0.9)
    weigher.weigh(promising, weigher.width, rules, evidence)
    untargeted, given_some = weigher.priors.refined(rules, evidence, promising)
    return Inference(rules, evidence, untargeted, given_some, weigher.activity, weigher.from_contexts)


class _Weigher:
    """Holds what is learnt about the service, and weighs rules by it."""

    def __init__(self, design: Design, counts: Floats, beside: Beside | None) -> None:
        self.design, self.counts = design, counts
        self.contexts = None if beside is None else Contexts(beside, design, len(counts))
        self.model, self.priors = Model(design.accounts), RulePriors(design.inputs)
        self.width = _THOROUGH if design.accounts < _MANY_ACCOUNTS else _BRISK
        self.activity = Activity.even(design.accounts)
        self.excess = 0.5
        self.from_contexts = np.zeros(len(counts))

    def learn(self, sample: Ints) -> None:
        counts = self.counts[sample]
        pulls = self.contexts.likelihoods(sample) if self.contexts else None
        listed = self._list(counts, self.width, self._hints(pulls))
        inside = scopes(listed.rules, self.design)
        untargeted = widely_seen(counts, self.design)
        for _ in range(2):
            self._measure(counts, untargeted)
            data, ceiling = self._likelihoods(counts, inside), self._ceiling(counts, inside)
            for _ in range(_STEPS):
                evidence = self._evidence(data, listed, ceiling, self._hints(pulls))
                untargeted, given_some = self.priors.posterior(listed.rules, evidence)
                posterior = given_some * (1 - untargeted[:, None])
                self.model.learn(data, posterior)
                self.priors.learn_shapes(listed.rules, posterior)
                if self.contexts and pulls is not None:
                    self.contexts.learn(pulls, membership(listed.rules, posterior, self.design.inputs))
        self._measure(counts, untargeted)

    def weigh(self, outputs: Ints, width: Width, rules: Ints, evidence: Floats) -> None:
        """Write the leading rules of `outputs`, and the evidence for them, into the last two arguments."""
        design = self.design
        cells = max(
            width.total * design.accounts, design.inputs * (PULLS if self.contexts else width.parents + 1)
        )
        chance_in_test = np.log(level_per_rule(design) + 1e-300).astype(np.float32)
        for batch in batches(len(outputs), cells):
            rows = outputs[batch]
            counts = self.counts[rows]
            hints = self._hints(self.contexts.likelihoods(rows) if self.contexts else None)
            if hints is not None:
                self.from_contexts[rows] = np.maximum(hints.max(axis=1) - np.log(design.inputs), 0)
            listed = self._list(counts, width, hints)
            inside = scopes(listed.rules, design)
            data = likelihoods(counts, inside, self.activity, self.excess)
            weight = self._evidence(data, listed, self._ceiling(counts, inside), hints)
            rank = weight + self.priors.logs(listed.rules)
            promise = np.maximum(listed.fit, 0) ** 2 / 2 + chance_in_test[listed.rules[..., 0]]
            rank[np.arange(len(rows)), np.where(listed.real, promise, -np.inf).argmax(axis=1)] = np.inf
            top = largest(rank, rules.shape[1])
            rules[rows, : top.shape[1]] = pick(listed.rules, top)
            evidence[rows, : top.shape[1]] = pick(weight, top)

    def _measure(self, counts: Floats, untargeted: Floats) -> None:
        self.activity = measure_activity(counts, untargeted)
        own, witnesses = dispersion(counts, self.activity)
        self.excess = float((np.clip(own, -1, 5) @ witnesses + 2.5) / (witnesses.sum() + 5))

    def _hints(self, pulls: Floats | None) -> Floats | None:
        return self.contexts.evidence(pulls) if self.contexts and pulls is not None else None

    def _list(self, counts: Floats, width: Width, hints: Floats | None) -> Listed:
        return shortlist(standardised(strengths(counts), self.design), self.design, width, hints)

    def _likelihoods(self, counts: Floats, inside: Bools) -> Likelihoods:
        parts = [
            likelihoods(counts[batch], inside[batch], self.activity, self.excess)
            for batch in batches(len(counts), inside[0].size)
        ]
        return Likelihoods(
            *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Likelihoods))
        )

    def _evidence(self, data: Likelihoods, listed: Listed, ceiling: Floats, hints: Floats | None) -> Floats:
        evidence = np.minimum(self.model.evidence(data), ceiling)
        if hints is not None:
            # An input that every account holds can still show in the contexts, but only there.
            evidence *= self.design.varies[listed.rules[..., 1]]
            evidence += summed_over_inputs(listed.rules, hints)
        return np.where(listed.real, np.maximum(evidence, IMPOSSIBLE / 4), IMPOSSIBLE)

    def _ceiling(self, counts: Floats, inside: Bools) -> Floats:
        """The most evidence that each rule may claim, given what else could be behind it."""
        ceiling = np.where(self.activity.could_explain(counts, inside), _EXPLAINED_AWAY, np.float32(np.inf))
        if self.design.blocks.any():
            ceiling = np.minimum(ceiling, _within_blocks(strengths(counts), inside, self.design))
        return ceiling


def _within_blocks(values: Floats, inside: Bools, design: Design) -> Floats:
    """Where differences between blocks flatter a rule, a regression within them says what it is worth."""
    values = values - values.mean(axis=1, keepdims=True)
    within = design.centred(values)
    sizes = inside @ design.members
    size = sizes.sum(axis=2)
    spread = size - (sizes**2 / design.members.sum(axis=0)).sum(axis=2)
    gain, whole_gain = np.einsum("kha,ka->kh", inside, within), np.einsum("kha,ka->kh", inside, values)
    noise = values.std(axis=1, keepdims=True) * np.sqrt(size * (1 - size / design.accounts))
    explained = np.maximum(gain, 0) ** 2 / (spread * (within**2).sum(axis=1, keepdims=True) + 1e-4)
    freedom = design.accounts - design.members.shape[1]
    worth = -freedom / 2 * np.log1p(-np.minimum(explained, 0.99)) - np.log(8 * design.accounts) / 2
    return np.where(whole_gain - gain > noise, worth, np.inf).astype(np.float32)
