"""Which rule each output follows in a stepped study, and the test of each input that the rule names.

Null: the output's sightings do not depend on when the tested input arrived. Statistic: the sum over accounts
of the log odds of an onset (or an end) at that round, or in a pair at the later or earlier of it and the
partner's, which is held fixed. That is `schedule_tail`, so a wrong model only costs power.

The tables' model is learnt from outputs that are chosen without the schedule, so that it has no say in them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, batches, pick
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values, within_share
from xray_core.engine.proof.schedule_test import best_tail
from xray_core.engine.rules.inference import IMPOSSIBLE, Leading
from xray_core.engine.rules.priors import RulePriors
from xray_core.engine.rules.shapes import AND, ARITY, NOT, ONE, OR
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.candidates import ATTRACTING, JOIN, attracting, singles
from xray_core.engine.stepped.crowd_onsets import is_crowd
from xray_core.engine.stepped.onsets import onsets
from xray_core.engine.stepped.second_inputs import Renewal
from xray_core.engine.stepped.timing import Timing, TimingEvidence, fits_at_any_pace, fits_by_luck, scores

_SHARES = {ONE: 0.88, NOT: 0.06, AND: 0.03, OR: 0.03}  # of the significance level. In all, one.


@dataclass(frozen=True)
class SteppedFindings:
    leading: Leading
    alone: Floats  # each output's p-value, were this the study's only look
    p: Floats
    q: Floats
    proven: list[list[int]]


def find_rules(counts: Floats, schedule: Schedule, seed: int, share: float) -> SteppedFindings:
    """`counts` is outputs by accounts by rounds. `share` is the part of the level that may be spent."""
    seen = _sightings(counts, schedule.visited)
    weights = _weights(seen, schedule.visited)
    crowd = onsets(seen, schedule.visited) if is_crowd(schedule.visited) else None
    if crowd:  # its model tells better than runs do which outputs start at all, and it sees no schedule
        starting = np.exp(-np.logaddexp(0, 1 - crowd.sudden))
        weights = np.maximum(starting, np.where(weights < 1, np.minimum(weights, tuning.LEAST_WEIGHT), 1))
    may_start, may_end = _teachers(seen, weights, schedule.visited)
    size = max(150, tuning.TIMING_CELLS // schedule.inputs)
    if crowd:
        size = min(size, max(50, tuning.TIMING_CELLS // schedule.accounts))
    timed = np.random.default_rng(seed % 2**64).permutation(may_start)[:size]
    rising, falling = _worth_weighing(seen, schedule)
    rising = np.union1d(rising, timed)
    sample = np.searchsorted(rising, timed)
    starts = crowd.of(rising) if crowd else onsets(seen[rising], schedule.visited, seen[may_start])
    backwards = seen[..., ::-1]  # an end is a start, backwards
    stops = onsets(backwards[falling], schedule.visited[:, ::-1], backwards[may_end])
    timings = TimingEvidence(starts.odds[sample], starts.sudden[sample], schedule)
    timing = timings.learnt_from(np.ones(schedule.inputs, bool))
    alone = scores(timing.logs(starts.odds[sample]), schedule)
    sure = alone.max(axis=1) > tuning.SURE
    renewal = Renewal.learnt(
        seen[rising[sample[sure]]], schedule.visited, schedule.arrival.T[alone[sure].argmax(axis=1)]
    )

    rules = np.zeros((len(seen), ATTRACTING + tuning.NEGATED, 4), np.int32)
    fit, sudden = np.full(rules.shape[:2], IMPOSSIBLE), np.full((len(seen), 2), IMPOSSIBLE)
    luck = np.zeros_like(sudden)  # like `sudden`, for starts and for ends
    for batch in batches(len(rising), tuning.PARENTS * schedule.inputs):
        rows, odds = rising[batch], starts.odds[batch]
        listed = attracting(odds, timing, seen[rows], schedule, renewal)
        rules[rows, :ATTRACTING], fit[rows, :ATTRACTING] = listed.rules, listed.fit
        luck[rows, 0] = fits_by_luck(timing.logs(odds), schedule).max(axis=1, initial=0)
    ending = singles(NOT, fits_at_any_pace(stops.odds, timing, schedule, backwards=True), tuning.NEGATED)
    rules[falling, ATTRACTING:], fit[falling, ATTRACTING:] = ending.rules, ending.fit
    luck[falling, 1] = fits_by_luck(timing.logs(stops.odds, backwards=True), schedule).max(axis=1, initial=0)
    sudden[rising, 0], sudden[falling, 1] = starts.sudden, stops.sudden
    # A cause outside the study may keep to the same stretch of rounds as an input, so that earns no credit.
    sudden += luck
    fit -= pick(luck, (rules[..., 0] == NOT).astype(int))
    kind = np.zeros(len(seen), int)
    sightings = np.digitize(seen[rising].sum(axis=(1, 2)), tuning.SIGHTINGS)
    kind[rising] = np.digitize(sudden[rising, 0], tuning.SUDDENNESS) + 4 * sightings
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
    return _concluded(leading, tests, tails, weights, schedule, share)


def _sightings(counts: Floats, visited: Bools) -> Bools:
    """Whether each visit showed the output or, if nearly all did, showed it more often than is usual."""
    seen = counts > 0
    early = visited & (visited.cumsum(axis=1) <= tuning.FIRST_VISITS)
    usual = np.minimum(seen.sum(axis=(1, 2)) / visited.sum(), seen[:, early].mean(axis=1))
    for output in np.flatnonzero(usual >= tuning.NEARLY_ALWAYS).tolist():
        shown = counts[output][visited]
        more = counts[output] > np.sqrt(shown).mean() ** 2
        if more.sum() >= (1 - tuning.NEARLY_ALWAYS) * len(shown) and (shown[shown > 0] != shown.max()).any():
            seen[output] = more
    return seen


def _teachers(seen: Bools, weights: Floats, visited: Bools) -> tuple[Ints, Ints]:
    """The outputs from which to learn what starts look like, and ends. The schedule plays no part."""
    in_runs, turn = weights >= tuning.IN_RUNS, visited.cumsum(axis=1)
    lateness = (turn - (turn[:, -1:] + 1) / 2) * visited
    dwindles = np.einsum("oat,at->o", seen, lateness) < 0
    are_few = len(seen) <= tuning.ALL_WEIGHED and not is_crowd(visited)
    return np.flatnonzero(in_runs | are_few), np.flatnonzero(in_runs & dwindles)


def _worth_weighing(seen: Bools, schedule: Schedule) -> tuple[Ints, Ints]:
    """The outputs that may start when an input arrives, and those that may end, by plain correlation."""
    age = schedule.ages
    visited = schedule.visited.astype(np.float32)

    def unit(values: Floats) -> Floats:
        """Less each round's mean and then each account's, scaled to a length of one."""
        by_round = np.einsum("oat,at->ot", values, visited) / np.maximum(visited.sum(axis=0), 1)
        values = (values - by_round[:, None]) * visited
        by_account = np.einsum("oat->oa", values) / np.maximum(visited.sum(axis=1), 1)
        flat = ((values - by_account[..., None]) * visited).reshape(len(values), -1)
        return np.asarray(flat / (np.linalg.norm(flat, axis=1, keepdims=True) + 1e-3))

    curves = unit(np.concatenate([age >= 0, (age >= 0) * 0.7 ** np.maximum(age, 0)]).astype(np.float32))
    up, down = np.zeros((2, len(seen)))
    for batch in batches(len(seen), max(len(curves), visited.size)):
        z = unit(seen[batch].astype(np.float32)) @ curves.T * np.sqrt(schedule.visited.sum())
        up[batch], down[batch] = z.max(axis=1), -z[:, : schedule.inputs].min(axis=1)
    luck = np.sqrt(2 * np.log(2 * schedule.inputs))
    several = seen.any(axis=2).sum(axis=1) > 1
    rising = np.ones(len(seen), bool) if len(seen) <= tuning.ALL_WEIGHED else several & (up > luck + 0.3)
    return np.flatnonzero(rising), np.flatnonzero(several & (down > np.maximum(0.8 * up, luck)))


def _weighed(rules: Ints, fit: Floats, sudden: Floats, kind: Ints, schedule: Schedule) -> Leading:
    """An untargeted output is shown at steady rates, or comes and goes for reasons outside the study."""
    priors, unseen_causes, leaning = RulePriors(schedule.inputs), 0.2, np.zeros(len(fit))
    any_change, possible = np.logaddexp(sudden[:, 0], sudden[:, 1] - 2), fit > IMPOSSIBLE / 2
    for _ in range(8):
        untargeted = np.logaddexp(np.log(1 - unseen_causes), np.log(unseen_causes) + any_change)
        evidence = fit + pick(sudden, (rules[..., 0] == NOT).astype(int)) + (leaning - untargeted)[:, None]
        evidence = np.where(possible, np.maximum(evidence, IMPOSSIBLE / 4), IMPOSSIBLE).astype(np.float32)
        none, given_some = priors.posterior(rules, evidence)
        priors.learn_shapes(rules, given_some * (1 - none[:, None]))
        # A kind of output that is seldom targeted on this service needs more evidence.
        usual = np.clip(none.mean(), 0.02, 0.98)
        others_of_its_kind = np.bincount(kind, none)[kind] - none
        among = ((others_of_its_kind + 5 * usual) / (np.bincount(kind)[kind] + 4)).clip(0.02, 0.98)
        leaning = np.minimum(np.log((1 - among) / among * usual / (1 - usual)), 0)
        changed_anyway = none @ np.exp(np.log(unseen_causes) + any_change - untargeted)
        unseen_causes = float((changed_anyway + 4) / (none.sum() + 20))
    return Leading(rules, evidence, *priors.refined(rules, evidence, np.flatnonzero(none < 0.99)))


def _tests(leading: Leading, fit: Floats, schedule: Schedule) -> Ints:
    """Rows of output, shape, tested input and partner: the best rule's inputs, and the best one alone."""
    outputs = np.arange(len(fit))
    small = ARITY[leading.rules[..., 0]] < 3  # no part of the level is kept for rules of three
    best = np.where(small, leading.given_some, -1).argmax(axis=1)
    likeliest = leading.given_some.argmax(axis=1)
    triple, members = ~small[outputs, likeliest], leading.rules[outputs, likeliest, 1:].T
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
            *((triple, (outputs, single, each, each)) for each in members),
            (given, (outputs, shape, a, b)),
            (given, (outputs, shape, b, a)),
        )
    ]
    return np.unique(np.vstack(listed), axis=0)


