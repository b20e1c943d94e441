"""Meet each tab, frame and worker of a browser as it starts."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Callable

from xray_core.accounts.browser.devtools import Answer, DevTools

# Whatever starts is held until it has its settings, so that not even its first request goes without.
_HOLD_NEWCOMERS: Answer = {"autoAttach": True, "waitForDebuggerOnStart": True, "flatten": True}


class Targets:
    """It lasts as long as the line does."""

    def __init__(self, line: DevTools) -> None:
        self.line = line
        self.sessions: dict[str, str] = {}  # by target
        self.on_change: Callable[[str], None] = lambda ended: None
        """Called when a target ends, with its session, and when one may have moved to another process."""
        self._equippers: list[Callable[[str, str], None]] = []
        self._attached: defaultdict[str, threading.Event] = defaultdict(threading.Event)

    def equip_with(self, equip: Callable[[str, str], None]) -> None:
        """`equip` is given a newcomer's session and kind. It runs as a listener of the line does."""
        self._equippers.append(equip)

    def begin(self, tab: str) -> None:
        attached = self._attached[tab]
        self.line.listeners["Target.attachedToTarget"] = self._meet
        self.line.listeners["Target.detachedFromTarget"] = lambda event: self.on_change(event["sessionId"])
        self.line.listeners["Target.targetInfoChanged"] = lambda event: self.on_change("")
        self.line.send("", "Target.setDiscoverTargets", discover=True)
        self.line.call("", "Target.setAutoAttach", **_HOLD_NEWCOMERS)
        if not attached.wait(self.line.timeout):
            raise TimeoutError

    def _meet(self, event: Answer) -> None:
        session, target, send = event["sessionId"], event["targetInfo"], self.line.send
        for equip in self._equippers:
            equip(session, target["type"])
        send(session, "Target.setAutoAttach", **_HOLD_NEWCOMERS)
        send(session, "Runtime.runIfWaitingForDebugger")
        self.sessions[target["targetId"]] = session
        self._attached[target["targetId"]].set()
