"""Stepped audits of simulated people: python -m benchmarks.crowds [power|planner|speed]...

`power` gives the share of the targeting that is confirmed, and the false findings when a step makes people
give up. `planner` checks the number of people that `xray volunteers plan` advises. `speed` times a study of
1,000 people beside a fixed analysis of the same rows, in processor time.
"""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import xray_core
from benchmarks.analysis import MOST_MEGABYTES, analysed, planned
from xray_core.engine.arrays import Bools, Ints
from xray_core.engine.planning import people

OUTPUTS, TARGETED = 300, 15
SPEED_RATIO = 5


def sightings(
    rng: np.random.Generator, arrival: Ints, days: int, gain: float, quits: float
) -> tuple[Bools, Bools]:
    """Outputs by people by days, and who shared on which day. `quits` give up when the last step is due."""
    count, inputs = arrival.shape
    day = np.arange(days)
    ends = np.where(rng.random(count) < people.GIVE_UP, rng.integers(1, days, count), days)
    ends = np.where(rng.random(count) < quits, np.minimum(ends, arrival[:, -1]), ends)
    shared = (day < ends[:, None]) & (rng.random((count, days)) > people.MISSED_DAYS)
    did = (rng.random((inputs, count, 1)) > people.SKIPPED_STEPS) & (arrival.T[..., None] <= day)
    has = did | (rng.random((inputs, count, 1)) < people.HAD_IT)
    chance = rng.exponential(0.2, (OUTPUTS, count, 1)) * (rng.random((OUTPUTS, count, 1)) < 0.25)
    reached = rng.random((TARGETED, count, 1)) < people.REACHED
    chance = chance * rng.uniform(0.5, 1.5, (OUTPUTS, 1, days))
    chance[:TARGETED] += gain * (has[np.arange(TARGETED) % inputs] & reached)
    return (rng.random(chance.shape) < chance) & shared, shared


def audit(
    seed: int, count: int | None, inputs: int, days: int, gain: float = people.SHOWN, quits: float = 0
) -> xray_core.Analysis:
    names = [f"step-{index:02}" for index in range(inputs)]
    placement = xray_core.plan(names, count, seed=seed, stepped=True, rounds=days, people=True)
    arrival = placement.pivot_table("from_round", "account", "input")
    seen, shared = sightings(np.random.default_rng(seed), arrival.to_numpy(int) - 1, days, gain, quits)
    output, person, day = np.nonzero(np.concatenate([seen, shared[None]]))
    outputs = pd.Index([*map(str, range(OUTPUTS)), ""])
    rows = {"account": arrival.index[person], "round": day + 1, "output": outputs[output]}
    return xray_core.analyze(placement, pd.DataFrame(rows))


def share_confirmed(count: int | None, inputs: int, days: int, audits: int) -> tuple[int, float]:
    found = 0
    for seed in range(audits):
        result = audit(seed, count, inputs, days)
        proven = dict(zip(result.findings["output"], result.findings["proven"], strict=True))
        found += sum(proven.get(str(k)) == [f"step-{k % inputs:02}"] for k in range(TARGETED))
    return result.placement["account"].nunique(), found / (audits * TARGETED)


def power() -> None:
    for count in (40, 60, 100):
        print(f"{count} people, 6 steps, 7 days: {share_confirmed(count, 6, 7, 20)[1]:.0%} confirmed")
    for quits in (0, 0.2, 0.5):
        results = [audit(seed, 100, 6, 7, gain=0, quits=quits) for seed in range(100)]
        outputs = sum(each.findings["confirmed"].any() for each in results)
        effects = sum(each.effects["confirmed"].any() for each in results)
        named = sum(any("dropped out once 'step-05'" in note for note in each.notes) for each in results)
        print(
            f"No targeting, {quits:.0%} quit at one step. Of 100 audits, {outputs} confirm an output, "
            f"{effects} an effect, and {named} name the step"
        )


def planner() -> None:
    for inputs, days in ((2, 3), (6, 4), (3, 7), (6, 7), (14, 7), (6, 14), (24, 14), (10, 28)):
        count, share = share_confirmed(None, inputs, days, 12)
        print(f"{inputs} steps in {days} days: {count} people confirm {share:.0%}")


def write_ranked_pages(folder: Path) -> None:
    """1,000 people share 20 of 500 outputs a day, for 14 days. Forty outputs follow a step."""
    rng, held = np.random.default_rng(1), planned(folder, 10, 1000, "--stepped", "--rounds", "14")
    popular, pages = rng.lognormal(0, 1, 500), []
    for day in range(1, 15):
        weights = np.tile(popular, (len(held), 1))
        weights[:, :40] += 12 * (held.to_numpy()[:, np.arange(40) % 8] <= day)
        top = np.argsort(rng.exponential(size=weights.shape) / weights, axis=1)[:, :20]
        person, rank = np.nonzero(np.broadcast_to(rng.random((len(held), 1)) > people.MISSED_DAYS, top.shape))
        page = {"account": held.index[person], "output": top[person, rank], "rank": rank + 1}
        pages.append(pd.DataFrame(page).assign(round=day))
    pd.concat(pages).to_csv(folder / "observations.csv", index=False)


def speed() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        recorded, bare, fixed = (Path(scratch, name) for name in ("recorded", "bare", "fixed"))
        write_ranked_pages(recorded)
        for folder in (bare, fixed):
            shutil.copytree(recorded, folder, ignore=shutil.ignore_patterns("design.json"))
        placement = pd.read_csv(fixed / "placement.csv")
        early = placement.assign(input=placement["input"].where(placement.pop("from_round") <= 7, ""))
        early.drop_duplicates().to_csv(fixed / "placement.csv", index=False)
        timings = {folder.name: analysed(folder) for folder in (fixed, recorded, bare)}
    for name, timed in timings.items():
        ratio = timed.seconds / timings["fixed"].seconds
        print(f"{name}: {timed.seconds:.1f} s ({ratio:.1f} times), {timed.megabytes:.0f} MB")
        if ratio > SPEED_RATIO or timed.megabytes > MOST_MEGABYTES:
            sys.exit(f"The targets are {SPEED_RATIO} times and {MOST_MEGABYTES} MB.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (power, planner, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
