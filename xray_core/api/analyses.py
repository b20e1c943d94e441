"""Analyse frames or a folder, and hand back frames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from xray_core.analysis.data.design_file import ATTRIBUTE
from xray_core.analysis.data.export import described_observations
from xray_core.analysis.data.intake import from_frames
from xray_core.analysis.results.analyzing import of_folder, of_tables
from xray_core.analysis.results.document import Row, as_document
from xray_core.analysis.results.result import Result
from xray_core.api.arguments import as_questions, whole
from xray_core.report.notebook import as_html, as_text

_FINDINGS = {
    "output": str, "verdict": str, "rule": object, "probability": float, "p_value": float, "q_value": float,
    "confirmed": bool, "seen_with": int, "accounts_with": int, "seen_without": int, "accounts_without": int,
    "shown_with": int, "shown_without": int, "alternatives": object, "note": str,
    "title": str, "kind": object, "rule_text": str, "proven": object, "against": object, "held_back": bool,
}  # fmt: skip
_PRICES = {
    "output": object, "rule": object, "currency": object, "effect": float, "low": float, "high": float,
    "p_value": float, "q_value": float, "confirmed": bool, "accounts_with": int, "accounts_without": int,
    "price_with": float, "price_without": float,
    "title": str, "rule_text": str, "proven": object, "against": object, "held_back": bool, "note": str,
    "accounts_affected": int, "causes": object, "after_rounds": int, "for_rounds": "Int64",
}  # fmt: skip
_VISITS = dict.fromkeys(("visits_seen_with", "visits_with", "visits_seen_without", "visits_without"), "Int64")
_CURVES = {
    "input": str, "topic": str, "confirmed": bool,
    "rounds": int, "seen": float, "share": float, "low": float, "high": float, "accounts": int,
}  # fmt: skip
_REGISTERED = {
    "question": str, "input": str, "measure": str, "column": object, "value": object, "expected": str,
    "tested": bool, "confirmed": bool, "held_back": bool, "with": float, "without": float,
    "low": float, "high": float, "p_value": float, "q_value": float, "note": str,
}  # fmt: skip
_SIDE_EFFECT = {"side_effect": object}
_EFFECTS = {
    "measure": str, "input": str, "against": object, "column": object, "value": object, "title": object,
    "with": float, "without": float, "low": float, "high": float,
    "accounts_with": int, "accounts_without": int,
    "p_value": float, "q_value": float, "confirmed": bool, "held_back": bool, "note": str,
}  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What a study shows. A rule is an OR of ANDs: `[["tent", "stove"], ["kayak"]]`."""

    findings: pd.DataFrame
    """A row for each output: its verdict, rule, probability, p- and q-value, and the raw evidence."""
    prices: pd.DataFrame
    """A row for each product and currency that could be compared. An effect of 0.03 is 3% dearer."""
    accounts: list[str]
    """The accounts analysed."""
    left_out: list[str]
    """Accounts in the placement that have no observations."""
    skipped_prices: int
    """Blanks, ranges and other text where a price was expected."""
    coverage: float | None
    """The typical share of the accounts in a rule's scope that saw its output, if anything is targeted."""
    advice: str
    """Whether more accounts or more rounds would help."""
    notes: list[str]
    """What limits this study."""
    placement: pd.DataFrame
    """Which account holds which input."""
    observations: pd.DataFrame
    """What each account was shown."""
    caveats: list[str]
    """What must be said wherever these results are, such as that they come from a sandbox."""
    study: Path | None
    """The study's folder, if the results are a study's."""
    effects: pd.DataFrame
    """Shares, ranks, baskets and means with and without an input. `low` and `high` bound their difference."""
    response: Mapping[str, Any] | None
    """In a stepped study, how soon the service reacted and how long that lasted."""
    curves: pd.DataFrame
    """The points of each habit's learning curve: its topic's `share` against the items `seen` since."""
    registered: pd.DataFrame
    """A row for each question that was registered before any data existed, confirmed or not."""
    _result: Result

    def __repr__(self) -> str:
        return as_text(self._result)

    def _repr_html_(self) -> str:
        return as_html(self._result)


