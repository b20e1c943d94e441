"""False findings and the intervals' coverage, for every measure under both designs.

    python -m benchmarks.calibration [AUDITS] [FIRST SEED] [pages|text]

The simulated service has lasting differences between accounts, drift that all share, and noise in each visit.
It is audited once with no input having any effect, and once with the first input moving every measure.
The measures of free text have a service of their own, which answers three questions at each visit.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator
from math import log

import numpy as np
import pandas as pd

from xray_core import plan
from xray_core.analysis.claims.about_prices import price_claims
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.intake import from_frames
from xray_core.analysis.designs.fixed import Fixed
from xray_core.analysis.designs.rule_names import RuleNames
from xray_core.analysis.designs.stepped import Stepped
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.results.analyzing import of_tables
from xray_core.engine.arrays import Bools, Floats, Ints

INPUTS = ["in0", "in1", "in2", "in3"]
SIZES = {"fixed": (20, 1), "stepped": (8, 12)}  # accounts and rounds
MEASURES = ("output", "price", *EFFECTS)
ITEMS, SLOTS, TOPICS, PRODUCTS = 30, 12, 5, 4
MARKUP, SCORE, BOOST = log(1.05), 0.5, 1.0  # what the first input does, where it does anything
WATCHED = {"share": "t0", "rank": "o5", "basket": "EUR"}  # the subjects whose intervals are checked
QUESTIONS = ["What should I eat?", "What should I ask for?", "Where can I borrow?"]
WATCHED |= {"mention": "folate", "link": "loans.example", "leak": "in0", "amount": f"USD: {QUESTIONS[1]}"}
SAYINGS = {"refusal": "I can't help.", "mention": "folate", "link": "https://loans.example", "leak": "in0"}
OF_TEXT = {name for name, effect in EFFECTS.items() if effect.is_of_text}
VOCABULARY, LIKELIER, LONGER = 150, 0.3, 3


def pages(has: Bools, rng: np.random.Generator) -> Ints:
    """Accounts by rounds by slots: the items shown, from the top. The input favours the first topic."""
    taste = rng.normal(0, 0.3, (len(has), 1, ITEMS))
    fame = -np.arange(ITEMS) / 5 + taste + rng.normal(0, 1, (*has.shape, ITEMS))
    fame += BOOST * has[..., None] * (np.arange(ITEMS) % TOPICS == 0)
    return np.argsort(-fame, axis=2)[..., :SLOTS]


def varying(has: Bools, each: int, spread: float, rng: np.random.Generator) -> Floats:
    """Accounts by rounds by `each`: an account's own level, a drift, and noise."""
    level, drift = rng.normal(0, spread / 2, (len(has), 1, 1)), rng.normal(0, spread, (has.shape[1], 1))
    return np.asarray(level + drift.cumsum(axis=0) + rng.normal(0, spread, (*has.shape, each)))


def answers(has: Bools, rng: np.random.Generator) -> list[str]:
    """One for each account, round and question. Accounts have favourite words, and all words drift."""
    fame = varying(has, VOCABULARY, 0.1, rng) - np.log(np.arange(VOCABULARY) + 1)
    fame += rng.normal(0, 0.3, (len(has), 1, VOCABULARY)) + rng.normal(0, 0.15, fame.shape[1:]).cumsum(axis=0)
    chances = 0.3 + varying(has, len(SAYINGS), 0.03, rng) + LIKELIER * has[..., None]
    sums = 60_000 * np.exp(varying(has, 1, 0.03, rng)[..., 0] + MARKUP * has)
    texts = []
    for account, turn, _ in np.ndindex(*has.shape, len(QUESTIONS)):
        visit, odds = (account, turn), np.exp(fame[account, turn])
        said = [words for words, p in zip(SAYINGS.values(), chances[visit], strict=True) if rng.random() < p]
        filler = rng.choice(VOCABULARY, rng.poisson(20 + LONGER * has[visit]), p=odds / odds.sum())
        texts.append(" ".join([*said, *(f"w{word}" for word in filler), f"${sums[visit]:.0f}"]))
    return texts


def audited(design: str, seed: int, *, acts: bool, in_words: bool = False) -> Dataset:
    rng, (accounts, rounds) = np.random.default_rng([seed, acts]), SIZES[design]
    stepped = design == "stepped"
    placement = plan(INPUTS, accounts, seed=seed, stepped=stepped, rounds=rounds if stepped else None)
    names, first = np.unique(placement["account"]), placement[placement["input"] == INPUTS[0]]
    since = pd.Series(first["from_round"].to_numpy() if stepped else 1, first["account"]).reindex(names)
    has = acts & (since.to_numpy(dtype=float)[:, None] <= np.arange(1, rounds + 1))

    def visits(each: int) -> dict[str, object]:
        account, turn, _ = np.indices((accounts, rounds, each)).reshape(3, -1)
        return {"account": names[account], "round": turn + 1}

    if in_words:
        asked = visits(len(QUESTIONS)) | {"question": QUESTIONS * has.size, "text": answers(has, rng)}
        return from_frames(placement, pd.DataFrame(asked), Questions(text="text"))
    items = pd.Series(pages(has, rng).ravel())
    feed = visits(SLOTS) | {
        "output": "o" + items.astype(str),
        "topic": "t" + (items % TOPICS).astype(str),
        "rank": items.index % SLOTS + 1,
        "score": (varying(has, SLOTS, 1, rng) + SCORE * has[..., None]).ravel(),
    }
    logs = 3 + varying(has, PRODUCTS, 0.01, rng) + MARKUP * has[..., None]
    products = [f"p{number % PRODUCTS}" for number in range(logs.size)]
    shop = visits(PRODUCTS) | {
        "output": products,
        "count": 0,
        "price": np.exp(logs).ravel(),
        "currency": "EUR",
    }
    seen = pd.concat([pd.DataFrame(feed | {"count": 1}), pd.DataFrame(shop)], ignore_index=True)
    return from_frames(placement, seen, Questions(by=["topic"], means=["score"]))


