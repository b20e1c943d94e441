"""Each experiment returns a table. The first three are those of section 5 of the paper."""

from __future__ import annotations

import time
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.paper.scoring import audits, fewest_that_suffice, score
from benchmarks.paper.services import (
    AD_NETWORK,
    COMBINATIONS,
    PAPER,
    SHOP,
    OverlappingShop,
    Service,
    placement_frame,
)
from xray_core import analyze
from xray_core.analysis.designs.algorithms import ALGORITHMS
from xray_core.engine.planning.accounts_needed import accounts_needed
from xray_core.engine.planning.matching import match_inputs
from xray_core.engine.planning.placement import coin_flips, place

HIGH_ACCURACY = 0.8  # the paper's level
_MOST_ACCOUNTS = 100  # the paper's largest study


def accuracy() -> pd.DataFrame:
    """Precision and recall against accounts, for 20 inputs."""
    rows = [
        {"service": service.name, "algorithm": algorithm, "accounts": accounts}
        | score(audits(service, 20, accounts, 2, algorithm))._asdict()
        for service, algorithm, accounts in product(
            (AD_NETWORK, SHOP, COMBINATIONS), ALGORITHMS, (8, 12, 16, 24, 48, _MOST_ACCOUNTS)
        )
        if service.contextual or algorithm not in ("contextual", "behavioral")
    ]
    return pd.DataFrame(rows)


def scaling() -> pd.DataFrame:
    """The fewest accounts for 0.8 precision and recall, against inputs. Blank if 100 are not enough."""

    def needed(service: Service, algorithm: str, inputs: int) -> float:
        def enough(accounts: int) -> bool:
            result = score(audits(service, inputs, accounts, max(1, 24 // (inputs + 4)), algorithm))
            return result.precision >= HIGH_ACCURACY and result.recall >= HIGH_ACCURACY

        return fewest_that_suffice(inputs, enough, _MOST_ACCOUNTS)

    return pd.DataFrame(
        {"service": service.name, "algorithm": algorithm, "inputs": inputs}
        | {"accounts": needed(replace(service, most_outputs=400), algorithm, inputs)}
        for service, algorithm, inputs in product(
            (PAPER, AD_NETWORK, SHOP), ("xray", "bayes"), (2, 8, 32, 128, 1000)
        )
    )


def overlap() -> pd.DataFrame:
    """18 products in 6 categories with 10 accounts, with and without input matching."""
    rows = []
    for algorithm, matching, seed in product(("xray", "bayes"), (False, True), range(20)):
        shop = OverlappingShop(np.random.default_rng(seed))
        groups = match_inputs(shop.signatures()) if matching else [[item] for item in range(shop.PRODUCTS)]
        by_group = (place if algorithm == "xray" else coin_flips)(len(groups), 10, seed)
        contains = np.array([np.isin(np.arange(shop.PRODUCTS), group) for group in groups])
        found = analyze(
            placement_frame(by_group), shop.observe(by_group @ contains), algorithm=algorithm
        ).findings
        claims = found[found["verdict"] == "targeted"]
        right = sum(
            {
                shop.category_of_product[item]
                for part in rule
                for name in part
                for item in groups[int(name[1:])]
            }
            == {shop.category_of_output[int(output)]}
            for output, rule in zip(claims["output"], claims["rule"], strict=True)
        )
        targeted = (shop.category_of_output[found["output"].astype(int)] >= 0).sum()
        rows.append((algorithm, matching, len(groups), right / max(1, len(claims)), right / targeted))
    table = pd.DataFrame(rows, columns=["algorithm", "matching", "groups", "precision", "recall"])
    return table.groupby(["algorithm", "matching"], as_index=False, sort=False).mean()


def calibration() -> pd.DataFrame:
    """How often findings of each probability are right, over three services with 14 and 24 accounts."""
    studies = product((AD_NETWORK, SHOP, COMBINATIONS), (14, 24))
    marked = pd.concat([audits(service, 20, accounts, 8) for service, accounts in studies])
    claims = marked[marked["claimed"]]
    band = pd.cut(claims["probability"], [0, 0.5, 0.7, 0.85, 0.95, 0.99, 1]).rename("band")
    table = claims.groupby(band, observed=True).agg(
        findings=("right", "size"), probability=("probability", "mean"), right=("right", "mean")
    )
    return table.reset_index()


def nothing() -> pd.DataFrame:
    """What is claimed of a service that targets nothing, in 60 audits of 20 inputs and 26 accounts."""
    rows = []
    for algorithm in ("xray", "bayes"):
        marked = audits(replace(SHOP, targeted=0), 20, 26, 60, algorithm)
        confirming = marked.groupby("audit")["confirmed"].any().mean()
        rows.append((algorithm, marked["claimed"].mean(), confirming))
    return pd.DataFrame(rows, columns=["algorithm", "called targeted", "audits confirming anything"])


def prices() -> pd.DataFrame:
    """40 products, 8 of them 3% dearer for one input, under drift and noise: 20 inputs, 3 rounds."""
    rows = []
    for accounts, noise, seed in product((20, 40), (0.005, 0.02), range(10)):
        rng, held = np.random.default_rng(seed), place(20, accounts, seed)
        account, item, visit = np.indices((accounts, 40, 3)).reshape(3, -1)
        logs = rng.normal(3, 0.05, (40, 3))[item, visit] + rng.normal(0, noise, len(item))
        price = np.exp(logs) * np.where((item < 8) & held[account, item % 20], 1.03, 1)
        seen = pd.DataFrame({"account": account, "output": item, "round": visit, "price": price})
        found = analyze(placement_frame(held), seen).prices.query("confirmed")
        real = found[found["output"].astype(int) < 8]
        right = real[np.array([r == [[f"i{o}"]] for o, r in real[["output", "rule"]].to_numpy()], dtype=bool)]
        covered = ((right["low"] <= 0.03) & (right["high"] >= 0.03)).mean()
        rows.append(
            (accounts, noise, len(right) / 8, 1 - len(real) / len(found) if len(found) else 0, covered)
        )
    table = pd.DataFrame(rows, columns=["accounts", "noise", "found", "falsely", "interval covers"])
    return table.groupby(["accounts", "noise"], as_index=False).mean()


def planning() -> pd.DataFrame:
    """What the planner's two numbers of accounts deliver, where one rule in ten combines inputs."""
    rows = []
    for coverage, inputs in product((0.3, 0.5, 0.7, 0.9), (2, 20, 200)):
        service = Service("planned", coverage, combined=0.1, most_outputs=400)
        needed, repeats = accounts_needed(inputs, coverage), {2: 8, 20: 3, 200: 1}[inputs]
        finding, confirming = (score(audits(service, inputs, accounts, repeats)) for accounts in needed)
        rows.append((coverage, inputs, needed.find, *finding[:2], needed.confirm, *confirming[2:]))
    columns = ["coverage", "inputs", "to find", "precision", "recall", "to confirm", "confirmed", "falsely"]
    return pd.DataFrame(rows, columns=columns)


def speed() -> pd.DataFrame:
    """Processor seconds for `analyze` with 119 accounts and 327 inputs, proof included."""
    rows = []
    for outputs in (2_000, 20_000, 200_000):
        service = Service("large", 0.65, targeted=0.15, outputs_per_input=outputs, most_outputs=outputs)
        held = place(327, 119, 0)
        observations = service.audit(held, np.random.default_rng(0))[0]
        start = time.process_time()
        analyze(placement_frame(held), observations)
        rows.append((outputs, time.process_time() - start))
    return pd.DataFrame(rows, columns=["outputs", "seconds"])
