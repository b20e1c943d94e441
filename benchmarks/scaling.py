"""Time and memory of a whole `xray run` at ten times the usual size: python benchmarks/scaling.py

It runs on `catalogue_site`, whose number of outputs is an option. Ratios are given both as they are, and
after taking off what the smallest possible run costs, since start-up would flatter them.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

USUAL = {"accounts": 30, "rounds": 3, "outputs": 200}
TIMES = 10


def run(folder: Path, accounts: int, rounds: int, outputs: int) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    if sys.platform == "win32":
        sys.exit("Windows does not report a child's peak memory. Run this on Linux or macOS.")
    command = [sys.executable, "-m", "xray_core", "run", "--service", "catalogue", "--no-matching", "--json"]
    command += ["--accounts", str(accounts), "--rounds", str(rounds), "--option", f"outputs={outputs}"]
    path = os.pathsep.join([str(folder), str(Path(__file__).resolve().parent)])
    start = time.perf_counter()
    process = subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": path},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    assert process.stderr
    errors = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(errors.decode())
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        metadata = folder / "catalogue-1.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: catalogue\nVersion: 1\n")
        (metadata / "entry_points.txt").write_text("[xray]\ncatalogue = catalogue_site\n")
        floor, usual = run(folder, 8, 1, 20), run(folder, **USUAL)
        print(
            f"usual {USUAL}: {usual[0]:.1f} s, {usual[1]:.0f} MB; smallest: {floor[0]:.1f} s, "
            f"{floor[1]:.0f} MB"
        )
        worst = 0.0
        for name, size in USUAL.items():
            large = run(folder, **{**USUAL, name: size * TIMES})
            ratios = [a / b for a, b in zip(large, usual, strict=True)]
            net = [(a - c) / (b - c) for a, b, c in zip(large, usual, floor, strict=True)]
            worst = max(worst, *ratios)
            print(
                f"{TIMES} times the {name}: time x{ratios[0]:.1f} (net x{net[0]:.1f}), "
                f"memory x{ratios[1]:.1f} (net x{net[1]:.1f})"
            )
    sys.exit(worst > TIMES)


if __name__ == "__main__":
    main()
