"""A finding for each output: its verdict, with the raw evidence beside it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xray_core.analysis.claim import Finding, Sightings
from xray_core.analysis.data.tables import Tables
from xray_core.analysis.designs.design import Design, Judged
from xray_core.analysis.designs.rule_names import RuleNames
from xray_core.analysis.error_budget import WHY_HELD_BACK, status_of
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.rules.verdicts import UNKNOWN, UNTARGETED, Verdict
from xray_core.model import ASKED_FOR
from xray_core.spelling import grouped

_ASKED_FOR, _ECHO, _UNSEEN, _NO_CONTRAST, _IN_A_FEED = (
    Judged(Verdict(UNKNOWN, 0.0, note=note))
    for note in (
        "Every account asked for its page, so only its price was compared.",
        "This is one of the inputs, shown back. That is not evidence of targeting.",
        "No account was shown it.",
        "The accounts do not differ in their inputs.",
        "A feed seldom repeats an item, so a few sightings cannot clear one. See the share of its topic.",
    )
)


def output_claims(observed: Observed, design: Design, names: RuleNames) -> list[Finding]:
    """In the order of the outputs."""
    tables, tested = design.tables, design.test_outputs(PRESENCE.reduce(observed))
    judged = [
        tested.get(output) or (_ECHO if echo else _NO_CONTRAST if witnesses else _UNSEEN)
        for output, (echo, witnesses) in enumerate(zip(observed.echoes, observed.witnesses, strict=True))
    ]
    asked = [at for at, name in enumerate(tables.outputs) if design.dataset.described(name)[1] in ASKED_FOR]
    asked = [output for output in asked if judged[output] is _UNSEEN]
    for output in asked:
        judged[output] = _ASKED_FOR
    if design.dataset.record.habits:
        judged = [
            replace(e, verdict=_IN_A_FEED.verdict) if e.verdict.name == UNTARGETED else e for e in judged
        ]
    seen = _with_pages_of(tables, asked)
    rules = [names.rule(each.verdict.rule) for each in judged]
    probabilities = np.array([each.verdict.probability for each in judged]).round(6).clip(0, 1).tolist()
    findings = {}
    for outputs in grouped(range(len(judged)), rules.__getitem__):
        clauses, visited = judged[outputs[0]].verdict.rule, tables.schedule.visited
        scope = tables.schedule.scope(clauses) if clauses else np.zeros_like(visited)
        sides = (_sightings(seen[outputs], side & visited) for side in (scope, ~scope))
        for output, inside, outside in zip(outputs, *sides, strict=True):
            each, name = judged[output], tables.outputs[output]
            title, kind = design.dataset.described(name)
            findings[output] = Finding(
                measure=PRESENCE.name,
                subject=name,
                title=title,
                kind=kind,
                advertiser=design.dataset.advertisers.get(name, ""),
                verdict=each.verdict.name,
                rule=rules[output],
                probability=probabilities[output],
                alternatives=[names.rule(rule, twins=False) for rule in each.verdict.alternatives or ()],
                sightings=(inside, outside),
                inside=inside.rate,
                outside=outside.rate,
                size=inside.rate - outside.rate,
                accounts_inside=inside.accounts,
                accounts_outside=outside.accounts,
                p=each.p,
                q=each.q,
                status=status_of(each.q, bool(each.held_back_by)),
                proven=[tables.inputs[index] for index in each.proven],
                note=WHY_HELD_BACK[each.held_back_by] or each.verdict.note,
            )
    return [findings[output] for output in range(len(judged))]


def _with_pages_of(tables: Tables, asked: Sequence[int]) -> Floats:
    """Outputs by accounts by rounds. What was asked for counts in no test, but the accounts did see it."""
    if not asked:
        return tables.by_round
    seen, rows = tables.by_round.copy(), np.isin(tables.output_of_row, asked)
    np.add.at(seen, (tables.output_of_row[rows], tables.account_of_row[rows], tables.round_of_row[rows]), 1)
    return seen


def _sightings(counts: Floats, visits: Bools) -> Iterator[Sightings]:
    """In some visits (accounts by rounds). In a stepped study, an account is on both sides of a rule."""
    by_account = np.einsum("oat,at->oa", counts, visits.astype(np.float32))
    accounts, total = int(visits.any(axis=1).sum()), int(visits.sum())
    for accounts_seen, times, visits_seen in zip(
        np.count_nonzero(by_account, axis=1).tolist(),
        by_account.sum(axis=1, dtype=float).astype(np.int64).tolist(),
        np.count_nonzero(counts[:, visits], axis=1).tolist(),
        strict=True,
    ):
        yield Sightings(accounts_seen, accounts, times, visits_seen, total)
