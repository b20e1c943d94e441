"""A result as the JSON that `--json` prints and a study stores. Its keys are public."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from xray_core.analysis.claim import Claim, Finding, PriceClaim, Spread
from xray_core.analysis.error_budget import status_of
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.named.answering import Answer
from xray_core.analysis.results.deletion import Deletion
from xray_core.analysis.results.result import Result
from xray_core.analysis.rule import Rule, SteppedRule

Row = dict[str, Any]

FORMAT = 1
_OF_AN_ANSWER = {
    "with": "inside", "without": "outside", "low": "low", "high": "high",
    "accounts_with": "accounts_inside", "accounts_without": "accounts_outside",
    "p_value": "p", "q_value": "q",
}  # fmt: skip


def as_document(result: Result) -> Row:
    units, study = result.dataset.units, result.study
    document = {
        "format": FORMAT,
        **asdict(result.origin),
        **({"site": study.site, "study": str(study.folder)} if study else {}),
        "algorithm": result.algorithm,
        "seed": result.seed,
        "versions": result.versions,
        "inputs": [
            {"id": key, "title": result.inputs[key], "unit": unit} for unit in units for key in units[unit]
        ],
        "groups": list(map(list, result.groups)),
        "accounts_used": len(result.accounts),
        "accounts_left_out": result.left_out,
        "coverage": result.coverage,
        "detectable_coverage": result.detectable_coverage,
        "detectable_markup": result.detectable_markup,
        "never_tested": result.never_tested,
        "who_paid": result.who_paid and asdict(result.who_paid),
        "skipped_prices": result.skipped_prices,
        "counts": result.counts,
        "advice": " ".join(map(str, result.conclusion)),
        "notes": list(map(str, result.remarks)),
        "caveats": result.caveats,
        "findings": list(map(_finding, result.findings)),
        "prices": list(map(_price, result.prices)),
        "effects": list(map(effect_row, result.effects)),
        "effects_tested": dict(result.effects_tested),
        "labels": result.dataset.label_source,
        "design": result.design,
        "factors": {name: list(levels) for name, levels in result.factors.items()},
        "response": result.reaction and asdict(result.reaction),
    }
    if registered := result.registered:
        document["registered"] = {
            "fingerprint": registered.registration.fingerprint,
            "questions": list(map(answer_row, registered.answers)),
        }
    if result.curves:
        document["curves"] = list(map(asdict, result.curves))
    if study:
        document |= {"browsers": study.browsers, "collection": study.collection, "rounds_used": result.rounds}
        if study.accuracy:
            document["accuracy"] = asdict(study.accuracy)
        if study.deletion is not None:
            document["deletion"] = list(map(deletion_row, study.deletion))
    return document


def effect_row(claim: Claim) -> Row:
    words = EFFECTS[claim.measure].words(claim)
    of_text = {"group": claim.group or None, "words": words, "quotation": claim.quotation or None}
    return {
        "measure": claim.measure,
        "input": claim.rule.units[0],
        "column": claim.column,
        "value": claim.subject,
        "title": claim.title or claim.subject,
        "with": claim.inside,
        "without": claim.outside,
        "low": claim.low,
        "high": claim.high,
        **dict(zip(("plain_with", "plain_without"), claim.plain or (None, None), strict=True)),
        "unit_proven": list(claim.proven),
        **(of_text if EFFECTS[claim.measure].is_of_text else {}),
        **_any_claim(claim),
    }


def answer_row(answer: Answer) -> Row:
    question, claim = answer.question, answer.claim
    row = {
        "question": question.text,
        "input": question.input,
        "measure": question.outcome.measure,
        "column": question.outcome.column,
        "value": question.outcome.subject,
        "expected": "more" if question.direction > 0 else "less",
        "tested": answer.tested,
        "confirmed": answer.confirmed,
        "held_back": bool(claim and claim.held_back),
        "note": claim.note if claim else answer.remark,
    }
    return row | {key: getattr(claim, name, None) for key, name in _OF_AN_ANSWER.items()}


def rule_from(row: Row, verb: str) -> Rule:
    """The words of a stored rule. An earlier release stored fewer of them."""
    rule = SteppedRule if row.get("stepped") else Rule
    return rule([], [], row["rule_text"], (), row.get("against"), row.get("against_text", ""), verb=verb)


def effect_from(row: Row, verb: str) -> Claim:
    """As a study stored it."""
    return Claim(
        measure=row["measure"],
        subject=row["value"],
        title=row["title"] or "",
        column=row["column"],
        rule=rule_from(row, verb),
        inside=row["with"],
        outside=row["without"],
        size=row["with"] - row["without"],
        accounts_inside=row["accounts_with"],
        accounts_outside=row["accounts_without"],
        p=row["p_value"],
        q=row["q_value"],
        status=status_of(row["q_value"], row["held_back"]),
    )


def deletion_row(deletion: Deletion) -> Row:
    finding = deletion.finding
    return {
        "output": finding.subject,
        "title": finding.title,
        "rule": finding.rule.spelt_out,
        "rule_text": finding.rule.text,
        **{f"accounts_{arm}": accounts for arm, (_, accounts) in deletion.arms.items()},
        **{f"seen_{arm}": seen for arm, (seen, _) in deletion.arms.items()},
        **{
            key: getattr(deletion, key)
            for key in ("p_persists", "p_dropped", "q_persists", "q_dropped", "verdict")
        },
    }


def _finding(claim: Finding) -> Row:
    row = {"output": claim.subject, "verdict": claim.verdict, "probability": claim.probability}
    row |= _of_one_output(claim, claim.proven)
    for side, seen in zip(("with", "without"), claim.sightings, strict=True):
        row |= {f"seen_{side}": seen.accounts_seen, f"shown_{side}": seen.times}
        if claim.rule.stepped:
            row |= {f"visits_seen_{side}": seen.visits_seen, f"visits_{side}": seen.visits}
    row["alternatives"] = [{"rule": rule.spelt_out, "rule_text": rule.text} for rule in claim.alternatives]
    return row


def _price(claim: PriceClaim) -> Row:
    proven = [unit for cause in claim.causes if cause.look == claim.look for unit in cause.proven]
    return {
        "output": claim.subject,
        "currency": claim.currency,
        **_price_size(claim),
        **_of_one_output(claim, proven),
        "spread": _spread(claim.spread),
        "price_with": claim.inside,
        "price_without": claim.outside,
        "causes": [
            {**_clauses(cause.rule), **_price_size(cause), **_sides(cause), "confirmed": cause.is_proven}
            for cause in claim.causes
        ],
    }


def _spread(spread: Spread) -> Row:
    among_alike = {"among_alike": _spread(spread.among_alike)} if spread.among_alike else {}
    return {"follows": spread.follows, "gap": spread.gap, **among_alike}


def _price_size(claim: PriceClaim) -> Row:
    return {
        "effect": claim.size,
        "low": claim.low,
        "high": claim.high,
        "accounts_affected": claim.affected,
        "after_rounds": claim.after_rounds,
        "for_rounds": claim.for_rounds,
    }


def _of_one_output(claim: Finding | PriceClaim, proven: Sequence[str]) -> Row:
    return {
        "title": claim.title,
        "kind": claim.kind,
        **_clauses(claim.rule),
        **_any_claim(claim),
        "proven": [unit for unit in proven if any(unit in cause.rule.lone for cause in claim.causes)],
        "unit_proven": list(proven),
    }


def _clauses(rule: Rule) -> Row:
    return {"rule": rule.spelt_out, "unit_rule": rule.clauses}


def _any_claim(claim: Claim) -> Row:
    return {
        "p_value": claim.p,
        "q_value": claim.q,
        "confirmed": claim.confirmed,
        "held_back": claim.held_back,
        "side_effect": claim.side_effect,
        "window": claim.look,
        **_sides(claim),
    }


def _sides(claim: Claim) -> Row:
    return {
        "accounts_with": claim.accounts_inside,
        "accounts_without": claim.accounts_outside,
        "rule_text": claim.rule.text,
        "same_accounts": claim.rule.same_accounts,
        "against": claim.rule.against,
        "against_text": claim.rule.against_text,
        "stepped": claim.rule.stepped,
        "note": claim.note,
    }
