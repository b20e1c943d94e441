"""Time `xray analyze` on large tables: python benchmarks/analysis.py

A million prices are timed beside pandas reading the same file, and a large stepped study beside the largest
published fixed one. The ratios are of processor time, so other work on the machine hardly moves them.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

OUTPUTS, TARGETED = 20_000, 0.15
PRICE_RATIO, STEPPED_RATIO, MOST_MEGABYTES = 8, 3, 1500
XRAY = [sys.executable, "-m", "xray_core"]


class Timed(NamedTuple):
    seconds: float
    megabytes: float
    confirmed: int


def analysed(folder: Path, table: str = "findings") -> Timed:
    if sys.platform == "win32":
        sys.exit("Windows does not report a child's peak memory. Run this on Linux or macOS.")
    with tempfile.TemporaryFile() as out:
        process = subprocess.Popen([*XRAY, "analyze", folder, "--json"], stdout=out)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(status)
        out.seek(0)
        confirmed = sum(row["confirmed"] for row in json.load(out)[table])
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Timed(usage.ru_utime + usage.ru_stime, megabytes, confirmed)


def planned(folder: Path, inputs: int, accounts: int, *flags: str) -> pd.DataFrame:
    """Accounts by inputs: the round from which each is held, or infinity."""
    folder.mkdir()
    listed = folder / "inputs.txt"
    listed.write_text("".join(f"input-{index}\n" for index in range(inputs)))
    size = ["--inputs", str(listed), "--accounts", str(accounts), "--seed", "1", *flags]
    subprocess.run([*XRAY, "plan", *size, "--out", folder], check=True, capture_output=True)
    placement = pd.read_csv(folder / "placement.csv")
    placement["from_round"] = placement.get("from_round", 1)
    return placement.pivot_table("from_round", "account", "input").fillna(np.inf)


def write_prices(folder: Path) -> None:
    """50 accounts see 2,000 prices in 10 rounds. One product in twenty is 5% dearer with an input."""
    rng = np.random.default_rng(1)
    held = planned(folder, 10, 50)
    account, product, turn = np.indices((50, 2000, 10)).reshape(3, -1)
    dearer = (product % 20 == 0) & (held.to_numpy()[account, product // 20 % 10] == 1)
    price = (rng.lognormal(3, 1, (2000, 1)) * rng.lognormal(0, 0.02, (2000, 10)))[product, turn]
    value = pd.Series(price * np.where(dearer, 1.05, 1)).map("${:.2f}".format)
    names = pd.Index([f"product-{index}" for index in range(2000)])
    table = pd.DataFrame({"account": held.index[account], "output": names[product], "round": turn + 1})
    minutes = 1440 * turn + rng.permutation(50)[account]
    stamps = pd.date_range("2026-01-01", periods=14_400, freq="min").strftime("%Y-%m-%dT%H:%M:%SZ")[minutes]
    table.assign(value=value, currency="USD", time=stamps).to_csv(folder / "observations.csv", index=False)


def write_sightings(folder: Path, held: pd.DataFrame, rounds: int, rate: float) -> None:
    """An output that reaches an account is shown there `rate` times a visit, on average."""
    rng = np.random.default_rng(1)
    aimed = rng.random(OUTPUTS) < TARGETED
    since = np.where(aimed, held.to_numpy()[:, rng.integers(held.shape[1], size=OUTPUTS)], 0)
    reached = rng.random(since.shape) < np.where(aimed, 0.8, rng.random(OUTPUTS) ** 2)
    visits = []
    for number in range(1, rounds + 1):
        counts = rng.poisson(rate * reached * (since <= number))
        account, output = np.nonzero(counts)
        seen = {"account": held.index[account], "output": output, "count": counts[account, output]}
        visits.append(pd.DataFrame(seen).assign(round=number))
    pd.concat(visits).to_csv(folder / "observations.csv", index=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        prices, fixed, stepped = (Path(scratch, name) for name in ("prices", "fixed", "stepped"))
        write_prices(prices)
        start = time.process_time()
        pd.read_csv(prices / "observations.csv")
        reading = time.process_time() - start
        priced = analysed(prices, "prices")
        write_sightings(fixed, planned(fixed, 327, 119), 1, 3)
        write_sightings(stepped, planned(stepped, 100, 12, "--stepped", "--rounds", "30"), 30, 0.7)
        at_once, in_steps = analysed(fixed), analysed(stepped)
    print(f"pandas reads a million prices in {reading:.2f} s")
    for name, timed in (("prices", priced), ("fixed", at_once), ("stepped", in_steps)):
        print(f"{name}: {timed.seconds:.1f} s, {timed.megabytes:.0f} MB, {timed.confirmed:,} confirmed")
    ratios = priced.seconds / reading, in_steps.seconds / at_once.seconds
    print(f"prices against pandas: {ratios[0]:.1f} (target {PRICE_RATIO})")
    print(f"stepped against fixed: {ratios[1]:.1f} (target {STEPPED_RATIO})")
    sys.exit(ratios[0] > PRICE_RATIO or ratios[1] > STEPPED_RATIO or in_steps.megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    main()
