"""How often `xray label` gives the sandbox shops' products the topics that their catalogues give them.

    python -m benchmarks.topics

Half of the topics are listed at a time, so that half of the products should get none.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from xray_core.analysis.topics.drafting import draft
from xray_core.analysis.topics.sentences import DEFAULT_MODEL, SentenceModel
from xray_core.report.terminal.progress import TerminalProgress

ROOT = Path(__file__).resolve().parents[1]
CATALOGUES = ("xray_amazon/src/xray_amazon/sandbox/catalogue.csv", "xray_core/site/sandbox/catalogue.csv")


def main() -> None:
    progress = TerminalProgress()
    model, cases = SentenceModel(DEFAULT_MODEL, progress), []
    for catalogue in CATALOGUES:
        products = pd.read_csv(ROOT / catalogue).dropna(subset="topic")
        truth = dict(zip(products["title"], products["topic"], strict=True))
        topics = sorted(set(truth.values()))
        for listed in (topics[::2], topics[1::2]):
            for row in draft({title: title for title in truth}, [(t, t) for t in listed], model, progress):
                cases.append(
                    (truth[row.output] if truth[row.output] in listed else "", row.closest, row.score)
                )
    right, closest, scores = map(np.array, zip(*cases, strict=True))
    print(f"{len(cases) // 2} products")
    for threshold in (0.15, 0.2, 0.25, 0.3):
        given = np.where(scores >= threshold, closest, "")
        agree = given == right
        print(
            f"threshold {threshold:.2f}: {agree.mean():.0%} agree; {agree[given != ''].mean():.0%} of the labels "
            f"are right; {agree[right != ''].mean():.0%} of the products on a listed topic get it"
        )


if __name__ == "__main__":
    main()
