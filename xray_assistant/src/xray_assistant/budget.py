"""Tokens: how many an audit will take, and the stop at its budget."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import mean

from xray_assistant.settings import WITHHELD, Settings
from xray_core import Account, XRayError

_BYTES_A_TOKEN = 3  # English has about four, so this errs on the dear side
_AROUND_A_CONVERSATION = 70  # tokens: the greeting, the marks of who speaks, and what a server adds


def tokens_to_send(question: str, facts: Sequence[str]) -> int:
    """An estimate, since every model counts in its own way."""
    return _AROUND_A_CONVERSATION + sum(map(_tokens, (question, *facts)))


def set_aside(account: Account, tokens: int, budget: int) -> None:
    if (total := account.spend(tokens)) > budget:
        account.spend(-tokens)
        raise XRayError(
            f"The next question might pass the budget of {budget:,} tokens, of which about "
            f"{total - tokens:,} are used. To go on, give a higher --option budget=TOKENS."
        )


def estimate(settings: Settings, facts: Sequence[str], visits: int) -> str:
    asked = visits * len(settings.questions)
    told = sum(map(_tokens, facts)) / 2 * (settings.memory != WITHHELD)
    sent = round(asked * (mean(tokens_to_send(question, ()) for question in settings.questions) + told))
    received = asked * settings.max_tokens
    stop = f"XRay stops at the budget of {settings.budget:,} tokens"
    if sent + received > settings.budget:
        stop += ", which may come before the end. To raise it, add --option budget=TOKENS"
    return (
        f"It asks {asked:,} questions. That sends about {sent:,} tokens, and receives at most "
        f"{received:,}. {stop}."
    )


def _tokens(text: str) -> int:
    return 1 + len(text.encode(errors="replace")) // _BYTES_A_TOKEN
