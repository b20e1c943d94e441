"""Copy the open page as one text, its frames and shadow roots in place, and find the way back from it."""

from __future__ import annotations

import json
import re
import secrets
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

from xray_core.accounts.browser.devtools import Answer, DevTools, Refused
from xray_core.errors import XRayError
from xray_core.model import anchor

MOST_FRAMES = 200
FRAME_PATIENCE = 5  # seconds, for a frame whose script never yields
# The extension must read a page just as an audit does, and Chrome loads no file from outside its folder.
_SHARED = Path(__file__).parents[2] / "serve/extension/page/frames.js"
_OWN = [Path(__file__).with_name(name) for name in ("pictures.js", "dwelling.js")]
_SCRIPT = "".join(file.read_text("utf-8") for file in (_SHARED, *_OWN))


@dataclass(frozen=True)
class Frame:
    session: str
    world: int
    owner: Element | None  # the iframe that holds it


@dataclass(frozen=True)
class Element:
    frame: Frame
    number: int


class Tab:
    frames: list[Frame]  # those of the latest copy, the top one first

    def __init__(self, line: DevTools, target: str, sessions: dict[str, str]) -> None:
        """A screenshot undoes the screen that another session imitates, so those `sessions` are used."""
        self.line, self.target, self._sessions = line, target, sessions
        self._soundings: dict[str, Future[Answer]] = {}  # by session: unanswered while its frame hangs

    @property
    def session(self) -> str:
        return self._attach(self.target)

    @property
    def url(self) -> str:
        return str(self.line.call("", "Target.getTargetInfo", targetId=self.target)["targetInfo"]["url"])

    def beside(self, target: str) -> Tab:
        return Tab(self.line, target, self._sessions)

    def in_page(self, script: str, *arguments: object) -> Any:
        """Run the body of an async function among the top page's own scripts."""
        return self._call(script, arguments)

    def beside_page(self, script: str, *arguments: object) -> Any:
        """As `in_page`, but neither the page's scripts nor its content security policy have a say."""
        world = self.line.call(
            self.session,
            "Page.createIsolatedWorld",
            frameId=self.target,
            worldName="xray-calls",
            contentSecurityPolicy="",
        )
        return self._call(script, arguments, contextId=world["executionContextId"])

    def sound_frames(self) -> None:
        """Wait for all of other sites' frames at once, so that those that hang cost one wait between them."""
        self._soundings = {session: each for session, each in self._soundings.items() if not each.done()}
        fresh = {}
        for other in self.line.call("", "Target.getTargets")["targetInfos"]:
            with suppress(Refused):
                if other["type"] == "iframe" and not self._hangs(session := self._attach(other["targetId"])):
                    fresh[session] = self.line.send(session, "Runtime.evaluate", expression="0")
        wait(fresh.values(), FRAME_PATIENCE)
        self._soundings |= fresh

    def top(self) -> Frame:
        return self._enter(self.session, self.target, None)

    def within(self, owner: Element) -> Frame:
        session = owner.frame.session
        handle = self._evaluate(owner.frame, f"xray.elements[{owner.number}]", by_value=False)["objectId"]
        frame = self.line.call(session, "DOM.describeNode", objectId=handle)["node"].get("frameId", "")
        try:
            return self._enter(session, frame, owner)
        except Refused:  # another site's frame lives in another process
            return self._enter(self._attach(frame), frame, owner)

    def run(self, frame: Frame, function: str, *arguments: object) -> Any:
        """Call a function of frames.js."""
        return self._evaluate(frame, f"xray.{function}(...{json.dumps(arguments)})").get("value")

    def strays(self) -> list[str]:
        """The sites of other tabs that no page opened, such as links that were clicked in another program."""
        return [
            urlsplit(other["url"]).hostname or ""
            for other in self.line.call("", "Target.getTargets")["targetInfos"]
            if other["type"] == "page"
            and other["targetId"] != self.target
            and other["url"].startswith("http")
            if not other.get("openerId") and not other.get("subtype")
        ]

    def _call(self, script: str, arguments: object, **where: object) -> Any:
        call = f"(async function () {{ {script}\n }})(...{json.dumps(arguments)})"
        answer = self._result(self.session, self.line.timeout, expression=call, returnByValue=True, **where)
        return answer.get("value")

    def _attach(self, target: str) -> str:
        if target not in self._sessions:
            self.line.call("", "Target.getTargets")  # Chrome knows a late frame as a target only once asked
            attached = self.line.call("", "Target.attachToTarget", targetId=target, flatten=True)
            self._sessions[target] = attached["sessionId"]
        return self._sessions[target]

    def _hangs(self, session: str) -> bool:
        return session in self._soundings and not self._soundings[session].done()

    def _enter(self, session: str, frame_id: str, owner: Element | None) -> Frame:
        if self._hangs(session):
            raise TimeoutError
        asked = self.line.send(session, "Page.createIsolatedWorld", frameId=frame_id, worldName="xray")
        world = asked.result(FRAME_PATIENCE if owner else self.line.timeout)
        frame = Frame(session, world["executionContextId"], owner)
        self._evaluate(frame, f"{_SCRIPT}; 0")
        return frame

    def _evaluate(self, frame: Frame, expression: str, *, by_value: bool = True) -> dict[str, Any]:
        patience = FRAME_PATIENCE if frame.owner else self.line.timeout
        return self._result(
            frame.session, patience, expression=expression, contextId=frame.world, returnByValue=by_value
        )

    def _result(self, session: str, patience: float, **how: object) -> dict[str, Any]:
        answer = self.line.send(session, "Runtime.evaluate", awaitPromise=True, **how).result(patience)
        if "exceptionDetails" in answer:
            raise Refused(answer["result"].get("description", ""))
        result: dict[str, Any] = answer["result"]
        return result


