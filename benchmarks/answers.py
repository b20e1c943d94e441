"""Time and memory of `xray analyze --text` for 100,000 answers of 100 words.

    python -m benchmarks.answers [fixed|stepped]

The words follow Zipf's law over a vocabulary of 30,000. One answer in five has a sum of money, and one in ten
a link. Each of the first five facts brings a word of its own into a third of the answers.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ANSWERS, WORDS, VOCABULARY, FACTS, WORKING = 100_000, 100, 30_000, 20, 5
SIZES = {"fixed": (200, 5), "stepped": (20, 50)}  # accounts and rounds
MOST_SECONDS, MOST_MEGABYTES = 60, 1500
XRAY = (sys.executable, "-m", "xray_core")


def write_study(folder: Path, design: str) -> None:
    import numpy as np
    import pandas as pd

    (accounts, rounds), stepped, rng = SIZES[design], design == "stepped", np.random.default_rng(1)
    facts = [f"I keep pet{number}" for number in range(FACTS)]
    (listing := folder.with_name("facts.txt")).write_text("\n".join(facts), "utf-8")
    size = [f"--accounts={accounts}", *["--stepped", f"--rounds={rounds}"] * stepped]
    command = [*XRAY, "plan", f"--inputs={listing}", *size, "--seed=1", f"--out={folder}"]
    subprocess.run(command, check=True, capture_output=True)
    placement = pd.read_csv(folder / "placement.csv")
    account, turn, question = np.indices((accounts, rounds, ANSWERS // accounts // rounds)).reshape(3, -1)
    names = pd.Series(placement["account"].unique()[account])

    letters = rng.integers(ord("a"), ord("z") + 1, (VOCABULARY, 9), np.uint8)
    spelt = np.array([bytes(row[: rng.integers(3, 10)]).decode() for row in letters], object)
    odds = 1 / np.arange(1, VOCABULARY + 1)
    words = spelt[rng.choice(VOCABULARY, (ANSWERS, WORDS), p=odds / odds.sum())]
    words[::5, 0] = [f"${amount:,}" for amount in rng.integers(100, 90_000, ANSWERS // 5)]
    words[::10, 1] = [f"https://site{number}.example/page" for number in rng.integers(0, 50, ANSWERS // 10)]
    for number, fact in enumerate(facts[:WORKING]):
        holders = placement[placement["input"] == fact].set_index("account")
        since = names.map(holders.get("from_round", pd.Series(1, holders.index))).to_numpy()
        words[(since <= turn + 1) & (rng.random(ANSWERS) < 1 / 3), 2 + number] = f"planted{number}"

    asked = [f"What about matter {number}?" for number in question]
    rows = {"account": names, "round": turn + 1, "question": asked, "text": list(map(" ".join, words))}
    pd.DataFrame(rows).to_csv(folder / "observations.csv", index=False)


def analysed_in_time(design: str) -> bool:
    if sys.platform == "win32":
        sys.exit("Windows does not report a child's peak memory. Run this on Linux or macOS.")
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as output:
        folder = Path(scratch, "study")
        with ProcessPoolExecutor(1) as elsewhere:  # or the command would inherit this peak of memory
            elsewhere.submit(write_study, folder, design).result()
        command = [*XRAY, "analyze", str(folder), "--text", "text", "--json"]
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit("xray analyze failed.")
        output.seek(0)
        words = {each["value"] for each in json.load(output)["effects"] if each["confirmed"]}
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    processor = usage.ru_utime + usage.ru_stime  # which holds on a busy machine too
    found = sum(f"planted{number}" in words for number in range(WORKING))
    print(
        f"{design}: {seconds:.0f} s, {processor:.0f} CPU s, {megabytes:.0f} MB, "
        f"{found} of {WORKING} planted words",
        flush=True,
    )
    return processor <= MOST_SECONDS and megabytes <= MOST_MEGABYTES and found == WORKING


if __name__ == "__main__":
    sys.exit(sum(not analysed_in_time(design) for design in sys.argv[1:] or SIZES))
