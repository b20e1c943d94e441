"""Simulated services whose targeting is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.planning.matching import LOADS

Rule = frozenset[frozenset[str]]
UNTARGETED: Rule = frozenset()


@dataclass(frozen=True)
class Service:
    """Each account is shown each output a random number of times, at a rate set by its inputs."""

    name: str
    coverage: float  # the mean; every output has its own
    leak: float = 0.03  # on average, as a share of the output's coverage
    targeted: float = 0.6
    combined: float = 0.0  # the share of rules with two or three inputs
    contextual: float | None = None  # the share of targeted outputs that also follow the open input
    uniform: bool = False  # the paper's assumption: one coverage, leak and reach for all outputs
    outputs_per_input: int = 8
    most_outputs: int = 1200

    def audit(self, held: Bools, rng: Generator) -> tuple[pd.DataFrame, dict[str, Rule]]:
        """The observations of a study with this placement, and the true rule of each output seen."""
        accounts, inputs = held.shape
        outputs = int(np.clip(self.outputs_per_input * inputs, 60, self.most_outputs))
        appeal = np.asarray(rng.lognormal(0, 0.6, inputs))
        rules = [self._rule(appeal / appeal.sum(), rng) for _ in range(outputs)]
        chance = np.column_stack([self._chances(rule, held, rng) for rule in rules])
        page_loads = rng.uniform(0.6, 1.4, (accounts, 1))
        seen = rng.random(chance.shape) < 1 - (1 - chance) ** page_loads
        repeats = page_loads * rng.lognormal(1.3, 0.8, outputs) * np.sqrt(chance)
        counts = seen * rng.geometric(1 / (1 + repeats))
        account, output = np.nonzero(counts)
        rows = pd.DataFrame({"account": account, "output": output, "count": counts[account, output]})
        if self.contextual is not None:
            rows = self._beside_inputs(rows, rules, held, rng)
        truth = {
            str(k): frozenset(frozenset(f"i{i}" for i in part) for part in rules[k]) for k in set(output)
        }
        return with_idle_accounts(rows, accounts), truth

    def _rule(self, appeal: Floats, rng: Generator) -> list[list[int]]:
        if rng.random() >= self.targeted:
            return []
        if len(appeal) < 3 or rng.random() >= self.combined:
            return [[int(rng.choice(len(appeal), p=appeal))]]
        a, b, c = rng.choice(len(appeal), 3, replace=False, p=appeal).tolist()
        return [[[a, b]], [[a], [b]], [[a, b], [c]]][rng.choice(3, p=[0.4, 0.4, 0.2])]

    def _chances(self, rule: list[list[int]], held: Bools, rng: Generator) -> Floats:
        if not rule:
            return np.full(len(held), 0.1 if self.uniform else rng.random() ** 1.7)
        coverage = rng.beta(10 * self.coverage, 10 * (1 - self.coverage))
        in_scope = np.any([held[:, part].all(axis=1) for part in rule], axis=0)
        if self.uniform:
            return np.where(in_scope, self.coverage, self.coverage * self.leak)
        return np.where(in_scope, coverage, coverage * min(0.5, rng.exponential(self.leak)))

    def _beside_inputs(
        self, rows: pd.DataFrame, rules: list[list[list[int]]], held: Bools, rng: Generator
    ) -> pd.DataFrame:
        """Put every display beside one of the account's inputs."""
        rows = rows.loc[rows.index.repeat(rows["count"]), ["account", "output"]]
        account, output = rows["account"].to_numpy(), rows["output"].to_numpy()
        follows = np.array(
            [rule[0][0] if rule and rng.random() < (self.contextual or 0) else -1 for rule in rules]
        )
        context = (rng.random((len(rows), held.shape[1])) * held[account]).argmax(axis=1)
        drawn = (follows[output] >= 0) & held[account, follows[output]] & (rng.random(len(rows)) < 0.7)
        context = np.where(drawn, follows[output], context)
        return rows.assign(
            context=np.where(held[account, context], np.char.add("i", context.astype(str)), "")
        )


AD_NETWORK = Service("ad network", coverage=0.65, contextual=0.5)
PAPER = Service("the paper's model", coverage=0.7, leak=0.015, uniform=True)
SHOP = Service("shop", coverage=0.9, leak=0.02)
COMBINATIONS = Service("shop with AND and OR", coverage=0.9, leak=0.02, combined=0.6)


class OverlappingShop:
    """The paper's overlapping workload: any product of a category brings that category's recommendations."""

    CATEGORIES, PRODUCTS, RECOMMENDATIONS, BEST_SELLERS, SLOTS = 6, 18, 8, 30, 8

    def __init__(self, rng: Generator) -> None:
        self._rng = rng
        self.category_of_product = np.arange(self.PRODUCTS) % self.CATEGORIES
        self.category_of_output = np.append(
            np.repeat(np.arange(self.CATEGORIES), self.RECOMMENDATIONS), np.full(self.BEST_SELLERS, -1)
        )
        self._fame = rng.lognormal(0, 0.7, len(self.category_of_output))

    def signatures(self) -> Ints:
        """What a scout account that holds everything sees in its loads of each product's page."""
        counts = np.zeros((self.PRODUCTS, len(self._fame)), int)
        for product, category in enumerate(self.category_of_product):
            weights = self._fame * np.select(
                [self.category_of_output == category, self.category_of_output < 0], [20, 1], 0.3
            )
            for _ in range(LOADS):
                counts[
                    product, self._rng.choice(len(weights), self.SLOTS, False, weights / weights.sum())
                ] += 1
        return counts

    def observe(self, held: Bools) -> pd.DataFrame:
        interested = held @ (self.category_of_product[:, None] == self.category_of_output)
        per_load = np.where(self.category_of_output < 0, 0.15, np.where(interested, 0.8, 0.004)) * self._fame
        counts = self._rng.binomial(4, 1 - np.exp(-per_load))
        account, output = np.nonzero(counts)
        rows = pd.DataFrame({"account": account, "output": output, "count": counts[account, output]})
        return with_idle_accounts(rows, len(held))


def with_idle_accounts(rows: pd.DataFrame, accounts: int) -> pd.DataFrame:
    """Every account was collected, even one that saw nothing."""
    return pd.concat([rows, pd.DataFrame({"account": range(accounts)})], ignore_index=True)


def placement_frame(held: Bools) -> pd.DataFrame:
    account, item = np.nonzero(held)
    return with_idle_accounts(pd.DataFrame({"account": account, "input": [f"i{i}" for i in item]}), len(held))
