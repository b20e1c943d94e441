"""Which rule each output follows in a stepped study, and the test of each input that the rule names."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, batches, largest, pick
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values, within_share
from xray_core.engine.proof.schedule_test import best_tail
from xray_core.engine.rules.inference import IMPOSSIBLE, Leading
from xray_core.engine.rules.priors import RulePriors
from xray_core.engine.rules.shapes import AND, NOT, ONE, OR
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.onsets import onsets
from xray_core.engine.stepped.renewal import Renewal
from xray_core.engine.stepped.timing import Timing, TimingEvidence, scores, scores_at_any_pace

_SINGLES, _NEGATED, _PARENTS, _PAIRS = 6, 2, 4, 4
_ALL_WEIGHED = 1500  # outputs; in a larger study, only those that a quick look favours
_SAMPLE_CELLS = 40_000  # outputs times inputs, from which the timing is learnt
_NEARLY_ALWAYS = 0.85
_LEFT_UNEXPLAINED = 3.0  # in log odds: with less, a second input has nothing to add
_SURE = 6.0  # in log odds: the output does follow this input
_SUDDENNESS, _SIGHTINGS = (0, 2.5, 6), (2, 5, 12)  # the edges of the kinds of output
_SHARES = {ONE: 0.88, NOT: 0.06, AND: 0.03, OR: 0.03}  # of the significance level
_JOIN = {AND: np.maximum, OR: np.minimum}


@dataclass(frozen=True)
class SteppedFindings:
    leading: Leading
    p: Floats
    q: Floats
    proven: list[list[int]]


def find_rules(counts: Floats, schedule: Schedule, seed: int, share: float) -> SteppedFindings:
    """`counts` is outputs by accounts by rounds. `share` is the part of the level that may be spent."""
    seen = _sightings(counts, schedule.visited)
    rising, falling = _worth_weighing(seen, schedule)
    starts = onsets(seen[rising], schedule.visited)
    stops = onsets(seen[falling, :, ::-1], schedule.visited[:, ::-1])  # an end is a start, backwards
    sample = np.random.default_rng(seed % 2**64).permutation(len(rising))[
        : max(150, _SAMPLE_CELLS // schedule.inputs)
    ]
    timings = TimingEvidence(starts.odds[sample], starts.sudden[sample], schedule)
    timing = timings.learnt_from(np.ones(schedule.inputs, bool))
    alone = scores(timing.logs(starts.odds[sample]), schedule)
    sure = alone.max(axis=1) > _SURE
    renewal = Renewal.learnt(
        seen[rising[sample[sure]]], schedule.visited, schedule.arrival.T[alone[sure].argmax(axis=1)]
    )

    rules = np.zeros((len(seen), _SINGLES + 2 * _PAIRS + _NEGATED, 4), np.int32)
    fit, sudden = np.full(rules.shape[:2], IMPOSSIBLE), np.full((len(seen), 2), IMPOSSIBLE)
    for batch in batches(len(rising), _PARENTS * schedule.inputs):
        rules[rising[batch], :-_NEGATED], fit[rising[batch], :-_NEGATED] = _attracting(
            starts.odds[batch], timing, seen[rising[batch]], schedule, renewal
        )
    rules[falling, -_NEGATED:], fit[falling, -_NEGATED:] = _singles(
        NOT, scores_at_any_pace(stops.odds, timing, schedule, backwards=True), _NEGATED
    )
    sudden[rising, 0], sudden[falling, 1] = starts.sudden, stops.sudden
    kind = np.zeros(len(seen), int)
    kind[rising] = np.digitize(starts.sudden, _SUDDENNESS) + 4 * np.digitize(
        seen[rising].sum(axis=(1, 2)), _SIGHTINGS
    )
    leading = _weighed(rules, fit, sudden, kind, schedule)

    tests = _tests(leading, fit, schedule)
    tails = np.ones(len(tests))
    # An input is tested with the timing that the other half of the inputs show, so that it has no say in it.
    for half in (0, 1):
        unseen = timings.learnt_from(np.arange(schedule.inputs) % 2 != half)
        for found, outputs, ends in ((starts, rising, False), (stops, falling, True)):
            chosen = np.flatnonzero((tests[:, 2] % 2 == half) & ((tests[:, 1] == NOT) == ends))
            odds = found.odds[np.searchsorted(outputs, tests[chosen, 0])]
            options = (
                (_tables(odds, tests[chosen], each, schedule, ends=ends), part)
                for each, part in unseen.with_others()
            )
            tails[chosen] = best_tail(options, tests[chosen, 2], schedule)
    return _concluded(leading, tests, tails, _weights(seen, schedule.visited), schedule, share)


def _sightings(counts: Floats, visited: Bools) -> Bools:
    """Whether each visit showed the output or, if nearly all did, showed it more often than is usual."""
    seen = counts > 0
    for output in np.flatnonzero(seen.sum(axis=(1, 2)) >= _NEARLY_ALWAYS * visited.sum()).tolist():
        shown = counts[output][visited]
        more = counts[output] > np.sqrt(shown).mean() ** 2
        if more.sum() >= (1 - _NEARLY_ALWAYS) * len(shown) and (shown[shown > 0] != shown.max()).any():
            seen[output] = more
    return seen


def _worth_weighing(seen: Bools, schedule: Schedule) -> tuple[Ints, Ints]:
    """The outputs that may start when an input arrives, and those that may end, by plain correlation."""
    age = schedule.ages
    account = np.where(schedule.visited, np.arange(schedule.accounts)[:, None], -1).ravel()
    turn = np.where(schedule.visited, np.arange(schedule.rounds), -1).ravel()

    def unit(values: Floats | Bools) -> Floats:
        flat = values.reshape(len(values), -1)
        for groups in (turn, account):
            members = (groups[:, None] == np.arange(groups.max() + 1)).astype(np.float32)
            flat = (flat - (flat @ members / np.maximum(members.sum(axis=0), 1)) @ members.T) * (groups >= 0)
        return np.asarray(flat / (np.linalg.norm(flat, axis=1, keepdims=True) + 1e-3))

    curves = unit(np.concatenate([age >= 0, (age >= 0) * 0.7 ** np.maximum(age, 0)]).astype(np.float32))
    up, down = np.zeros((2, len(seen)))
    for batch in batches(len(seen), max(len(curves), account.size)):
        z = unit(seen[batch].astype(np.float32)) @ curves.T * np.sqrt(schedule.visited.sum())
        up[batch], down[batch] = z.max(axis=1), -z[:, : schedule.inputs].min(axis=1)
    luck = np.sqrt(2 * np.log(2 * schedule.inputs))
    several = seen.any(axis=2).sum(axis=1) > 1
    rising = np.ones(len(seen), bool) if len(seen) <= _ALL_WEIGHED else several & (up > luck + 0.3)
    return np.flatnonzero(rising), np.flatnonzero(several & (down > np.maximum(0.8 * up, luck)))


def _singles(shape: int, fit: Floats, keep: int) -> tuple[Ints, Floats]:
    padded = np.pad(fit, ((0, 0), (0, keep)), constant_values=IMPOSSIBLE)
    top = largest(padded, keep)
    index = np.minimum(top, fit.shape[1] - 1)
    return np.stack([np.full_like(top, shape), index, index, index], axis=-1), pick(padded, top)


def _attracting(
    odds: Floats, timing: Timing, seen: Bools, schedule: Schedule, renewal: Renewal | None
) -> tuple[Ints, Floats]:
    """The best single inputs, ANDs and ORs, with the log odds of their onsets."""
    logs, alone = timing.logs(odds), scores_at_any_pace(odds, timing, schedule)
    listed = [_singles(ONE, alone, _SINGLES)]
    unexplained = logs.max(axis=2).sum(axis=1) - alone.max(axis=1) > _LEFT_UNEXPLAINED
    for shape, renewed in ((AND, None), (OR, renewal)):
        rows = np.flatnonzero(unexplained | (alone.max(axis=1) > _SURE) & bool(renewed))
        rules, fit = np.zeros((len(logs), _PAIRS, 4), int), np.full((len(logs), _PAIRS), IMPOSSIBLE)
        if schedule.distinct > 1:
            rules[rows], fit[rows] = _pairs(shape, logs[rows], seen[rows], schedule, renewed)
        listed.append((rules, fit))
    return np.hstack([rules for rules, _ in listed]), np.hstack([fit for _, fit in listed])


def _pairs(
    shape: int, logs: Floats, seen: Bools, schedule: Schedule, renewal: Renewal | None
) -> tuple[Ints, Floats]:
    join, turn, inputs = _JOIN[shape], np.arange(schedule.rounds + 1), schedule.inputs
    # An input's odds of being one of a pair, whenever the other one came.
    kernel = (join.outer(turn, turn[:-1])[None] == turn[:, None, None]).mean(axis=2, dtype=np.float32)
    parents = largest(scores(np.log(np.exp(logs) @ kernel), schedule), min(_PARENTS, inputs))
    fit = np.zeros((*parents.shape, inputs), np.float32)
    for account, arrival in enumerate(schedule.arrival.astype(np.int32)):
        start = np.arange(len(logs), dtype=np.int32)[:, None, None] * np.int32(len(turn))
        fit += np.ascontiguousarray(logs[:, account]).take(start + join(arrival[parents][..., None], arrival))
        if renewal:
            fit += renewal.logs(seen[:, account], schedule.visited[account], arrival[parents])[..., arrival]
    for position in range(parents.shape[1]):  # not with itself, and each pair once
        np.put_along_axis(fit[:, position], parents[:, : position + 1], IMPOSSIBLE, axis=1)
    fit[..., ~schedule.varies] = fit[~schedule.varies[parents]] = IMPOSSIBLE
    flat = fit.reshape(len(logs), parents.shape[1] * inputs)
    top = largest(flat, _PAIRS)
    pair = np.sort(np.stack([pick(parents, top // inputs), top % inputs], axis=2), axis=2)
    return np.dstack([np.full_like(top, shape), pair, pair[..., 1]]), pick(flat, top)


def _weighed(rules: Ints, fit: Floats, sudden: Floats, kind: Ints, schedule: Schedule) -> Leading:
    """An untargeted output is shown at steady rates, or comes and goes for reasons outside the study."""
    priors, unseen_causes, leaning = RulePriors(schedule.inputs), 0.2, np.zeros(len(fit))
    any_change = np.logaddexp(sudden[:, 0], sudden[:, 1] - 2)
    for _ in range(8):
        untargeted = np.logaddexp(np.log(1 - unseen_causes), np.log(unseen_causes) + any_change)
        evidence = fit + pick(sudden, (rules[..., 0] == NOT).astype(int)) + (leaning - untargeted)[:, None]
        evidence = np.where(fit > IMPOSSIBLE / 2, np.maximum(evidence, IMPOSSIBLE / 4), IMPOSSIBLE).astype(
            np.float32
        )
        none, given_some = priors.posterior(rules, evidence)
        priors.learn_shapes(rules, given_some * (1 - none[:, None]))
        # A kind of output that is seldom targeted on this service needs more evidence.
        usual = np.clip(none.mean(), 0.02, 0.98)
        among = ((np.bincount(kind, none)[kind] - none + 5 * usual) / (np.bincount(kind)[kind] + 4)).clip(
            0.02, 0.98
        )
        leaning = np.minimum(np.log((1 - among) / among * usual / (1 - usual)), 0)
        unseen_causes = float(
            (none @ np.exp(np.log(unseen_causes) + any_change - untargeted) + 4) / (none.sum() + 20)
        )
    return Leading(rules, evidence, *priors.refined(rules, evidence, np.flatnonzero(none < 0.99)))


def _tests(leading: Leading, fit: Floats, schedule: Schedule) -> Ints:
    """Rows of output, shape, tested input and partner: the best rule's inputs, and the best one alone."""
    outputs = np.arange(len(fit))
    best = leading.given_some.argmax(axis=1)
    shape, a, b, _ = leading.rules[outputs, best].T
    real, pair = fit[outputs, best] > 0, np.isin(shape, (AND, OR))
    alone, single = leading.rules[:, 0, 1], np.full_like(shape, ONE)
    # An input can be tested given another only where each was drawn by itself.
    given = real & pair & bool(schedule.draws)
    listed = [
        np.column_stack(columns)[wanted]
        for wanted, columns in (
            (real & ~pair, (outputs, shape, a, a)),
            (fit[:, 0] > 0, (outputs, single, alone, alone)),
            (real & pair, (outputs, single, a, a)),
            (real & pair, (outputs, single, b, b)),
            (given, (outputs, shape, a, b)),
            (given, (outputs, shape, b, a)),
        )
    ]
    return np.unique(np.vstack(listed), axis=0)


