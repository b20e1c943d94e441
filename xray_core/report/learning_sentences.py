"""How long a feed took to learn a habit, in words."""

from __future__ import annotations

from math import ceil

from xray_core.analysis.results.learning_curves import Curve
from xray_core.analysis.results.result import Result
from xray_core.engine.stepped.learning import Turn
from xray_core.spelling import counted, joined, plural, shortened

_MOST_TOLD, _MOST_UNCONFIRMED = 3, 8


def turns(result: Result) -> str:
    return f"{_of_the_confirmed(result)} {_of_the_unconfirmed(result)}".strip()


def _of_the_unconfirmed(result: Result) -> str:
    """A summary that named only the confirmed habits would suggest that the others do nothing."""
    habits = result.dataset.record.habits
    curves = [c for c in result.curves if c.input in habits and c.is_own_topic and not c.confirmed]
    if not curves:
        return ""
    curves.sort(key=lambda curve: -(curve.rise_at_most or 1))
    each = [f"{habit_in_words(result, curve)} ({_room(curve)})" for curve in curves[:_MOST_UNCONFIRMED]]
    if left_out := len(curves) - len(each):
        each.append(counted(left_out, "more habit"))
    return (
        f"No change in the habit’s own topic was confirmed for {joined(each)}. That does not show that "
        f"{'it does' if len(curves) == 1 else 'they do'} nothing."
    )


def _room(curve: Curve) -> str:
    if curve.rise_at_most is None:
        return "too few data to size it"
    return f"a rise of up to {counted(ceil(100 * curve.rise_at_most), 'point')} fits the data"


def _of_the_confirmed(result: Result) -> str:
    """Of the habits whose topics rose most."""
    turned = [(curve, curve.turn) for curve in result.curves if curve.turn]
    if len(turned) < 2:
        return "".join(turn_sentence(result, curve) for curve, _ in turned)
    turned.sort(key=lambda pair: -abs(pair[1].after - pair[1].before))
    each = [
        f"{turn.seen:,.0f} {items_in_words(result)} for {habit_in_words(result, curve)} ({_range(turn)})"
        for curve, turn in turned[:_MOST_TOLD]
    ]
    return f"A topic got halfway to its later share after about {joined(each)}."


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