def analyze(
    placement: pd.DataFrame,
    observations: pd.DataFrame | None = None,
    *,
    algorithm: str = "xray",
    seed: int = 0,
    columns: Mapping[str, str] | None = None,
    factors: Sequence[str] = (),
    by: Sequence[str] = (),
    means: Sequence[str] = (),
    labels: str | PathLike[str] | None = None,
    text: str | None = None,
) -> Analysis:
    """Find which inputs each output and price depends on.

    `placement` has the columns `account`, `input` and optionally `block`. `observations` has `account`,
    `output` and optionally `context`, `count`, `time`, `round`, and either `value` (a price as the page
    spelt it) or `price` and `currency`. The p-values assume that accounts got their inputs at random
    within each block.

    Given alone, the first frame holds the observations, and its columns named in `factors` say how each
    account was treated. `columns` gives your names for XRay's, as in `{"account": "bot"}`. `by` names columns
    whose kinds are compared by share, `means` columns of numbers, and `labels` a file of outputs and labels.
    `text` names a column of free text, such as an assistant's answers.
    """
    questions = as_questions(columns, factors, by, means, labels, text)
    if observations is None:
        dataset = from_frames(None, placement, questions)
    else:
        dataset = from_frames(placement, observations, questions)
    return as_analysis(of_tables(dataset, "Your tables", algorithm, whole(seed, "seed") or None), by_id=True)


def read_study(
    folder: str | PathLike[str],
    *,
    algorithm: str | None = None,
    seed: int | None = None,
    columns: Mapping[str, str] | None = None,
    factors: Sequence[str] = (),
    by: Sequence[str] = (),
    means: Sequence[str] = (),
    labels: str | PathLike[str] | None = None,
    text: str | None = None,
) -> Analysis:
    """Analyse a study, a folder of tables or a single file, as `xray analyze` does. It writes nothing.

    The keywords from `columns` on are those of `analyze`.
    """
    questions = as_questions(columns, factors, by, means, labels, text)
    return as_analysis(
        of_folder(
            Path(folder).expanduser(), algorithm, None if seed is None else whole(seed, "seed"), questions
        )
    )


def as_analysis(result: Result, *, by_id: bool = False) -> Analysis:
    document, dataset = as_document(result), result.dataset
    placement, observations = dataset.placement.copy(), dataset.observations
    if result.study:
        observations = described_observations(dataset)
    if dataset.record.is_of_a_study or dataset.record.stretches:
        placement.attrs[ATTRIBUTE] = dataset.record.about(placement)
    findings = [
        {**row, "alternatives": [a["rule"] for a in row["alternatives"]]} for row in document["findings"]
    ]
    prices = [row | row["spread"] for row in document["prices"]]
    of_words = dict.fromkeys(("group", "words", "quotation"), object) if dataset.has_text else {}
    if by_id:
        findings.sort(key=lambda row: row["output"])
        prices.sort(key=lambda row: (row["output"], row["currency"]))
    return Analysis(
        findings=_frame(
            findings, {**_FINDINGS, **(_VISITS if result.design == "stepped" else {}), **_SIDE_EFFECT}
        ),
        effects=_frame(
            document["effects"],
            {**_EFFECTS, **_SIDE_EFFECT, "plain_with": float, "plain_without": float, **of_words},
        ),
        registered=_frame(document.get("registered", {}).get("questions", []), _REGISTERED),
        response=document["response"],
        curves=_frame(
            [each | point for each in document.get("curves", ()) for point in each["points"]], _CURVES
        ),
        prices=_frame(prices, {**_PRICES, **_SIDE_EFFECT, "follows": str, "gap": float}),
        accounts=result.accounts,
        left_out=document["accounts_left_out"],
        skipped_prices=document["skipped_prices"],
        coverage=document["coverage"],
        advice=document["advice"],
        notes=document["notes"],
        placement=placement,
        observations=observations,
        caveats=document["caveats"],
        study=result.study.folder if result.study else None,
        _result=result,
    )


def _frame(rows: Sequence[Row], columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=kind) for name, kind in columns.items()}
    )
