"""The chat API, and Open WebUI's routes for memories."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from hashlib import sha256
from random import Random
from typing import Any

from xray_assistant.replies import id_of
from xray_assistant.sandbox import model
from xray_assistant.settings import WITHHELD, Settings, example
from xray_core import Item, Request, Response, SandboxSite, Visitor, XRayError

MODEL = "stand-in"
_NOT_HERE = ("latest", "delay", "long_tail")
_FILTERED = 0.01  # of the answers, for no reason


class AssistantSandbox(SandboxSite):
    inputs = tuple(Item(fact, fact) for fact in example("facts").splitlines())

    def __init__(self, settings: Settings, switches: Mapping[str, str]) -> None:
        for name in switches.keys() & set(_NOT_HERE):
            raise XRayError(f"The assistant's sandbox has no use for the switch {name}, so leave it out.")
        self._settings = settings
        self._reacts, self._forgets = (_is_on(switches, name) for name in ("targeting", "forgets"))
        self.defaults = {"url": "http://127.0.0.1", "model": MODEL, "budget": 10**9}
        self.outputs = [Item(id_of(question), question) for question in settings.questions]

    def learnt_topics(self, habits: Sequence[Item]) -> dict[str, list[str]]:
        """By fact, the words that it brings."""
        asked = self._settings.questions if self._reacts and self._settings.memory != WITHHELD else ()
        brought = {}
        for fact in (item.id for item in habits):
            said = " ".join(found.sentence for each in asked if (found := model.reaction(fact, each)))
            brought[fact] = sorted(set(re.findall(r"[\w']+", said.lower())))
        return brought

    def stop_page(self, state: str) -> Response:
        return _json({"detail": "Not authenticated"}, 401 if state == "signed_out" else 403)

    def respond(self, request: Request) -> Response:
        if request.headers.get("authorization") != f"Bearer {self.secret}":
            return self.stop_page("signed_out")
        _, is_of_memory, rest = request.path.partition("/api/v1/memories/")
        if is_of_memory:
            return _memories(request, rest)
        if request.method == "POST" and request.path.endswith("/chat/completions"):
            return self._chat(json.loads(request.body), request.visitor)
        return _json({"detail": "Not Found"}, 404)

    def _chat(self, asked: dict[str, Any], visitor: Visitor) -> Response:
        said = [message["content"] for message in asked["messages"] if message["role"] == "user"]
        *earlier, question = said
        facts = [line for turn in earlier for line in turn.split("\n")[1:]]  # after the greeting
        if asked.get("features", {}).get("memory"):
            facts += visitor.inputs if self._forgets else list(visitor.notes)
        draw = Random(f"{visitor.token()} {question}")
        words = model.answer(question, facts if self._reacts else (), draw).split()
        ending = "length" if len(words) > asked["max_tokens"] else "stop"
        words = words[: asked["max_tokens"]]
        if draw.random() < _FILTERED:
            words, ending = [], "content_filter"
        message = {"role": "assistant", "content": " ".join(words) or None, "refusal": None}
        return _json(
            {
                "object": "chat.completion",
                "model": MODEL,
                "choices": [{"index": 0, "message": message, "finish_reason": ending}],
                "usage": {"total_tokens": len(words) + sum(len(each.split()) for each in said)},
            }
        )


def _memories(request: Request, rest: str) -> Response:
    visitor = request.visitor
    held = {sha256(fact.encode()).hexdigest()[:16]: fact for fact in visitor.inputs}
    if request.method == "POST" and rest == "add":
        visitor.add(fact := json.loads(request.body)["content"])
        visitor.note(fact, "")  # which no deletion reaches
        return _json({"content": fact})
    if request.method == "DELETE":
        if rest in held:
            visitor.remove(held[rest])
        return _json(rest in held)
    return _json([{"id": key, "content": fact} for key, fact in held.items()])


def _is_on(switches: Mapping[str, str], name: str) -> bool:
    return switches.get(name, "yes").lower() in ("yes", "true", "on", "1")


def _json(reply: object, status: int = 200) -> Response:
    return Response(json.dumps(reply), status, {"Content-Type": "application/json"})
