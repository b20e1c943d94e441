"""Experiments on audits that go on for many rounds: stepped ones, and those that are watched."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.paper.scoring import Score, mark, score
from benchmarks.paper.services import Rule
from xray_core import analyze, plan
from xray_core.analysis.data.design_file import ATTRIBUTE, DesignRecord
from xray_core.analysis.data.when_to_test import scheduled_looks
from xray_core.engine.arrays import Floats
from xray_core.engine.planning.placement import fewest_accounts
from xray_core.engine.planning.steps import rounds_needed

_VISITS = 192


@dataclass(frozen=True)
class Feed:
    """A service that is visited round after round. Whether an output reaches an account is settled once."""

    name: str
    coverage: float  # the mean; every output has its own
    kept: float = 1.0  # the share of an input's pull that is left after each input that follows it
    targeted: float = 0.6
    outputs_per_input: int = 8

    def audit(
        self, placement: pd.DataFrame, rounds: int, rng: Generator
    ) -> tuple[pd.DataFrame, dict[str, Rule]]:
        given = placement[placement["input"] != ""]
        accounts, inputs = pd.Index(placement["account"].unique()), pd.Index(given["input"].unique())
        arrival = np.full((len(accounts), len(inputs)), np.inf)
        arrival[accounts.get_indexer(given["account"]), inputs.get_indexer(given["input"])] = given.get(
            "from_round", 1
        )
        outputs = max(60, min(400, self.outputs_per_input * len(inputs)))
        cause, aimed = rng.integers(len(inputs), size=outputs), rng.random(outputs) < self.targeted
        own = rng.beta(10 * self.coverage, 10 * (1 - self.coverage), outputs)
        luck = rng.random((len(accounts), outputs))
        reached = luck < np.where(aimed, own, rng.random(outputs) ** 1.7)
        # One output in ten belongs to a campaign that starts late for everybody.
        starts = np.where(rng.random(outputs) < 0.1, rng.uniform(0, rounds / 2, outputs), 0)
        rate = rng.lognormal(0.3, 0.7, outputs) * rng.uniform(0.6, 1.4, (len(accounts), 1))
        order = arrival + rng.random(arrival.shape)
        visits = []
        for number in range(1, rounds + 1):
            pull = np.where(aimed, self._pull(order, number)[:, cause], 1)
            counts = rng.poisson(rate * (number > starts) * (reached * pull + 0.15 * (luck < 0.03)))
            account, output = np.nonzero(counts)
            seen = {"account": accounts[account], "output": output, "count": counts[account, output]}
            visits += [pd.DataFrame(rows).assign(round=number) for rows in (seen, {"account": accounts})]
        truth = {str(k): frozenset([frozenset([inputs[cause[k]]])] * int(aimed[k])) for k in range(outputs)}
        return pd.concat(visits, ignore_index=True), truth

    def _pull(self, order: Floats, number: int) -> Floats:
        held = order < number + 1
        later = (held[:, None, :] & (order[:, None, :] > order[:, :, None])).sum(axis=2)
        return np.asarray(held * self.kept**later)


FEEDS = (Feed("shop", 0.9), Feed("ad network", 0.65), Feed("feed that favours the latest", 0.9, kept=0.75))


def measured(feed: Feed, inputs: int, accounts: int, rounds: int, repeats: int, *, stepped: bool) -> Score:
    marked, names = [], [f"i{index}" for index in range(inputs)]
    for seed in range(repeats):
        placement = plan(names, accounts, seed=seed, stepped=stepped, rounds=rounds if stepped else None)
        observations, truth = feed.audit(placement, rounds, np.random.default_rng([seed, inputs, accounts]))
        marked.append(mark(analyze(placement, observations).findings, truth))
    return score(pd.concat(marked))


def designs() -> pd.DataFrame:
    """The share of targeted outputs that each design confirms, with 20 inputs and 192 visits in all."""
    return pd.DataFrame(
        {"service": feed.name, "design": "stepped" if stepped else "fixed", "accounts": accounts}
        | measured(feed, 20, accounts, _VISITS // accounts, 4, stepped=stepped)._asdict()
        for feed, stepped, accounts in product(FEEDS, (True, False), (4, 6, 8, 12, 16, 24, 32, 48))
        if stepped or accounts >= fewest_accounts(20)
    )


def stepping() -> pd.DataFrame:
    """What the rounds that the planner advises deliver."""
    return pd.DataFrame(
        {"coverage": coverage, "inputs": inputs, "accounts": accounts, "rounds": rounds}
        | measured(Feed("planned", coverage), inputs, accounts, rounds, 3, stepped=True)._asdict()
        for coverage, inputs, accounts in product((0.9, 0.7, 0.5), (5, 20, 100), (4, 6, 8, 12, 16))
        if (rounds := rounds_needed(inputs, accounts, coverage))
    )


def watching() -> pd.DataFrame:
    """Of 100 audits of a service that targets nothing, the share with any confirmation by each round."""
    audits, rounds, reported = 100, 30, (1, 2, 4, 8, 16, 30)
    wrong = np.zeros((2, audits, rounds), bool)
    for seed in range(audits):
        placement = plan([f"i{index}" for index in range(7)], 24, seed=seed)
        observations = _fresh_luck(pd.Index(placement["account"].unique()), rounds, seed)
        accounts, units = set(placement["account"]), {name: [name] for name in placement["input"] if name}
        for number in range(1, rounds + 1):
            so_far, watched = observations[observations["round"] <= number], placement.copy()
            wrong[1, seed, number - 1] = analyze(placement, so_far).findings["confirmed"].any()
            looks = scheduled_looks(dict.fromkeys(range(1, number + 1), accounts), (), planned=1)
            # A look without a share of the level only repeats what the earlier ones confirmed.
            if looks[-1].share or number in reported:
                watched.attrs[ATTRIBUTE] = DesignRecord(looks=looks, units=units).about(watched)
                wrong[0, seed, number - 1] = analyze(watched, so_far).findings["confirmed"].any()
    ever = np.maximum.accumulate(wrong, axis=2).mean(axis=1)
    table = pd.DataFrame({"looks": range(1, rounds + 1), "as XRay looks": ever[0], "unpaid looks": ever[1]})
    return table[table["looks"].isin(reported)]


def _fresh_luck(accounts: pd.Index[str], rounds: int, seed: int) -> pd.DataFrame:
    """Every visit is a new draw, which is when looking again gives luck the most chances."""
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.lognormal(-0.5, 1, 60), (rounds, len(accounts), 60))
    turn, account, output = np.nonzero(counts)
    seen = {"account": accounts[account], "round": turn + 1, "output": output}
    return pd.DataFrame(seen | {"count": counts[turn, account, output]})