def _tables(odds: Floats, tests: Ints, timing: Timing, schedule: Schedule, *, ends: bool) -> Floats:
    logs = timing.logs(odds, backwards=ends)
    for shape, join in _JOIN.items():
        rows = tests[:, 1] == shape
        onset = join(schedule.arrival.T[tests[rows, 3]][..., None], np.arange(schedule.rounds + 1))
        logs[rows] = np.take_along_axis(logs[rows], onset, axis=2)
    return logs


def _concluded(
    leading: Leading, tests: Ints, tails: Floats, weights: Floats, schedule: Schedule, share: float
) -> SteppedFindings:
    outputs, shape, tested, _ = tests.T
    inputs, part = max(1, schedule.distinct), np.array([_SHARES[each] for each in (ONE, NOT, AND, OR)])
    own = within_share(
        tails * np.where(np.isin(shape, (AND, OR)), inputs * (inputs - 1), inputs) / part[shape], share
    )
    p = np.ones(len(leading.rules))
    np.minimum.at(p, outputs, own)
    q = q_values(p, weights)
    confirmed = q <= FALSE_DISCOVERY_RATE
    passed = confirmed[outputs] & (
        (own <= p[outputs])
        | (own / weights[outputs] <= (p / weights)[confirmed].max(initial=0)) & (own <= FALSE_DISCOVERY_RATE)
    )
    # Once one input of a pair is proven, the other pays only for having been chosen as its partner.
    first = set(zip(outputs[passed].tolist(), tested[passed].tolist(), strict=True))
    partnered = np.array([(output, partner) in first for output, _, _, partner in tests.tolist()], dtype=bool)
    passed |= partnered & np.isin(shape, (AND, OR)) & (2 * inputs * tails <= FALSE_DISCOVERY_RATE)
    proven: list[list[int]] = [[] for _ in p]
    for output, index in sorted(set(zip(outputs[passed].tolist(), tested[passed].tolist(), strict=True))):
        proven[output].append(index)
    return SteppedFindings(leading, p, q, proven)


def _weights(seen: Bools, visited: Bools) -> Floats:
    """Each output's part of the level: little, unless it comes and goes in runs.

    No schedule is needed for that.
    """
    weights = np.empty(len(seen))
    for batch in batches(len(seen), visited.size):
        shown = seen[batch].astype(np.float32)
        swing = (
            shown - shown.sum(axis=2, keepdims=True) / np.maximum(visited.sum(axis=1, keepdims=True), 1)
        ) * visited
        runs = (swing[..., 1:] * swing[..., :-1]).sum(axis=(1, 2)) / (
            (swing**2).sum(axis=(1, 2)) + 1e-6
        ) + 1 / visited.shape[1]
        witnesses = swing.any(axis=2).sum(axis=1)
        weights[batch] = np.where(
            witnesses > 1, np.clip(runs * np.sqrt(witnesses * visited.shape[1]) / 2, 0.15, 1), 0.01
        )
    return weights