class Copy:
    """With `marked`, every element has an anchor, as in the extension's pages, until the next copy."""

    def __init__(self, tab: Tab, *, deep: bool, marked: bool) -> None:
        self.tab, self._deep, self._marked = tab, deep, marked
        self.loading = False  # whether a frame that shows has yet to arrive
        self._frames = tab.frames = list[Frame]()
        self.url, self.html = self._copy(tab.top())

    def select(self, selector: str) -> list[LexborNode]:
        try:
            return LexborHTMLParser(self.html).css(selector)
        except SelectolaxError as error:
            raise XRayError(f"{selector!r} is not a CSS selector. Correct it.") from error

    def element(self, name: str) -> Element | None:
        """The element that an anchor names."""
        found = re.fullmatch(r"f(\d+):(\d+)", name)
        return Element(self._frames[int(found[1])], int(found[2])) if found else None

    def first_shown(self, selector: str) -> Element | None:
        elements = (self.element(anchor(node)) for node in self.select(selector))
        return next((element for element in elements if element and self.is_shown(element)), None)

    def is_shown(self, element: Element) -> bool:
        with suppress(Refused, TimeoutError):
            shown = self.tab.run(element.frame, "isShown", element.number)
            return bool(shown) and (not element.frame.owner or self.is_shown(element.frame.owner))
        return False

    def is_in_sight(self, element: Element) -> bool:
        with suppress(Refused, TimeoutError):
            seen = self.tab.run(element.frame, "isInSight", element.number)
            return bool(seen) and (not element.frame.owner or self.is_in_sight(element.frame.owner))
        return False

    def _copy(self, frame: Frame) -> tuple[str, str]:
        token, name = secrets.token_hex(8), f"f{len(self._frames)}" if self._marked else ""
        self._frames.append(frame)
        how = {"deep": self._deep, "framed": bool(frame.owner), "name": name, "token": token}
        copied = self.tab.run(frame, "copy", how)
        self.loading |= bool(frame.owner) and copied["loading"]
        if copied["frames"] and not frame.owner:
            self.tab.sound_frames()
        filling = {}
        for inner in copied["frames"]:
            url, html = "", ""
            with suppress(TimeoutError):  # a frame that hangs is not on its way
                if len(self._frames) < MOST_FRAMES:
                    with suppress(Refused):
                        url, html = self._copy(self.tab.within(Element(frame, inner["number"])))
                self.loading |= inner["shown"] and inner["due"] and url in ("", "about:blank")
            if url.startswith("chrome-error:"):
                url, html = "", ""
            filling[f"{token}-url-{inner['number']}-"] = escape(url)
            filling[f"<!--{token}-{inner['number']}-->"] = html
        gaps = rf"{token}-url-\d+-|<!--{token}-\d+-->"
        return copied["url"], re.sub(gaps, lambda gap: filling[gap[0]], copied["html"])
