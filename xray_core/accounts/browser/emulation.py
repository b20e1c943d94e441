"""Give an account's device, language, time zone and location to its every tab, frame and worker."""

from __future__ import annotations

import threading
from collections import defaultdict

from xray_core.accounts.browser.devtools import Answer, DevTools, Refused
from xray_core.accounts.devices import Device, brands
from xray_core.accounts.persona import NONE, Persona
from xray_core.accounts.places import coordinates
from xray_core.errors import XRayError

# Whatever starts is held until it has its settings, so that not even its first request goes without.
_HOLD_NEWCOMERS: Answer = {"autoAttach": True, "waitForDebuggerOnStart": True, "flatten": True}


def is_needed(persona: Persona) -> bool:
    """Flags and preferences do the rest."""
    return bool(persona.device or persona.languages or persona.timezone or persona.location)


def arrival(persona: Persona, url: str) -> Answer:
    """The parameters of Page.navigate. The referrer goes whole, as it does over plain HTTP."""
    return {"url": url, "referrer": persona.referrer, "referrerPolicy": "unsafeUrl"}


class Emulation:
    """It lasts as long as the line does."""

    def __init__(self, line: DevTools, persona: Persona) -> None:
        self._line, self._persona = line, persona
        self.sessions: dict[str, str] = {}  # by target
        self._attached: defaultdict[str, threading.Event] = defaultdict(threading.Event)
        self._version = ""

    def begin(self, tab: str) -> None:
        if not is_needed(self._persona):
            return
        line = self._line
        self._version = line.call("", "Browser.getVersion")["product"].partition("/")[2]
        if self._persona.location:
            setting = "denied" if self._persona.location == NONE else "granted"
            line.call("", "Browser.setPermission", permission={"name": "geolocation"}, setting=setting)
        attached = self._attached[tab]
        line.listeners["Target.attachedToTarget"] = self._equip
        line.call("", "Target.setAutoAttach", **_HOLD_NEWCOMERS)
        if not attached.wait(line.timeout):
            raise TimeoutError
        # Again, to hear the answers: an account that lacks its level would spoil the comparison.
        for method, parameters in self._commands("page").items():
            try:
                line.call(self.sessions[tab], f"Emulation.{method}", **parameters)
            except Refused as error:
                raise XRayError(
                    f"This Chrome refused {method} ({error}). Update it, or choose another level in --vary."
                ) from error

    def _equip(self, event: Answer) -> None:
        session, target, send = event["sessionId"], event["targetInfo"], self._line.send
        for method, parameters in self._commands(target["type"]).items():
            send(session, f"Emulation.{method}", **parameters)
        send(session, "Target.setAutoAttach", **_HOLD_NEWCOMERS)
        send(session, "Runtime.runIfWaitingForDebugger")
        self.sessions[target["targetId"]] = session
        self._attached[target["targetId"]].set()

    def _commands(self, kind: str) -> dict[str, Answer]:
        persona, commands = self._persona, dict[str, Answer]()
        if device := persona.device:
            commands["setUserAgentOverride"] = _identity(device, self._version)
            if device.handheld:
                commands["setTouchEmulationEnabled"] = {"enabled": True, "maxTouchPoints": 5}
            if kind == "page":
                commands["setDeviceMetricsOverride"] = _screen(device)
        if persona.languages:
            commands["setLocaleOverride"] = {"locale": persona.languages[0]}
        if persona.timezone:
            commands["setTimezoneOverride"] = {"timezoneId": persona.timezone}
        if persona.location not in ("", NONE):
            latitude, longitude = coordinates(persona.location)
            commands["setGeolocationOverride"] = {
                "latitude": latitude,
                "longitude": longitude,
                "accuracy": 50,
            }
        return commands


def _identity(device: Device, version: str) -> Answer:
    identity: Answer = {"userAgent": device.user_agent(version), "platform": device.platform}
    if device.system:
        identity["userAgentMetadata"] = {
            "brands": brands(version.partition(".")[0]),
            "fullVersionList": brands(version),
            "platform": device.system[0],
            "platformVersion": device.system[1],
            "architecture": "" if device.handheld else "x86",
            "model": device.model,
            "mobile": device.handheld,
        }
    return identity


def _screen(device: Device) -> Answer:
    width, height = device.screen
    return {
        "width": width if device.handheld else 0,  # 0 leaves the window as it is
        "height": height if device.handheld else 0,
        "screenWidth": width,
        "screenHeight": height,
        "screenOrientation": {
            "type": "portraitPrimary" if height > width else "landscapePrimary",
            "angle": 0,
        },
        "deviceScaleFactor": device.pixel_ratio,
        "mobile": device.handheld,
    }
