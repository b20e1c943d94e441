"""Small studies with known answers, as frames."""

import numpy as np
import pandas as pd

from xray_core import analyze


def placement(held, blocks=None):
    rows = [(f"a{a}", f"i{i}") for a, i in np.argwhere(held)] + [(f"a{a}", "") for a in range(len(held))]
    frame = pd.DataFrame(rows, columns=["account", "input"])
    if blocks is not None:
        frame["block"] = [blocks[int(name[1:])] for name in frame["account"]]
    return frame


def observations(shown):
    """`shown` maps each output to its count in every account. Every account was collected."""
    rows = [(f"a{a}", output, int(n)) for output, counts in shown.items() for a, n in enumerate(counts) if n]
    rows += [(f"a{a}", "", 0) for a in range(len(next(iter(shown.values()))))]
    return pd.DataFrame(rows, columns=["account", "output", "count"])


def background(accounts, rng, outputs=40):
    """Untargeted outputs of every popularity."""
    return {f"noise{k}": patchy(np.ones(accounts), rng, rng.uniform(0.1, 0.95)) for k in range(outputs)}


def patchy(scope, rng, coverage=0.9):
    return scope * (rng.random(len(scope)) < coverage) * (1 + rng.poisson(3, len(scope)))


def findings(held, shown, blocks=None, **options):
    return analyze(placement(held, blocks), observations(shown), **options).findings.set_index("output")
