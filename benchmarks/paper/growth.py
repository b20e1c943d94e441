"""Studies that grow by inputs, rounds and accounts, as `xray add` and `xray run` would grow them."""

from __future__ import annotations

from itertools import permutations, product

import numpy as np
import pandas as pd

from benchmarks.paper.scoring import mark, score
from benchmarks.paper.services import UNTARGETED, Rule
from xray_core import analyze
from xray_core.analysis.data.design_file import ATTRIBUTE, DesignRecord
from xray_core.analysis.data.when_to_test import scheduled_looks, stepped_looks
from xray_core.engine.arrays import Floats
from xray_core.engine.planning import placement
from xray_core.engine.planning.steps import draw_rounds
from xray_core.study.records import Stretch

WAYS = ("inputs", "rounds", "accounts")
_INPUTS, _ADDED_ACCOUNTS, _OUTPUTS, _MOST_ACCOUNTS = 8, 4, 80, 40


class GrowingStudy:
    """Six outputs in ten follow one of the first inputs, or two. The inputs that are added bring nothing."""

    def __init__(self, seed: int, *, stepped: bool, fading: bool = False) -> None:
        self._seed, self._stepped, self._fading = seed, stepped, fading
        self._rng = rng = np.random.default_rng(seed)
        self._planned, accounts = (14, 8) if stepped else (2, 20)
        self._causes = np.array([rng.choice(_INPUTS, 2, replace=False) for _ in range(_OUTPUTS)])
        self._shapes = rng.choice(["none", "one", "and", "or"], _OUTPUTS, p=[0.4, 0.5, 0.05, 0.05])
        reach = np.where(self._shapes == "none", rng.random(_OUTPUTS), 0.85)
        luck, rate = rng.random((_MOST_ACCOUNTS, _OUTPUTS)), rng.lognormal(0.3, 0.5, _OUTPUTS)
        self._rates, self._leaks = rate * (luck < reach), 0.1 * rate * (luck < 0.02)
        self._arrival = np.empty((0, 0))  # accounts by inputs: a round from 1, or infinity
        self._blocks: list[int] = []
        self._stretches: list[Stretch] = []
        self._starts: set[int] = set()
        self._visits: list[pd.DataFrame] = []
        self._add(accounts, _INPUTS)

    def grow(self, way: str) -> None:
        if way == "rounds":
            since = 1 if self._stepped else max(self._starts)
            self._visit(len(self._visits) + 1 - since)  # a study is tested again when its rounds double
        else:
            self._add(_ADDED_ACCOUNTS * (way == "accounts"), int(way == "inputs"))

    def marked(self) -> pd.DataFrame:
        """The findings of the study so far, and whether each is right."""
        account, held = np.nonzero(np.isfinite(self._arrival))
        given = {"account": account, "input": held, "from_round": self._arrival[account, held].astype(int)}
        table = pd.DataFrame(given).astype({"account": str, "input": str})
        table["block"] = np.array(self._blocks)[account]
        visits = {n: set(seen["account"]) & set(table["account"]) for n, seen in enumerate(self._visits, 1)}
        if self._stepped:
            looks = stepped_looks(visits, {stretch.last for stretch in self._stretches})
        else:
            looks = scheduled_looks(visits, self._starts, self._planned)
        units = {name: [name] for name in table["input"]}
        table.attrs[ATTRIBUTE] = DesignRecord(looks=looks, units=units, stretches=self._stretches).about(
            table
        )
        seen = pd.concat(self._visits)
        found = analyze(table, seen[seen["account"].isin(table["account"])]).findings
        return mark(found, {f"o{k}": self._rule(k) for k in range(_OUTPUTS)})

    def _rule(self, output: int) -> Rule:
        a, b = map(str, self._causes[output])
        clauses = {"one": [[a]], "and": [[a, b]], "or": [[a], [b]]}.get(self._shapes[output])
        return frozenset(map(frozenset, clauses)) if clauses else UNTARGETED

    def _add(self, accounts: int, inputs: int) -> None:
        old, first = self._arrival, len(self._visits) + 1
        self._arrival = np.pad(old, ((0, accounts), (0, inputs)), constant_values=np.inf)
        rows, columns = len(old) * bool(accounts), old.shape[1] * bool(inputs)
        new, seed = self._arrival[rows:, columns:], self._seed + old.size
        if self._stepped:
            new[:] = first + draw_rounds(new.shape[1], len(new), self._planned, seed)
            names = (
                list(map(str, range(*span)))
                for span in zip((rows, columns), self._arrival.shape, strict=True)
            )
            self._stretches.append(Stretch(first, first + self._planned - 1, *names))
        elif not old.size:
            new[placement.place(inputs, accounts, seed)] = 1
        elif inputs:
            new[placement.add_inputs(np.isfinite(old), inputs, seed)[:, columns:]] = first
        else:
            held = placement.add_accounts(np.isfinite(old), accounts, seed)[rows:]
            new[:] = np.where(held, old.min(axis=0), np.inf)
        self._blocks += [first] * accounts
        self._starts.add(first)
        self._visit(self._planned)

    def _visit(self, rounds: int) -> None:
        accounts = len(self._arrival)
        for _ in range(rounds):
            number = len(self._visits) + 1
            counts = self._rng.poisson(self._rates[:accounts] * self._pull(number) + self._leaks[:accounts])
            account, output = np.nonzero(counts)
            seen = {"account": account, "output": [f"o{k}" for k in output], "count": counts[account, output]}
            self._visits.append(pd.DataFrame(seen).astype({"account": str}).assign(round=number))

    def _pull(self, number: int) -> Floats:
        """Accounts by outputs. Where inputs fade, they fall to a fifth of their first pull."""
        age = number - self._arrival
        left = 0.2 + 0.8 * 0.8 ** age.clip(0) if self._fading else 1
        a, b = ((age >= 0) * left)[:, self._causes].transpose(2, 0, 1)
        both = np.maximum(a, b) * (a * b > 0)
        shapes = [self._shapes == shape for shape in ("one", "and", "or")]
        return np.asarray(np.select(shapes, [a, both, np.maximum(a, b)], 1))


def growing() -> pd.DataFrame:
    """Accuracy after each step of growth, over every order of the three ways."""
    marked = []
    for (stepped, fading), (seed, order) in product(
        ((True, False), (True, True), (False, False)), enumerate(permutations(WAYS))
    ):
        study = GrowingStudy(seed, stepped=stepped, fading=fading)
        design = ("stepped" if stepped else "fixed") + ", fading" * fading
        marked.append(study.marked().assign(design=design, steps=0))
        for steps, way in enumerate(order, 1):
            study.grow(way)
            marked.append(study.marked().assign(design=design, steps=steps))
    return pd.DataFrame(
        {"design": design, "steps": steps} | score(rows)._asdict()
        for (design, steps), rows in pd.concat(marked).groupby(["design", "steps"])
    )
