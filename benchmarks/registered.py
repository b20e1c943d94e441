"""What it gains to register a question, and that it costs no false findings. All of it is simulated.

python -m benchmarks.registered [power|planner|nothing] [AUDITS]
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.paper.rounds import FEEDS
from benchmarks.paper.services import AD_NETWORK, Rule
from xray_core import plan
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.intake import from_frames
from xray_core.analysis.data.when_to_test import FIRST_SHARE, Look
from xray_core.analysis.named.answering import answered
from xray_core.analysis.named.registration import Registration, read_questions
from xray_core.analysis.results.analyzing import of_tables
from xray_core.audit.cost import Size
from xray_core.audit.expected_power import accounts_for_questions
from xray_core.model import Service

INPUTS = [f"i{index}" for index in range(20)]
ROUNDS = 12  # of a stepped audit
ASKED = 8  # targeted outputs of each audit, which are registered one at a time
Truth = Mapping[str, Rule]


def audit(accounts: int, seed: int, *, stepped: bool, targeted: float = 0.6) -> tuple[Dataset, Truth]:
    """Of the ad network, analysed as a study is when its planned rounds are done."""
    rng, names = np.random.default_rng([seed, accounts]), list(map(str, range(accounts)))
    placement = plan(INPUTS, names, seed=seed, stepped=stepped, rounds=ROUNDS if stepped else None)
    if stepped:
        seen, truth = replace(FEEDS[1], targeted=targeted).audit(placement, ROUNDS, rng)
    else:
        held = pd.crosstab(placement["account"], placement["input"]).loc[names, INPUTS].to_numpy(bool)
        seen, truth = replace(AD_NETWORK, targeted=targeted, contextual=None).audit(held, rng)
        seen = seen.assign(round=1)
    dataset = from_frames(placement, seen, Questions())
    look = Look(range(1, 1 + (ROUNDS if stepped else 1)), names, FIRST_SHARE)
    return replace(dataset, record=replace(dataset.record, looks=[look])), truth


def registering(dataset: Dataset, *texts: str) -> Dataset:
    design = {"accounts": len(dataset.record.looks[0].accounts), "inputs": 20, "factors": {}, "seed": 0}
    document = Registration.of(read_questions(texts, dict.fromkeys(INPUTS, "")), design).document
    return replace(dataset, record=replace(dataset.record, registration=document))


def causes(truth: Truth) -> dict[str, str]:
    return {output: min(min(rule)) for output, rule in sorted(truth.items()) if rule}


def when_registered(dataset: Dataset, truth: Truth) -> float:
    asked = (f"{cause}: more output={output}" for output, cause in list(causes(truth).items())[:ASKED])
    answers = (answered(registering(dataset, text), "xray", 0) for text in asked)
    return float(np.mean([len(each.confirmed) for each in answers if each]))


def when_searched(dataset: Dataset, truth: Truth) -> float:
    found, cause = of_tables(dataset, "", None, None).findings, causes(truth)
    return sum(each.confirmed and cause.get(each.subject) in each.proven for each in found) / len(cause)


def power(audits: int) -> pd.DataFrame:
    """How often a targeted ad is confirmed with its cause."""
    sizes = {False: (16, 18, 20, 22, 28, 32, 36), True: (4, 5, 6, 7, 8, 10, 12)}
    rows = []
    for stepped, accounts in ((design, size) for design, each in sizes.items() for size in each):
        made = [audit(accounts, seed, stepped=stepped) for seed in range(audits)]
        rates = [np.mean([way(*each) for each in made]) for way in (when_registered, when_searched)]
        rows.append(("stepped" if stepped else "fixed", accounts, *rates))
    return pd.DataFrame(rows, columns=["design", "accounts", "registered", "searched"])


def planner(audits: int) -> pd.DataFrame:
    """The same at the size that the planner gives for one question."""
    rows, service = [], Service("", input_kind="input", site="", coverage=AD_NETWORK.coverage)
    for stepped in (False, True):
        questions = read_questions(["i0: more prices"], {"i0": ""})
        accounts = accounts_for_questions(questions, Size(stepped, 20, 0, ROUNDS), service) or 0
        rate = np.mean([when_registered(*audit(accounts, seed, stepped=stepped)) for seed in range(audits)])
        rows.append(("stepped" if stepped else "fixed", accounts, rate))
    return pd.DataFrame(rows, columns=["design", "accounts", "confirmed"])


def nothing(audits: int) -> pd.DataFrame:
    """The share of audits that confirm anything, of a network that targets nothing."""
    rows = []
    for stepped, questions in product((False, True), (1, 5)):
        registered = anything = 0
        for seed in range(audits):
            dataset, truth = audit(8 if stepped else 20, seed, stepped=stepped, targeted=0)
            texts = [f"i{at}: more output={output}" for at, output in enumerate(sorted(truth)[:questions])]
            result = of_tables(registering(dataset, *texts), "", None, None)
            registered += bool(result.as_registered)
            anything += bool(result.as_registered) or any(claim.confirmed for claim in result.claims)
        rows.append(("stepped" if stepped else "fixed", questions, registered / audits, anything / audits))
    return pd.DataFrame(rows, columns=["design", "questions", "a registered one", "anything"])


if __name__ == "__main__":
    name, audits = (*sys.argv[1:], "", "")[:2]
    for experiment, usual in ((power, 30), (planner, 30), (nothing, 250)):
        if name in ("", experiment.__name__):
            print(
                experiment.__doc__, experiment(int(audits or usual)).round(3).to_string(index=False), sep="\n"
            )
