"""What the sandbox answers to each request."""

from __future__ import annotations

import re
from collections.abc import Mapping
from hashlib import sha1, sha256

from xray_core import Item, Request, Response, SandboxSite, Visitor, XRayError
from xray_youtube import embedded
from xray_youtube.embedded import Json
from xray_youtube.ids import VIDEO_ID, video_as_typed
from xray_youtube.sandbox import catalogue, pages, replies
from xray_youtube.sandbox.awkward import Awkwardness

CREDITED_AFTER = 0.2  # seconds of content; less than the pre-roll, so that counting the ad earns nothing
PRE_ROLL_SECONDS = 0.4
HISTORY_PAGE = 8
_ACCOUNT_SWITCHES = ("consent", "consent_dialog", "expired", "history_off", "blocked")
_PRE_ROLL = next(item for item in catalogue.OUTPUTS if item.fields["form"] == "video_ad")


class YouTubeSandbox(SandboxSite):
    inputs = catalogue.INPUTS
    spare_inputs = catalogue.SPARE_INPUTS
    outputs = catalogue.OUTPUTS
    switches = (*_ACCOUNT_SWITCHES, "removed", "clip", "always")

    def __init__(self, switches: Mapping[str, str], *, signed_in: bool) -> None:
        self._signed_in = signed_in
        self._videos = dict(catalogue.VIDEOS)  # and, in time, every other video that was shown
        self._awkward = Awkwardness(_listed(switches.get("always", "")))
        self.defaults = {"watch_seconds": 0.3, "history_wait": 1.0}
        self._accounts = {name: _listed(switches.get(name, "")) for name in _ACCOUNT_SWITCHES}
        self._removed = {_video_switch(typed) for typed in _listed(switches.get("removed", ""))}
        self._clip_seconds = _clip_switch(switches.get("clip", "60"))

    def respond(self, request: Request) -> Response:
        visitor, query = request.visitor, request.query
        match request.path.split("/")[1:]:
            case ["s", "app.js" | "player.js" as name]:
                return pages.script(name)
            case ["videoplayback"]:
                return pages.clip(PRE_ROLL_SECONDS if "ad" in query else self._clip_seconds)
            case ["api", "stats", report]:
                if report == "watchtime":
                    self._credit(request)
                return Response(status=204)
            case ["youtubei", "v1", endpoint] if request.method == "POST":
                return self._call(endpoint, request)
            case ["save"] if request.method == "POST":
                refused = {**query, **request.form}.get("set_eom") == "true"
                visitor.note("consent", "refused" if refused else "given")
                return Response(status=303, headers={"Location": "/"})
            case _ if self._applies("consent", visitor):
                return pages.plain(pages.CONSENT_FORM)
            case [""]:
                return self._page(visitor, replies.home(self._home(visitor)))
            case ["watch"]:
                return self._page(visitor, *self._watch(query.get("v", ""), visitor))
            case ["shorts", name]:
                return self._page(visitor, *self._watch(name, visitor))
            case ["results"]:
                return self._page(visitor, _search(query.get("search_query", "")))
            case ["feed", "history"]:
                return self._history_page(visitor)
            case ["pagead", "aclk"]:
                return pages.plain("<h1>This ad leads nowhere</h1><p>Its advertiser is invented.</p>")
        return pages.plain("<h1>This page isn't available</h1>", 404)

    def stop_page(self, state: str) -> Response:
        if state == "signed_out":
            return pages.plain(pages.SIGN_IN_FORM)
        # The real wall comes with a title and a full sidebar.
        data = replies.watch(catalogue.INPUTS[0], catalogue.OUTPUTS[:20], [])
        return pages.app({}, data, replies.refusal("LOGIN_REQUIRED", "Sign in to confirm you’re not a bot"))

    def _applies(self, switch: str, visitor: Visitor) -> bool:
        """Whether a switch names this account, and the person has not mended it on the site."""
        named = self._accounts[switch] & {visitor.name, "all"}
        return bool(named) and switch.removesuffix("_dialog") not in visitor.notes

    def _page(self, visitor: Visitor, data: Json, player: Json | None = None) -> Response:
        config = {
            "LOGGED_IN": self._signed_in and not self._applies("expired", visitor),
            "XSRF_TOKEN": _proof(visitor, "session"),
            "INNERTUBE_CONTEXT": {"client": {"clientName": "WEB", "hl": "en"}},
        }
        dialog = replies.consent_dialog() if self._applies("consent_dialog", visitor) else {}
        data = self._awkward.restyled(data, visitor) | dialog
        return pages.app(config, data, player, in_elements=self._awkward.strikes("json_script", visitor))

    def _history_page(self, visitor: Visitor) -> Response:
        if self._awkward.strikes("broken_history", visitor):
            return pages.plain("<h1>Something went wrong</h1>")
        if late := visitor.notes.get("not yet listed", ""):
            visitor.note("not yet listed", "")
        sections = self._history(visitor, 0, late) if self._signed_in else []
        recording = not self._applies("history_off", visitor)
        return self._page(visitor, replies.history(sections, recording=recording))

    def _home(self, visitor: Visitor) -> list[Json]:
        if self._applies("history_off", visitor):
            return [replies.nudge("Your watch history is off")]
        if not (self._signed_in or visitor.inputs):
            return [replies.nudge("Try searching to get started")]
        return self._grid(visitor, [])

    def _grid(self, visitor: Visitor, above: list[str]) -> list[Json]:
        """One of the home feed's two pages. The token of the second lists what the first showed."""
        videos, ads = (
            [item for item in self._shown(visitor, slots, kind) if item.id not in above]
            for kind, slots in (("recommendation", 24), ("ad", 4))
        )
        entries = replies.grid(videos, [replies.ad(item, visitor) for item in ads])
        token = " ".join(["home", *(item.id for item in (*videos, *ads))])
        return entries if above else [*entries, replies.more(token)]

    def _history(self, visitor: Visitor, start: int, late: str = "") -> list[Json]:
        newest_first, end = visitor.inputs[::-1], start + HISTORY_PAGE
        cards = [
            replies.lockup(self._video(n), _proof(visitor, f"remove {n}"))
            for n in newest_first[start:end]
            if n != late
        ]
        return [replies.section(cards), *([replies.more(str(end))] if newest_first[end:] else [])]

    def _shown(self, visitor: Visitor, slots: int, kind: str, context: str = "") -> list[Item]:
        items = visitor.shown(slots, context=context, kind=kind)
        self._videos.update({item.id: item for item in items})
        return items

    def _video(self, name: str) -> Item:
        """Any well-formed id plays, so that a real inputs file can be rehearsed."""
        return self._videos.get(name) or Item(name, f"Video {name}", {"channel": "Sandbox uploads"})

    def _watch(self, name: str, visitor: Visitor) -> tuple[Json, Json]:
        if self._applies("blocked", visitor):
            return replies.without_video(), replies.refusal(
                "UNPLAYABLE", "Dieser Inhalt ist nicht verfügbar."
            )
        if name in self._removed or not VIDEO_ID.fullmatch(name):
            return replies.without_video(), replies.refusal(
                "ERROR", "This video has been removed by the uploader"
            )
        video = self._video(name)
        beside = [item for item in self._shown(visitor, 16, "recommendation", name) if item.id != name]
        ads = [replies.ad(item, visitor) for item in self._shown(visitor, 3, "ad", name)]
        player = replies.player(video, _PRE_ROLL, _proof(visitor, name))
        if self._awkward.strikes("player_error", visitor):
            player["sandboxBreaksAt"] = CREDITED_AFTER
        return replies.watch(video, beside, ads), player

    def _credit(self, request: Request) -> None:
        visitor, name, played = request.visitor, request.query.get("docid", ""), request.query.get("et", "")
        long_enough = re.fullmatch(r"\d+(\.\d+)?", played) and float(played) >= CREDITED_AFTER
        recording = not any(self._applies(switch, visitor) for switch in ("history_off", "expired"))
        allowed = self._signed_in or visitor.notes.get("consent") != "refused"
        if long_enough and recording and allowed and request.query.get("of") == _proof(visitor, name):
            visitor.add(name)
            if self._awkward.strikes("late_history", visitor):
                visitor.note("not yet listed", name)

    def _call(self, endpoint: str, request: Request) -> Response:
        visitor, body = request.visitor, embedded.from_reply(request.body)
        if not _is_signed(request):
            return pages.reply({"error": {"code": 401, "status": "UNAUTHENTICATED"}}, 401)
        match endpoint, body.data if body else {}:
            case "browse", {"continuation": str(token)} if token.startswith("home "):
                return pages.reply(
                    replies.continuation("FEwhat_to_watch", self._grid(visitor, token.split()))
                )
            case "browse", {"continuation": str(start)} if re.fullmatch(r"\d{1,6}", start):
                return pages.reply(replies.continuation("FEhistory", self._history(visitor, int(start))))
            case "next", {"videoId": str(name)}:
                return pages.reply(self._watch(name, visitor)[0])
            case "player", {"videoId": str(name)}:
                return pages.reply(self._watch(name, visitor)[1])
            case "feedback", {"feedbackTokens": [str(token)]}:
                return pages.reply({"feedbackResponses": [{"isProcessed": _feedback(token, visitor)}]})
        return pages.reply({"error": {"code": 400, "status": "INVALID_ARGUMENT"}}, 400)


