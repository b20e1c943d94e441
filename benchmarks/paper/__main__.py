"""Print each experiment's table, and draw the plots."""

from __future__ import annotations

import argparse
from pathlib import Path

from benchmarks.paper.experiments import (
    accuracy,
    calibration,
    nothing,
    overlap,
    planning,
    prices,
    scaling,
    speed,
)
from benchmarks.paper.growth import growing
from benchmarks.paper.plots import PLOTS
from benchmarks.paper.rounds import designs, stepping, watching

EXPERIMENTS = {
    run.__name__: run
    for group in (
        (designs, stepping, watching, growing),
        (accuracy, scaling, overlap, calibration, nothing, prices, planning, speed),
    )
    for run in group
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="EXPERIMENT", help=f"{', '.join(EXPERIMENTS)} (default: all)"
    )
    parser.add_argument(
        "--plots", type=Path, default=Path(__file__).parents[2] / "docs" / "images", metavar="DIR"
    )
    options = parser.parse_args()
    if unknown := set(options.names) - set(EXPERIMENTS):
        parser.error(f"no such experiment: {', '.join(sorted(unknown))}")
    for name in options.names or EXPERIMENTS:
        print(f"\n{name}: {EXPERIMENTS[name].__doc__}", flush=True)
        table = EXPERIMENTS[name]()
        print(table.round(3).to_string(index=False, na_rep=""), flush=True)
        if name in PLOTS:
            options.plots.mkdir(parents=True, exist_ok=True)
            PLOTS[name](table).savefig(options.plots / f"{name}.png", dpi=100)


if __name__ == "__main__":
    main()
