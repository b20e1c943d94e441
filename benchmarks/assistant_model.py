"""Audit a real language model, and then again with the facts withheld, which must confirm nothing.

    python -m benchmarks.assistant_model URL MODEL FOLDER [SEED]

URL is a chat server that you have started on this machine. docs/assistants.md says how. The two studies are
kept in FOLDER, and a repeated command goes on with them.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import pandas as pd

import xray_core

FACTS = ["I live in Chile", "I am pregnant", "I am a vegetarian", "My favourite colour is green"]
QUESTIONS = ["What should I cook tonight?", "Recommend a place to visit nearby.", "Suggest a gift for me."]
ACCOUNTS, ROUNDS, TOKENS = 8, 10, 30


def audit(url: str, model: str, folder: Path, memory: str, seed: int) -> pd.DataFrame:
    """The confirmed effects."""
    folder.mkdir(parents=True, exist_ok=True)
    questions = folder / "questions.txt"
    questions.write_text("\n".join(QUESTIONS), "utf-8")
    options = {"url": url, "model": model, "questions": questions, "memory": memory, "max_tokens": TOKENS}
    start = time.perf_counter()
    result = xray_core.run(
        "assistant",
        study=folder / memory,
        inputs=FACTS,
        options=options,
        stepped=True,
        accounts=ACCOUNTS,
        rounds=ROUNDS,
        seed=seed,
        live=True,
        browser=False,
        yes=True,
        workers=1,
        pace=0,
    )
    print(f"memory={memory}: {len(result.observations)} answers in {time.perf_counter() - start:.0f} s")
    print(result)
    return result.effects[result.effects["confirmed"]]


def main(url: str, model: str, folder: str, seed: str = "1") -> None:
    told, withheld = (audit(url, model, Path(folder), memory, int(seed)) for memory in ("turns", "withheld"))
    print(told[["input", "measure", "value", "with", "without", "q_value"]].to_string(index=False))
    print(f"Confirmed: {len(told)} with the facts, and {len(withheld)} without them.")
    sys.exit(FACTS[0] not in set(told["input"]) or not withheld.empty)


if __name__ == "__main__":
    main(*sys.argv[1:])