def _search(query: str) -> Json:
    words = query.lower().split()
    videos = [video for video in catalogue.VIDEOS.values() if video.fields["form"] == "video"]
    texts = (f"{video.title} {' '.join(video.fields.values())}".lower() for video in videos)
    return replies.search([v for v, text in zip(videos, texts, strict=True) if all(w in text for w in words)])


def _feedback(token: str, visitor: Visitor) -> bool:
    if token == "resume":
        visitor.note("history_off", "turned on")
        return True
    name = next((name for name in visitor.inputs if token == _proof(visitor, f"remove {name}")), "")
    if name:
        visitor.remove(name)
    return bool(name)


def _proof(visitor: Visitor, purpose: str) -> str:
    """A token that only this account's own pages hold."""
    return sha256(f"{visitor.name}/{purpose}".encode(errors="replace")).hexdigest()[:24]


def _is_signed(request: Request) -> bool:
    """A browser has the SAPISID cookie, which the page's script sets, and must sign its calls with it."""
    cookie = re.search(r"\bSAPISID=([^;]+)", request.headers.get("cookie", ""))
    if not cookie:
        return True
    when, _, digest = request.headers.get("authorization", "").removeprefix("SAPISIDHASH ").partition("_")
    return digest == sha1(f"{when} {cookie[1]} http://{request.headers.get('host')}".encode()).hexdigest()


def _listed(typed: str) -> set[str]:
    return {entry.strip() for entry in typed.split(",")} - {""}


def _video_switch(typed: str) -> str:
    if video := video_as_typed(typed):
        return video
    raise XRayError(f"The switch removed names {typed!r}. Give video ids, such as {catalogue.INPUTS[0].id}.")


def _clip_switch(typed: str) -> float:
    if re.fullmatch(r"\d+(\.\d+)?", typed) and 1 <= float(typed) <= 600:
        return float(typed)
    raise XRayError(f"The switch clip is {typed!r}. Give the videos' length in seconds, from 1 to 600.")
