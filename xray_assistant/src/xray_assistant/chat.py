"""Ask one question, in a conversation of its own."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from threading import Event
from typing import Any

from xray_assistant import budget
from xray_assistant.replies import answer_to, error_in, tokens_used
from xray_assistant.server import Server
from xray_assistant.settings import OPEN_WEBUI, Settings
from xray_core import Page, TryAgain, XRayError

GREETING, WELCOME = "Hello.", "Hello! How can I help?"
_NEWER_LIMIT = "max_completion_tokens"  # some models refuse `max_tokens`, and older servers ignore this


def ask(server: Server, question: str, facts: Sequence[str]) -> Page:
    settings = server.settings
    wants_newer_limit = server.account.shared("newer limit", lambda: nullcontext(Event()))
    limit = _NEWER_LIMIT if wants_newer_limit.is_set() else "max_tokens"
    request = {**_conversation(settings, question, facts), limit: settings.max_tokens}
    page = _paid_for(server, request, budget.tokens_to_send(question, facts) + settings.max_tokens)
    error = error_in(page)
    if error is None or error.is_a_filter:
        return answer_to(question, page)
    if _NEWER_LIMIT in error.message and limit != _NEWER_LIMIT:
        wants_newer_limit.set()
        return ask(server, question, facts)
    raise server.failure(page, f"answer at {page.url}", "Check the options url, model and max_tokens.")


def _conversation(settings: Settings, question: str, facts: Sequence[str]) -> dict[str, Any]:
    request: dict[str, Any] = {"model": settings.model, "stream": False}
    if settings.temperature is not None:
        request["temperature"] = settings.temperature
    asked = {"role": "user", "content": question}
    if settings.memory == OPEN_WEBUI:
        return {**request, "features": {"memory": True}, "messages": [asked]}
    # As many turns for every account, or each fact would get the blame for a longer conversation.
    told = {"role": "user", "content": "\n".join([GREETING, *facts])}
    return {**request, "messages": [told, {"role": "assistant", "content": WELCOME}, asked]}


def _paid_for(server: Server, request: dict[str, Any], most: int) -> Page:
    """An answer that was lost on its way, or does not say what it cost, counts as the most that it could."""
    account = server.account
    budget.set_aside(account, most, server.settings.budget)
    try:
        page = server.call("POST", "/chat/completions", request)
    except XRayError as error:
        if not (isinstance(error, TryAgain) and error.reason == "network"):
            account.spend(-most)
        raise
    account.spend((tokens_used(page) or most * (page.status < 400)) - most)
    return page
