"""Give an account's device, language, time zone and location to its every tab, frame and worker."""

from __future__ import annotations

import threading
from contextlib import suppress
from itertools import product

from xray_core.accounts.browser.devtools import Answer, Refused
from xray_core.accounts.browser.targets import Targets
from xray_core.accounts.devices import Device, brands
from xray_core.accounts.persona import NONE, Persona
from xray_core.accounts.places import coordinates
from xray_core.errors import XRayError

_AGAIN_AFTER = (0.02, 0.1, 0.3, 0.6)  # seconds, since a frame outlives the news of its end a little
# Bidders are told what these say, and Safari has none of them.
_AS_SAFARI = """{
  const all = Object.getPrototypeOf(navigator);
  for (const name of ["userAgentData", "deviceMemory", "connection"]) delete all[name];
  delete globalThis.NavigatorUAData;
  if ("vendor" in all) Object.defineProperty(all, "vendor", {get: () => "Apple Computer, Inc."});
}"""


def is_needed(persona: Persona) -> bool:
    """Flags and preferences do the rest."""
    return bool(persona.device or persona.languages or persona.timezone or persona.location)


def arrival(persona: Persona, url: str) -> Answer:
    """The parameters of Page.navigate, for a sign-in. The referrer goes whole, as it does over plain HTTP."""
    return {"url": url, "referrer": persona.referrer, "referrerPolicy": "unsafeUrl"}


class Emulation:
    def __init__(self, targets: Targets, persona: Persona) -> None:
        """Before the targets begin."""
        self._targets, self._line, self._persona = targets, targets.line, persona
        self._version = ""
        self._members: set[str] = set()  # their sessions
        self._changed = threading.Event()
        if not is_needed(persona):
            return
        self._version = self._line.call("", "Browser.getVersion")["product"].partition("/")[2]
        if persona.location:
            setting = "denied" if persona.location == NONE else "granted"
            self._line.call("", "Browser.setPermission", permission={"name": "geolocation"}, setting=setting)
        targets.equip_with(self._equip)
        if persona.languages or persona.timezone:
            targets.on_change = self._note_change
            threading.Thread(target=self._keep_up, daemon=True).start()

    def confirm(self, tab: str) -> None:
        """Again, to hear the answers: an account that lacks its level would spoil the comparison."""
        for method, parameters in self._commands("page").items():
            try:
                self._line.call(self._targets.sessions[tab], f"Emulation.{method}", **parameters)
            except Refused as error:
                raise XRayError(
                    f"This Chrome refused {method} ({error}). Update it, or choose another level in --vary."
                ) from error

    def _equip(self, session: str, kind: str) -> None:
        for method, parameters in self._commands(kind).items():
            self._line.send(session, f"Emulation.{method}", **parameters)
        if (device := self._persona.device) and device.is_safari:
            if kind in ("page", "iframe"):
                self._line.send(session, "Page.enable")
                self._line.send(
                    session, "Page.addScriptToEvaluateOnNewDocument", source=_AS_SAFARI, runImmediately=True
                )
            else:
                self._line.send(session, "Runtime.evaluate", expression=_AS_SAFARI)
        self._members.add(session)

    def _note_change(self, ended: str) -> None:
        self._members.discard(ended)
        self._changed.set()

    def _keep_up(self) -> None:
        """The first frame of a process holds these two for all others in it, and takes them when it goes."""
        given = self._commands("iframe")
        shared = {name: given[name] for name in ("setLocaleOverride", "setTimezoneOverride") if name in given}
        with suppress(ConnectionError):
            while not self._line.lost:
                pauses = [0, *_AGAIN_AFTER] if self._changed.wait(1) else []
                self._changed.clear()
                for pause in pauses:
                    if self._changed.wait(pause):
                        break
                    for session, (method, parameters) in product(list(self._members), shared.items()):
                        self._line.send(session, f"Emulation.{method}", **parameters)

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
            "formFactors": ["Mobile" if device.handheld else "Desktop"],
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