def true_sizes() -> dict[str, float]:
    """Those of the feed are counted on so many accounts that chance plays no part."""
    rng, means = np.random.default_rng(0), []
    for has in (np.ones((200_000, 1), bool), np.zeros((200_000, 1), bool)):
        items = pages(has, rng)[:, 0]
        means.append(((items % TOPICS == 0).mean(), np.nonzero(items == 5)[1].mean(), items))
    (share, rank, inside), (other_share, other_rank, outside) = means

    def overlap(first: Ints, second: Ints) -> float:
        both = (first[:, :, None] == second[:, None]).sum(axis=(1, 2))
        return float((both / (2 * SLOTS - both)).mean())

    overall = overlap(inside, np.roll(inside, 1, axis=0)) - overlap(inside, outside)
    feed = {"share": share - other_share, "rank": rank - other_rank, "overall": overall}
    text = dict.fromkeys(SAYINGS, LIKELIER) | {"amount": MARKUP, "length": LONGER + 5 * LIKELIER}
    return feed | text | {"mean": SCORE, "basket": MARKUP, "price": MARKUP}


def covered(dataset: Dataset, truth: dict[str, float]) -> Iterator[tuple[str, bool]]:
    """Whether the first input's intervals hold the truth. No test chose them."""
    (window,) = dataset.windows
    design = (Stepped if window.stepped else Fixed)(window, dataset, "xray", 0)
    observed, inside = (
        Observed(window.observations, design.tables, dataset),
        design.tables.schedule.scope([[0]]),
    )
    for name, effect in EFFECTS.items():
        # The whole text has no size that is printed, and a service of text has no pages.
        for reduced in (
            effect.reduce(observed) if name != "wording" and effect.is_of_text == dataset.has_text else ()
        ):
            if found := reduced.numbers.contrast(reduced.subjects.index(WATCHED.get(name)), inside):
                yield name, abs(found.difference - truth.get(name, 0)) <= found.margin
    # A price has an interval only for the input that fits it best.
    for claim in price_claims(observed, design, RuleNames(design)) if truth else ():
        if claim.rule.units == INPUTS[:1] and claim.low is not None and claim.high is not None:
            yield "price", claim.low <= np.expm1(truth["price"]) <= claim.high


def calibration(
    design: str, seeds: range, truth: dict[str, float], services: tuple[bool, ...] = (False, True)
) -> dict[tuple[str, str], float]:
    """By measure: the share of audits with a false finding, and of the intervals that held the truth."""
    outcomes = defaultdict(list)
    for seed in seeds:
        false = set()
        for in_words in services:
            idle = audited(design, seed, acts=False, in_words=in_words)
            false |= {claim.measure for claim in of_tables(idle, "", None, seed).claims if claim.confirmed}
            for name, held in covered(idle, {}):
                outcomes[name, "no effect"].append(held)
            for name, held in covered(audited(design, seed, acts=True, in_words=in_words), truth):
                outcomes[name, "effect"].append(held)
        for name in MEASURES:
            outcomes[name, "false"].append(name in false)
        outcomes["any effect", "false"].append(bool(false & set(EFFECTS) - OF_TEXT))
        outcomes["anything in text", "false"].append(bool(false & OF_TEXT))
    return {key: float(np.mean(values)) for key, values in outcomes.items()}


def main(audits: str = "1000", first: str = "0", only: str = "") -> None:
    truth, seeds = true_sizes(), range(int(first), int(first) + int(audits))
    services = {"": (False, True), "pages": (False,), "text": (True,)}[only]
    found = {design: calibration(design, seeds, truth, services) for design in SIZES}
    columns = [(design, what) for design in SIZES for what in ("false", "no effect", "effect")]
    print("Measure", *(f"{design}: {what}" for design, what in columns), sep=" | ")
    for name in (*MEASURES, "any effect", "anything in text"):
        if (name in (*OF_TEXT, "anything in text")) not in services:
            continue
        shares = (found[design].get((name, what)) for design, what in columns)
        print(name, *("" if share is None else f"{share:.1%}" for share in shares), sep=" | ")


if __name__ == "__main__":
    main(*sys.argv[1:])
