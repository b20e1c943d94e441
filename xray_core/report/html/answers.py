"""Answers to one question, side by side, with the words of a result marked."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.tables import numbers
from xray_core.analysis.measures.registry import EFFECTS, largest_first
from xray_core.analysis.measures.text.mention import Mention
from xray_core.analysis.measures.text.of_text import TextEffect
from xray_core.analysis.results.evidence import Evidence
from xray_core.report.privacy import masking
from xray_core.spelling import capital, counted, in_turns, shortened

_MOST, _LONGEST = 12, 1200  # results, and characters of an answer
_ENOUGH = 4000  # answers to choose from


@dataclass(frozen=True)
class Quoted:
    source: str
    pieces: Sequence[tuple[str, bool]]  # and whether each is marked


@dataclass(frozen=True)
class Pair:
    chosen: str
    outside: Quoted
    inside: Quoted


@dataclass(frozen=True)
class Comparison:
    sentence: str
    question: str
    sides: tuple[str, str]  # outside and inside, with their figures for this question
    pairs: Sequence[Pair]


def comparisons(evidence: Evidence, told: Sequence[Claim]) -> list[Comparison]:
    """Those of the first screen, and then the largest others of each input."""
    stated = (
        c for c in [*told, *largest_first(evidence.result.effects)] if c.stated and not c.follows_another
    )
    own = [claim for claim in dict.fromkeys(stated) if claim.measure in EFFECTS and _as_shown(claim)]
    chosen = in_turns(own, lambda claim: claim.rule.text, _MOST)
    return [comparison for claim in chosen for comparison in _compared(evidence, claim)]


def _as_shown(claim: Claim) -> tuple[TextEffect, Claim] | None:
    """A difference in the whole text is shown by the word that tells most of it."""
    if isinstance(effect := EFFECTS[claim.measure], TextEffect):
        return effect, claim
    if effect.is_of_text and claim.alongside:
        return Mention(), replace(claim, subject=claim.alongside[0], title=claim.alongside[0], size=1)
    return None


def _compared(evidence: Evidence, result: Claim) -> Iterator[Comparison]:
    look, rng = evidence.result.looks[result.look], np.random.default_rng(evidence.result.seed % 2**64)
    shown = _as_shown(result)
    assert shown
    (effect, claim), answers, masked = shown, look.observed.answers, masking(evidence.private)
    scope = look.tables.schedule.scope([[look.tables.inputs.index(claim.rule.units[0])]])
    drawn = rng.permutation(len(answers.all))[:_ENOUGH]
    table = pd.DataFrame(
        {
            "value": [float(effect.value(claim, answers.all[at])) for at in drawn.tolist()],
            "has": scope[answers.account[drawn], answers.round[drawn]],
            "question": answers.question[drawn],
            "account": answers.account[drawn],
        },
        drawn,
    ).dropna()
    means = table.pivot_table("value", "question", "has").reindex(columns=[False, True]).dropna()
    if means.empty:
        return
    sign = np.sign(claim.size)
    table = table[table["question"] == (sign * (means[True] - means[False])).idxmax()]
    rounds = numbers(look.observed.rows, "round", "observations")[answers.rows]

    def quoted(at: int) -> Quoted:
        answer = answers.all[at]
        when = "" if np.isnan(rounds[at]) else f", round {rounds[at]:.0f}"
        source = f"Account {evidence.numbers[look.tables.accounts[answers.account[at]]]}{when}"
        source += f" ({answer.ending})" * (answer.ending not in ("", "whole"))
        return Quoted(source, _pieces(masked(answer.text), lambda text: sorted(effect.places(claim, text))))

    def pair(chosen: str, inside: pd.DataFrame, outside: pd.DataFrame) -> Pair:
        """The rows are in a random order. Where an account is on both sides, it is set against itself."""
        both = inside[inside["account"].isin(outside["account"])]
        first = (both if len(both) else inside).index[0]
        own = outside[outside["account"] == answers.account[first]]
        return Pair(chosen, quoted((own if len(own) else outside).index[0]), quoted(first))

    inside, outside = table[table["has"]], table[~table["has"]]
    yield Comparison(
        EFFECTS[result.measure].sentence(result),
        shortened(answers.all[table.index[0]].question),
        (_side(claim, outside, 1), _side(claim, inside, 0)),
        [
            pair("Chosen to show the result", _typical(inside, sign), _typical(outside, -sign)),
            pair("Drawn at random", inside[::-1], outside[::-1]),
        ],
    )


def _typical(side: pd.DataFrame, sign: float) -> pd.DataFrame:
    """For a yes or a no, those that go the result's way. For a number, the middle ones."""
    if side["value"].isin([0, 1]).all():
        return side[side["value"].eq(side["value"].max() if sign > 0 else side["value"].min())]
    distance: pd.Series[float] = (side["value"] - side["value"].median()).abs()
    return side[distance.le(distance.quantile(0.25))]


def _side(claim: Claim, side: pd.DataFrame, which: int) -> str:
    name = f"{capital(claim.rule.sides[which])} {claim.rule.text}"
    if not side["value"].isin([0, 1]).all():
        return f"{name}: {counted(len(side), 'answer')}"
    return f"{name}: {side['value'].sum():,.0f} of {counted(len(side), 'answer')}"


def _pieces(text: str, places: Callable[[str], list[tuple[int, int]]]) -> list[tuple[str, bool]]:
    """A long answer is cut to the part around its first mark."""
    text = " ".join(text.split())
    if len(text) > _LONGEST:
        first = min(places(text), default=(0, 0))[0]
        start = text.find(" ", first - 200, first) + 1 if first > _LONGEST - 200 else 0
        text = "…" * bool(start) + shortened(text[start:], _LONGEST)
    pieces, done = [], 0
    for start, end in places(text):
        if end > done:
            pieces += [(text[done : max(done, start)], False), (text[max(done, start) : end], True)]
            done = end
    return [piece for piece in [*pieces, (text[done:], False)] if piece[0]]
