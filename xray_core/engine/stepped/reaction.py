"""How soon a service reacted to an input, and how long that lasted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Floats, Ints

_FEWEST_VISITS = 12  # for a point of the curve


@dataclass(frozen=True)
class Reaction:
    before: float
    curve: list[float]  # by rounds since the arrival
    after: int  # rounds until it was halfway to its peak
    lasted: int | None  # rounds for which it stayed there, unless it did for as long as the curve goes


def reaction(values: Floats, onsets: Ints) -> Reaction | None:
    """`values` is series by rounds, or NaN, and `onsets` has the round of each series' input."""
    age, known = np.arange(values.shape[1]) - onsets[:, None], ~np.isnan(values)
    earlier, later = known & (age < 0), known & (age >= 0)
    visits = np.bincount(age[later], minlength=1)
    # Only the accounts that got the input early are followed for long, so the curve ends where few are left.
    length = int(np.append(visits < max(_FEWEST_VISITS, visits[0] / 4), True).argmax())
    if length < 2 or not earlier.any():
        return None
    before = float(values[earlier].mean())
    curve = np.bincount(age[later], values[later])[:length] / visits[:length]
    if curve.max() <= before:
        return None
    strong = np.flatnonzero(curve >= (before + curve.max()) / 2)
    lasted = int(strong[-1] - strong[0] + 1) if strong[-1] < length - 1 else None
    return Reaction(before, curve.tolist(), int(strong[0]), lasted)
