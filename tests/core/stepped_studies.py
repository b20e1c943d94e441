"""Stepped studies to plant known answers in."""

import numpy as np
import pandas as pd

from xray_core import analyze, plan

INPUTS = [f"i{index}" for index in range(10)]
ACCOUNTS, ROUNDS = 10, 16
TURN = np.arange(1, ROUNDS + 1)


class Study:
    def __init__(self, seed, accounts=ACCOUNTS):
        self.rng = np.random.default_rng(seed)
        self.placement = plan(INPUTS, accounts, seed=seed, stepped=True, rounds=ROUNDS)
        self.arrival = self.placement.pivot(index="account", columns="input", values="from_round")
        self.shape = (accounts, ROUNDS)

    def age(self, name):
        """Accounts by rounds: how long ago the input arrived, or less than 0."""
        return TURN - self.arrival[name].to_numpy()[:, None]

    def has(self, name):
        return self.age(name) >= 0

    def frame(self, shown, visited=True, **columns):
        """`shown` has each output's chance in each visit, and `columns` its other values."""
        shown = shown | {f"noise{k}": self.rng.uniform(0.1, 0.9) for k in range(20)} | {"": 1}
        rows = []
        for output, chance in shown.items():
            account, turn = np.nonzero((self.rng.random(self.shape) < chance) & visited)
            extra = {name: each[output][account, turn] for name, each in columns.items() if output in each}
            rows.append({"account": self.arrival.index[account], "round": turn + 1, "output": output} | extra)
        return pd.concat(map(pd.DataFrame, rows), ignore_index=True)

    def analysed(self, shown, visited=True, **columns):
        return analyze(self.placement, self.frame(shown, visited, **columns))


def by_output(analysis):
    return analysis.findings.set_index("output")
