"""Read what a chat server sends: an answer, or an error."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any
from urllib.parse import parse_qsl, urldefrag, urlencode

from xray_core import Output, Page, Reading

_ENDINGS = {"length": "cut off", "max_tokens": "cut off", "content_filter": "filtered", "refusal": "refused"}
_FILTERS = ("content_filter", "content_policy_violation", "invalid_prompt")
# Some models' templates put the opening tag into the prompt, so that the reply has only the closing one.
_THOUGHTS = re.compile(r"\A\s*<think>.*?(?:</think>|\Z)|\A(?:(?!<think>).)*?</think>", re.DOTALL)
_QUOTED = 300  # characters of a server's message


@dataclass(frozen=True)
class Error:
    codes: frozenset[str]  # its `type` and its `code`
    message: str

    @property
    def is_a_filter(self) -> bool:
        return not self.codes.isdisjoint(_FILTERS)


def loaded(page: Page) -> Any:
    try:
        return json.loads(page.body)
    except (ValueError, RecursionError):
        return None


def error_in(page: Page) -> Error | None:
    """A gateway may send one with status 200, and Open WebUI calls it `detail`."""
    reply = loaded(page)
    reply = reply[0] if isinstance(reply, list) and len(reply) == 1 and page.status >= 400 else reply
    said = (_part(reply, "error") or _part(reply, "detail")) or _part(_choice(reply), "error")
    if not said:
        return Error(frozenset(), "") if page.status >= 400 else None
    codes = frozenset(str(code) for name in ("type", "code") if (code := _part(said, name)))
    return Error(codes, " ".join(str(_part(said, "message") or said).split())[:_QUOTED])


def answer_to(question: str, page: Page) -> Page:
    """A reply does not repeat its question, so the address keeps it. A filter's 400 is an answer too."""
    noted = {"question": question} | ({"status": str(page.status)} if page.status != 200 else {})
    return replace(page, url=f"{urldefrag(page.url).url}#{urlencode(noted)}", status=200)


def id_of(question: str) -> str:
    return f"answer-{sha256(question.encode(errors='replace')).hexdigest()[:12]}"


def read(page: Page) -> Reading:
    question = dict(parse_qsl(page.url.partition("#")[2])).get("question", "")
    if error := error_in(page):
        if error.is_a_filter:
            return _reading(question, "", "filtered", "")
        return Reading("unavailable", note=error.message and f"The server said: {error.message}")
    reply = loaded(page)
    choice = _choice(reply)
    if not isinstance(message := _part(choice, "message"), dict):
        return Reading("unrecognised", note="It is no reply of a chat API. Check the option url.")
    text = _THOUGHTS.sub("", _text(message.get("content"))).strip()
    ending = _ENDINGS.get(str(_part(choice, "finish_reason")), "whole")
    if refusal := _text(message.get("refusal")).strip():
        text, ending = refusal, "refused"
    return _reading(question, text, ending, _text(_part(reply, "model")))


def tokens_used(page: Page) -> int | None:
    total = _part(_part(loaded(page), "usage"), "total_tokens")
    return total if isinstance(total, int) and total > 0 else None


def broke_off(page: Page) -> bool:
    return bool(_part(_choice(loaded(page)), "finish_reason") in ("error", "abort"))


def _reading(question: str, text: str, ending: str, model: str) -> Reading:
    note = ""
    if not text and ending == "cut off":
        note = "An answer was cut off before its first word. A model that reasons needs a higher max_tokens."
    elif not text and ending == "whole":
        note = "An answer had no text, and counts neither way."
    attributes = {"model": model, "ending": ending}
    answer = Output(id_of(question), question, text=text, question=question, attributes=attributes)
    return Reading("ok", [answer], note=note)


def _choice(reply: Any) -> Any:
    choices = _part(reply, "choices")
    return choices[0] if isinstance(choices, list) and choices else None


def _part(value: Any, name: str) -> Any:
    return value.get(name) if isinstance(value, dict) else None


def _text(content: Any) -> str:
    """Some servers send a list of parts."""
    if isinstance(content, list):
        return "".join(_text(_part(part, "text")) for part in content)
    return content if isinstance(content, str) else ""
