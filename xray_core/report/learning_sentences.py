"""How long a feed took to learn a habit, in words."""

from __future__ import annotations

from xray_core.analysis.results.learning_curves import Curve
from xray_core.analysis.results.result import Result
from xray_core.engine.stepped.learning import Turn
from xray_core.spelling import joined, plural, shortened

_MOST_TOLD = 3


def turns(result: Result) -> str:
    """Of the habits whose topics rose most."""
    turned = [(curve, curve.turn) for curve in result.curves if curve.turn]
    if len(turned) < 2:
        return "".join(turn_sentence(result, curve) for curve, _ in turned)
    turned.sort(key=lambda pair: -abs(pair[1].after - pair[1].before))
    each = [f"{turn.seen:,.0f} for {habit_in_words(result, c)} ({_range(turn)})" for c, turn in turned]
    return (
        f"From the start of a habit, the feed took about so many {items_in_words(result)} to get halfway to "
        f"its topic’s later share: {joined(each[:_MOST_TOLD])}."
    )


def turn_sentence(result: Result, curve: Curve) -> str:
    if not (turn := curve.turn):
        return ""
    return (
        f"After {habit_in_words(result, curve)} began, the feed took about {turn.seen:,.0f} "
        f"{items_in_words(result)} ({_range(turn)}) to get halfway from {turn.before:.1%} "
        f"“{shortened(curve.topic, 60)}” to {turn.after:.1%}, the mean of the later half of its curve."
    )


def _range(turn: Turn) -> str:
    return f"plausibly {turn.low:,.0f} " + ("or more" if turn.high is None else f"to {turn.high:,.0f}")


def habit_in_words(result: Result, curve: Curve) -> str:
    return f"“{shortened(result.dataset.title(curve.input), 80)}”"


def items_in_words(result: Result) -> str:
    return plural(result.dataset.record.output_noun)