def _tables(odds: Floats, tests: Ints, timing: Timing, schedule: Schedule, *, ends: bool) -> Floats:
    logs = timing.logs(odds, backwards=ends)
    for shape, join in JOIN.items():
        rows = tests[:, 1] == shape
        onset = join(schedule.arrival.T[tests[rows, 3]][..., None], np.arange(schedule.rounds + 1))
        logs[rows] = np.take_along_axis(logs[rows], onset, axis=2)
    return logs


def _concluded(
    leading: Leading, tests: Ints, tails: Floats, weights: Floats, schedule: Schedule, share: float
) -> SteppedFindings:
    """An output's p-value is the least of its tests', each divided by its rule's part of the level.

    The parts of all possible tests add up to one, so that is valid however these were chosen. `proven` has no
    error rate of its own: it lists the inputs whose test would have confirmed the output, and their partners.
    """
    outputs, shape, tested, _ = tests.T
    inputs, paired = max(1, schedule.distinct), np.isin(shape, (AND, OR))
    possible = np.where(paired, inputs * (inputs - 1), inputs)  # tests of that shape
    part = np.array([_SHARES[each] for each in (ONE, NOT, AND, OR)])[shape]
    alone = np.ones(len(leading.rules))
    np.minimum.at(alone, outputs, tails * possible / part)
    own, p = within_share(tails * possible / part, share), within_share(alone, share)
    q = q_values(p, weights)
    confirmed = q <= FALSE_DISCOVERY_RATE
    weakest_confirmed = (p / weights)[confirmed].max(initial=0)
    would_confirm = (own / weights[outputs] <= weakest_confirmed) & (own <= FALSE_DISCOVERY_RATE)
    passed = confirmed[outputs] & ((own <= p[outputs]) | would_confirm)
    # Once one input of a pair is proven, the other pays only for having been chosen as its partner.
    first = set(zip(outputs[passed].tolist(), tested[passed].tolist(), strict=True))
    partnered = np.array([(output, partner) in first for output, _, _, partner in tests.tolist()], dtype=bool)
    passed |= partnered & paired & (within_share(2 * inputs * tails, share) <= FALSE_DISCOVERY_RATE)
    proven: list[list[int]] = [[] for _ in p]
    for output, index in sorted(set(zip(outputs[passed].tolist(), tested[passed].tolist(), strict=True))):
        proven[output].append(index)
    return SteppedFindings(leading, alone, p, q, proven)


def _weights(seen: Bools, visited: Bools) -> Floats:
    """Each output's part of the level: little, unless it comes and goes in runs.

    No schedule is needed for that, so a p-value is as valid given its weight.
    """
    weights, rounds = np.empty(len(seen)), visited.shape[1]
    visits = np.maximum(visited.sum(axis=1, keepdims=True), 1)
    for batch in batches(len(seen), visited.size):
        shown = seen[batch].astype(np.float32)
        swing = (shown - shown.sum(axis=2, keepdims=True) / visits) * visited
        lagged = (swing[..., 1:] * swing[..., :-1]).sum(axis=(1, 2))
        autocorrelation = lagged / ((swing**2).sum(axis=(1, 2)) + 1e-6) + 1 / rounds  # less its bias
        witnesses = swing.any(axis=2).sum(axis=1)
        z = autocorrelation * np.sqrt(witnesses * rounds)
        weights[batch] = np.where(witnesses > 1, np.clip(z / 2, 0.15, 1), 0.01)
    return weights
