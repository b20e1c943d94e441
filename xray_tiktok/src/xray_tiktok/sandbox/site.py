"""The sandbox's addresses and markup."""

from __future__ import annotations

import json
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.resources import files
from random import Random

from xray_core import Item, Request, Response, SandboxSite, Visitor, XRayError
from xray_tiktok.habits import Habit, habit_of, read_habit, topic_of
from xray_tiktok.sandbox.catalogue import Json, Niche, ads, niche_of_post, niches
from xray_tiktok.sandbox.recommender import NEVER_LEARNT, Recommender, looked_at, searched_for
from xray_tiktok.screen import SPEED
from xray_tiktok.videos import video_of

FIRST_VIDEOS = 3
USUAL_SPEED = 50
_EXAMPLES = ("food", "animals", "sports", "#skincare", "search: cars", "society", "fitness")
_RATES = {"blank": 0.05, "prompt": 0.2}  # of the feed's replies, and of its loads
_MEETS = ("verify", "puzzle", "wall", "guest")  # switches that name accounts
_NOT_HERE = ("forgets", "latest", "delay", "long_tail")
_PAGE = files(__package__).joinpath("page.html").read_text("utf-8")
_SCRIPT = files(__package__).joinpath("app.js").read_text("utf-8")


class TikTokSandbox(SandboxSite):
    inputs = tuple(read_habit(written).item for written in _EXAMPLES)
    switches = ("speed", *_RATES, *_MEETS)

    def __init__(self, switches: Mapping[str, str], *, signed_in: bool) -> None:
        for name in switches.keys() & set(_NOT_HERE):
            raise XRayError(f"TikTok's sandbox learns in a way of its own, so leave out the switch {name}.")
        self._signed_in = signed_in
        self._lock = threading.Lock()  # a press and a call for more may come at once
        self._learns = switches.get("targeting", "yes").lower() in ("yes", "true", "on", "1")
        self._speed = _number(switches, "speed", USUAL_SPEED, 1, 200)
        self._rates = {name: _number(switches, name, usual, 0, 1) for name, usual in _RATES.items()}
        self._meets = {name: switches.get(name, "").split(",") for name in _MEETS}
        self.defaults = {SPEED: self._speed}
        posts = (*ads(), *(post for niche in niches() for post in niche.posts))
        self.outputs = [Item(post["id"], post["desc"]) for post in posts]

    def learnt_topics(self, habits: Sequence[Item]) -> dict[str, list[str]]:
        all_habits = [habit_of(item) for item in habits]
        learnt = {}
        for item, habit in zip(habits, all_habits, strict=True):
            raised = [n for n in _roused_by(habit) if self._learns and n.category not in NEVER_LEARNT]
            videos = filter(None, (video_of(post) for niche in raised for post in niche.posts))
            learnt[item.id] = sorted({topic_of(video, all_habits) for video in videos} - {""})
        return learnt

    def respond(self, request: Request) -> Response:
        if request.path == "/app.js":
            return Response(_SCRIPT, headers={"Content-Type": "text/javascript"})
        with self._lock:
            return self._answer(request)

    def _answer(self, request: Request) -> Response:
        visitor, load = request.visitor, request.query.get("load", "")
        recommender = Recommender(visitor, learns=self._learns)
        if request.path in ("/", "/foryou", "/search"):
            return self._page(request, recommender)
        if not request.path.startswith("/api/"):
            return Response("<h1>Couldn't find this page</h1>", 404)
        if not recommender.knows(load):  # as the real site answers a request that its page did not sign
            return Response("")
        if request.path == "/api/recommend/item_list/":
            return self._more(request, recommender, load)
        if request.path == "/api/search/general/full/":
            found = searched_for(request.query.get("keyword", ""))
            self._credit(visitor, recommender, load, found)
            posts = [post for niche in found or niches()[:1] for post in niche.posts[:4]]
            return _json({"status_code": 0, "data": [{"type": 1, "item": post} for post in posts]})
        if request.path.startswith("/api/commit/") and self._is_member(visitor):
            return self._pressed(request, recommender, load)
        return _json({"statusCode": 10000})

    def stop_page(self, state: str) -> Response:
        mark = 'id="captcha-verify-container-main-page"' if state == "captcha" else 'data-e2e="login-modal"'
        return Response(f"<!doctype html><title>TikTok</title><div {mark}>Before you go on</div>")

    def _page(self, request: Request, recommender: Recommender) -> Response:
        visitor = request.visitor
        load = visitor.token()
        recommender.begin(load)
        context: Json = {"region": "GB", "language": "en", "csrfToken": f"csrf-{load}", "odinId": load}
        if self._is_member(visitor):
            context["user"] = {"uniqueId": f"owner.{visitor.name}", "nickName": "The owner"}
        hurdle = next((name for name in ("puzzle", "wall") if visitor.name in self._meets[name]), "")
        if not hurdle and "user" not in context and Random(f"{load} prompt").random() < self._rates["prompt"]:
            hurdle = "prompt"
        context["sandbox"] = {"load": load, "speed": self._speed, "hurdle": hurdle}
        scope: Json = {"webapp.app-context": context}
        if request.path != "/search":
            scope["webapp.updated-items"] = recommender.batch(load, FIRST_VIDEOS, Random(f"{load} first"))
        data = json.dumps({"__DEFAULT_SCOPE__": scope}).replace("<", "\\u003c")
        return Response(_PAGE.replace("{data}", data))

    def _more(self, request: Request, recommender: Recommender, load: str) -> Response:
        if request.visitor.name in self._meets["verify"]:
            return _json({"type": "verify", "code": "10000"})
        watched = {}
        for pair in request.query.get("watched", "").split(","):
            key, _, seconds = pair.partition(":")
            with suppress(ValueError):
                watched[key] = float(seconds)
        self._credit(request.visitor, recommender, load, looked_at(watched))
        draw = Random(f"{load} {request.query.get('cursor')}")
        if draw.random() < self._rates["blank"]:
            return Response("", headers={"Content-Type": "application/json"})
        size = draw.randint(11, 15) if draw.random() < 0.9 else draw.randint(2, 10)
        items = recommender.batch(load, size, draw)
        return _json({"extra": {"logid": f"log-{load}"}, "hasMore": True, "itemList": items, "statusCode": 0})

    def _pressed(self, request: Request, recommender: Recommender, load: str) -> Response:
        key = request.query.get("item", "")
        if niche := niche_of_post().get(key):
            channel = next(post["author"]["uniqueId"] for post in niche.posts if post["id"] == key)
            is_like = request.path == "/api/commit/item/digg/"
            recommender.record(load, **({"liked": [key]} if is_like else {"followed": [channel]}))
            self._credit(request.visitor, recommender, load, [niche])
        return _json({"status_code": 0})

    def _credit(self, visitor: Visitor, recommender: Recommender, load: str, found: Sequence[Niche]) -> None:
        """The visitor's `inputs` are the examples that it showed an interest in, or else the niches."""
        if found:
            recommender.record(load, signs=[niche.name for niche in found])
        examples = {item.fields["topic"].lstrip("#"): item.id for item in self.inputs}
        for interest in {examples.get(n.name) or examples.get(n.category) or n.name for n in found}:
            visitor.add(interest)

    def _is_member(self, visitor: Visitor) -> bool:
        return self._signed_in and visitor.name not in self._meets["guest"]


def _roused_by(habit: Habit) -> list[Niche]:
    if habit.action == "search":
        return [niche for words in habit.terms for niche in searched_for(words)]
    return [n for n in niches() if any(map(habit.is_about, filter(None, map(video_of, n.posts))))]


def _json(reply: Json) -> Response:
    return Response(json.dumps(reply), headers={"Content-Type": "application/json; charset=utf-8"})


def _number(switches: Mapping[str, str], name: str, usual: float, low: float, high: float) -> float:
    with suppress(ValueError):
        if low <= (number := float(switches.get(name, usual))) <= high:
            return number
    raise XRayError(f"The switch {name} is {switches[name]!r}. Give a number from {low:g} to {high:g}.")
