"""Whether a share climbs, or sinks, over several rounds after an input, as in a feed that learns slowly.

Null and test are those of `schedule_tail`. Each account's own level is taken out, and a ramp is fitted from
every possible start. The rounds' means stay in: with a handful of accounts they hold more noise, and more of
the other accounts' reactions, than common drift. Drift then costs power, but cannot make a false finding.

Each length of ramp has a part of the level. An input's parts are learnt from the real rounds of the other
inputs, which its null holds fixed. A row's parts for a rise and for a fall are learnt without the schedule.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, softmax
from xray_core.engine.effects.changes import Changes, own_swings
from xray_core.engine.effects.measurements import Measurements
from xray_core.engine.proof.schedule_test import schedule_tail
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.timing import fits, fits_by_luck


def common_rows(numbers: Measurements, schedule: Schedule) -> Ints:
    """The rows that enough visits show for a ramp to be seen, chosen without the schedule."""
    visits = np.bincount(numbers.row, numbers.value > 0, numbers.rows) / schedule.visited.sum()
    commonest = np.argsort(-visits, kind="stable")[: tuning.RAMP_CELLS // schedule.visited.size]
    return np.sort(commonest[visits[commonest] >= tuning.COMMON])


def gradual_changes(values: Floats, schedule: Schedule) -> tuple[Changes, Floats]:
    """`values` is rows by accounts by rounds, or NaN. Also gives each row's chance of having ramps at all."""
    swing, known = own_swings(values)
    swing /= _noise(swing, known)
    fitted = [_fitted(swing, known, span) for span in tuning.RAMPS]
    logs = np.stack([logs for logs, _ in fitted])  # ramps by up or down by rows by accounts by arrivals
    at_any_round = np.logaddexp.reduce([sloping for _, sloping in fitted]) - np.log(len(fitted))
    flat = logs.reshape(-1, schedule.accounts, schedule.rounds + 1)
    evidence = (fits(flat, schedule) - fits_by_luck(flat, schedule)).reshape(*logs.shape[:3], -1)
    parts = _parts_by_ramp(evidence)[:, None, None] * _parts_by_direction(at_any_round)[..., None]
    weighed = evidence + np.log(parts)
    falls, rows, inputs = np.nonzero(weighed.max(axis=0) > 0)
    best = weighed.argmax(axis=0)[falls, rows, inputs]
    tails = schedule_tail(logs[best, falls, rows], inputs, schedule)
    # Whoever takes one-sided tails doubles them, which here the parts have paid for already.
    changes = Changes(rows, inputs, 1 - 2 * falls, tails / (2 * parts[best, falls, rows, inputs]))
    return changes, np.exp(-np.logaddexp(0, tuning.SLOPING - np.logaddexp.reduce(at_any_round)))


def ramp(rounds: int, span: float) -> Floats:
    """Arrivals (the last is never) by rounds: how far an effect has grown in the middle of each visit."""
    age = np.arange(rounds) - np.arange(rounds + 1)[:, None]
    return np.asarray(np.clip((age + 0.5) / span, 0, 1), dtype=np.float32)


def _noise(swing: Floats, known: Bools) -> Floats:
    """Each row's usual deviation, from the steps between visits, which a ramp hardly moves."""
    both = known[..., 1:] & known[..., :-1]
    steps = (np.diff(swing, axis=2) ** 2 * both).sum(axis=(1, 2)) / np.maximum(2 * both.sum(axis=(1, 2)), 1)
    anyhow = (swing**2).sum(axis=(1, 2)) / np.maximum(known.sum(axis=(1, 2)), 1)
    variance = np.where(both.any(axis=(1, 2)), steps, anyhow)
    return np.asarray(np.sqrt(tuning.WANDERING * variance + 1e-12)[:, None, None], dtype=np.float32)


def _fitted(swing: Floats, known: Bools, span: float) -> tuple[Floats, Floats]:
    """Up or down by rows: the log odds of each account's arrivals, and those of a ramp at any round."""
    curve, seen = ramp(swing.shape[2], span).T, known.astype(np.float32)
    contrast = seen @ curve**2 - (seen @ curve) ** 2 / np.maximum(seen.sum(axis=2, keepdims=True), 1)
    fit = np.stack([swing @ curve, -swing @ curve])
    by_height = np.stack([height * fit - height**2 * contrast / 2 for height in tuning.RAMP_HEIGHTS])
    highest = by_height.max(axis=(0, -1))[..., None]
    odds = np.exp(np.maximum(by_height - highest, -60)).mean(axis=0)
    mean = odds[..., :-1].mean(axis=-1, keepdims=True)
    logs = np.log((1 - tuning.UNMOVED) * np.minimum(odds / mean, 10 * swing.shape[2]) + tuning.UNMOVED)
    sloping = np.logaddexp(np.log(mean * (1 - tuning.UNMOVED)) + highest, np.log(tuning.UNMOVED))
    return logs, sloping.sum(axis=(2, 3))


def _parts_by_ramp(evidence: Floats) -> Floats:
    """Ramps by inputs, from ramps by up or down by rows by inputs. Each input's parts add up to one."""
    per_input = np.log1p(np.exp(np.minimum(evidence, 30), dtype=float).mean(axis=(1, 2)))
    from_others = per_input.sum(axis=1, keepdims=True) - per_input
    return _hedged(softmax(from_others.T).T, tuning.ANY_RAMP)


def _parts_by_direction(at_any_round: Floats) -> Floats:
    """Up or down by rows. The log odds are halved, since the noise is not as tame as the model has it."""
    prior = np.log([tuning.RISES, 1 - tuning.RISES])
    return _hedged(softmax(at_any_round.T / 2 + prior).T, tuning.ANY_DIRECTION)


def _hedged(belief: Floats, evenly: float) -> Floats:
    return np.asarray((1 - evenly) * belief + evenly / len(belief))
