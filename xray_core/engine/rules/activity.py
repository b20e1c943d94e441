"""How much each account was shown overall, whatever it holds: some were collected less than others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.design import Design

_FEWEST_OUTPUTS = 4.0  # with fewer, an output would explain itself away
_LIMIT = 30.0
_NOTABLE = 1.1


@dataclass(frozen=True)
class Activity:
    """Three factors for each account, all about 1 for a typical one."""

    exposure: Floats  # its chances to see an output at all
    volume: Floats  # its repeat displays of an output that it sees
    displays: Floats  # all its displays

    @classmethod
    def even(cls, accounts: int) -> Activity:
        return cls(*np.ones((3, accounts), np.float32))

    def uneven(self, design: Design) -> Bools:
        """The inputs whose holders were clearly shown more, or less, than the other accounts."""
        errors = np.sqrt(2 * np.log(200 * design.inputs))
        return np.asarray(self.advantage(np.stack([design.held.T, ~design.held.T]), errors).max(axis=0) > 1)

    def advantage(self, scopes: Bools, errors: float = 2.0) -> Floats:
        """How many times busier each scope's accounts are than the rest; 1 if luck would explain it."""
        accounts, logs = len(self.displays), np.log(self.displays)
        terms = np.column_stack([np.ones_like(logs), logs - logs.mean(), self.displays])
        size, lead, shown = (scopes.reshape(-1, accounts).astype(np.float32) @ terms).T
        ratio = shown * (accounts - size) / np.maximum(size * (self.displays.sum() - shown), 1e-6)
        clear = (lead > errors * logs.std() * np.sqrt(size * (1 - size / accounts))) & (ratio > _NOTABLE)
        return np.where(clear, ratio, np.float32(1)).reshape(scopes.shape[:-1])

    def could_explain(self, counts: Floats, scopes: Bools) -> Bools:
        """Outputs by rules: whether a busier scope's lead in displays is less than its advantage squared.

        How missed page loads turn into missed outputs differs between services. This holds for them all.
        """
        advantage = self.advantage(scopes)
        output, rule = np.nonzero(advantage > 1)
        inside, shown = scopes[output, rule], counts[output]
        lead = (shown * inside).sum(axis=1) * (~inside).sum(axis=1)
        rest = (shown * ~inside).sum(axis=1) * inside.sum(axis=1)
        explained = np.zeros(advantage.shape, bool)
        explained[output, rule] = lead < rest * advantage[output, rule] ** 2
        return explained


def widely_seen(counts: Floats, design: Design) -> Floats:
    """A first guess at which outputs are untargeted: those seen on both sides of every input."""
    seen, held = counts > 0, design.matrix[:, design.varies]
    inside = seen @ held
    rates = inside / held.sum(axis=0), (seen.sum(axis=1)[:, None] - inside) / (1 - held).sum(axis=0)
    evenness = (np.minimum(*rates) / np.maximum(*rates)).min(axis=1, initial=1)
    return np.asarray(np.clip((evenness - 0.1) / 0.15, 0, 1))


def measure_activity(counts: Floats, untargeted: Floats) -> Activity:
    """Estimate from the untargeted outputs alone, as an input with many outputs is no sign of activity."""
    if untargeted.sum() < _FEWEST_OUTPUTS:
        return Activity.even(counts.shape[1])
    seen = counts > 0
    return Activity(
        exposure=_exposure(seen, untargeted),
        volume=_shrunk(*_level(np.maximum(counts - 1, 0), seen, untargeted)),
        displays=np.exp(_level(counts, np.ones_like(seen), untargeted)[0], dtype=np.float32),
    )


def _exposure(seen: Bools, weights: Floats) -> Floats:
    """Fit P(seen) = 1 - exp(-rate of the output * exposure of the account) by alternating scoring steps."""
    accounts = seen.shape[1]
    rate = -np.log1p(-(seen.sum(axis=1) + 0.25) / (accounts + 0.5))
    logs = np.zeros(accounts)
    for _ in range(6):
        slope, information = _score(seen, np.outer(rate, np.exp(logs)))
        precision = weights @ information
        logs += np.clip((weights @ slope - logs) / (precision + 1), -1, 1)
        logs -= logs.mean()
        slope, information = _score(seen, np.outer(rate, np.exp(logs)))
        rate *= np.exp(np.clip(slope.sum(axis=1) / (information.sum(axis=1) + 1), -1, 1))
    return _shrunk(logs, precision)


def _score(seen: Bools, hazard: Floats) -> tuple[Floats, Floats]:
    hazard = np.clip(hazard, 1e-6, 20).astype(np.float32)
    chance = -np.expm1(-hazard)
    return (seen - chance) * hazard / chance, hazard**2 * (1 - chance) / chance


def _level(counts: Floats, counted: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """Fit count = output's mean * account's level on the `counted` cells. Gives log levels and precisions."""
    level = np.ones(counts.shape[1])
    for _ in range(3):
        mean = counts.sum(axis=1) / np.maximum(counted @ level, 1e-6)
        damped = weights / (1 + mean / 2)  # a loud output is still one witness
        expected = (damped * mean) @ counted
        level = (damped @ counts + 0.5) / (expected + 0.5)
    return np.log(level), expected * level


def _shrunk(logs: Floats, precision: Floats) -> Floats:
    """Keep only as much of the accounts' differences as sampling noise does not explain."""
    noise = 1 / (precision + 1)
    logs = logs - logs.mean()
    real = max(0.0, float(logs.var() - np.median(noise)))
    kept = np.exp(logs * real / (real + np.median(noise)))
    return np.asarray(np.clip(kept / kept.mean(), 1 / _LIMIT, _LIMIT), dtype=np.float32)
