"""Sizes and their intervals, against SciPy and against leaving out one account at a time."""

import numpy as np
import pytest
from scipy import linalg, stats

from xray_core.engine.effects.effect_sizes import fit_sizes, student


def centred(values):
    return values - values.mean(axis=-1, keepdims=True)


def study(accounts, visits=1, rows=1, seed=0):
    """An effect of 0.5 in half of the accounts, each of which also has a level of its own."""
    rng = np.random.default_rng(seed)
    witness = np.repeat(np.arange(accounts), visits)
    x = centred((witness % 2).astype(float))
    noise = rng.normal(size=(rows, accounts))[:, witness] + rng.normal(size=(rows, len(x)))
    return centred(0.5 * x + noise), np.tile(x, (rows, 1, 1)), witness


def test_the_sizes_are_those_of_least_squares_on_what_was_measured():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(3, 30)), rng.normal(size=30)
    y[:4] = np.nan
    sizes, expected = fit_sizes(y[None], x[None]), linalg.lstsq(x.T[4:], y[4:])[0]
    assert sizes.effect[0] == pytest.approx(expected)
    assert sizes.errors[0] == pytest.approx(y - expected @ x, nan_ok=True)


@pytest.mark.parametrize("visits", [1, 5])
def test_the_margin_is_the_jackknifes(visits):
    y, x, witness = study(12, visits)
    sizes = fit_sizes(y, x, witness if visits > 1 else None)
    effect = sizes.effect[0, 0]
    without = [linalg.lstsq(x[0].T[witness != one], y[0, witness != one])[0][0] for one in range(12)]
    error = np.sqrt(((without - effect) ** 2).sum())
    assert stats.t.ppf(0.975, 11) * error <= sizes.margin[0, 0] <= stats.t.ppf(0.975, 6) * error


def test_accounts_that_are_all_alike_leave_room_for_an_exception_on_either_side():
    _, x, _ = study(12)
    margin = fit_sizes(0.5 * x[:, 0], x).margin[0, 0]
    assert margin == pytest.approx(stats.t.ppf(0.975, 10) * np.sqrt(2) * 0.5 / 6, rel=0.01)


@pytest.mark.parametrize(("accounts", "visits"), [(8, 1), (40, 1), (12, 6)])
def test_at_least_nineteen_intervals_in_twenty_hold_the_true_size(accounts, visits):
    y, x, witness = study(accounts, visits, rows=4000)
    sizes = fit_sizes(y, x, witness if visits > 1 else None)
    assert 0.94 < (np.abs(sizes.effect - 0.5) <= sizes.margin).mean() < (0.995 if accounts < 10 else 0.98)


def test_a_misread_value_does_not_decide_the_size():
    y, x, _ = study(40)
    y = 0.5 * x[:, 0] + y / 100
    y[0, 1] += 100
    plain, guarded = (fit_sizes(centred(y), x, strays=strays).effect[0, 0] for strays in (False, True))
    assert plain > 5 and guarded == pytest.approx(0.5, abs=0.15)


def test_two_accounts_give_no_interval():
    assert np.isinf(fit_sizes(*study(2)[:2]).margin).all()


def test_students_point_is_as_close_as_it_says():
    freedom = np.arange(1, 500)
    error = np.abs(student(freedom) / stats.t.ppf(0.975, freedom) - 1)
    assert (error < np.where(np.isin(freedom, (2, 3)), 0.026, 0.01)).all()
