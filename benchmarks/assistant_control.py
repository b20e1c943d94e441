"""How often a real model's answers give a false finding, under schedules that had no bearing on them.

    python -m benchmarks.assistant_control STUDY [SCHEDULES]

STUDY is the folder `withheld` that `benchmarks.assistant_model` made. One control can fail by luck, as one in
twenty may. This gives the rate, and asks the model nothing more.
"""

from __future__ import annotations

import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import pandas as pd

from benchmarks.assistant_model import ACCOUNTS, FACTS, ROUNDS
from xray_core import read_study
from xray_core.cli.application import app


def confirms_anything(answers: pd.DataFrame, seed: int) -> bool:
    with tempfile.TemporaryDirectory() as scratch, redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        facts, folder = Path(scratch, "facts.txt"), Path(scratch, "study")
        facts.write_text("\n".join(FACTS), "utf-8")
        size = [f"--accounts={ACCOUNTS}", f"--rounds={ROUNDS}", f"--seed={seed}"]
        app(["plan", "--stepped", f"--inputs={facts}", *size, f"--out={folder}"], standalone_mode=False)
        answers.to_csv(folder / "observations.csv", index=False)
        return bool(read_study(folder, text="text").effects["confirmed"].any())


def main(study: str, schedules: str = "200") -> None:
    answers = read_study(study).observations[["account", "round", "question", "text"]]
    false = sum(confirms_anything(answers, seed) for seed in range(1000, 1000 + int(schedules)))
    print(f"{false} of {schedules} schedules confirmed something.")


if __name__ == "__main__":
    main(*sys.argv[1:])
