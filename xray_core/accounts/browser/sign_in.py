"""A browser window that the person drives, since sites refuse a sign-in from one under a driver."""

from __future__ import annotations

import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from urllib.parse import urljoin

from xray_core.accounts.access import Access
from xray_core.accounts.browser import chrome, emulation, reaper, settings
from xray_core.accounts.browser.devtools import DevTools, Refused
from xray_core.accounts.browser.targets import Targets
from xray_core.accounts.persona import Persona
from xray_core.accounts.profiles import profile_folder, profile_owner
from xray_core.accounts.proxies import proxy_of
from xray_core.accounts.relay import Relay
from xray_core.errors import XRayError
from xray_core.files.private_folders import private_folder
from xray_core.plugins.plugin import Plugin, sides

PATIENCE = 30  # seconds, for the browser to start or to quit

Process = subprocess.Popen[bytes]


def sign_in(study: Path, account: str, plugin: Plugin, levels: Mapping[str, str]) -> None:
    """Open each of the account's profiles in turn, until the person presses Enter or quits the browser."""
    persona = Persona.of(levels, plugin.service)
    pages: dict[str, list[str]] = {}
    for role, side in sides(plugin).items():
        owner = profile_owner(plugin.service, role)
        pages.setdefault(owner, []).append(urljoin(side.service.site + "/", side.service.sign_in))
    with ExitStack() as stack:
        relay = None
        if persona.proxy:
            relay = stack.enter_context(closing(Relay(proxy_of(account, persona.proxy), Access.timeout)))
        for owner, urls in pages.items():
            _visit(profile_folder(private_folder(study), account, owner), persona, relay, urls)


def _visit(profile: Path, persona: Persona, relay: Relay | None, urls: Sequence[str]) -> None:
    if settings.in_use(profile):
        raise XRayError(
            f"Another browser is using {profile}. Stop the audit that is running, or quit that browser: "
            "on a Mac, closing its window is not enough."
        )
    settings.forget_tabs(profile)
    settings.write_preferences(profile, persona)
    flags = settings.flags(profile, persona, live=True, relay=relay.address if relay else "")
    port = _free_port() if emulation.is_needed(persona) or persona.referrer else 0
    flags += [f"--remote-debugging-port={port}", "--", "about:blank"] if port else ["--", *urls]
    with ExitStack() as lines, _browser(flags) as process:
        if port and (line := _connect(port, process)):
            _open(lines.enter_context(closing(line)), persona, urls)
        entered = _enter_key()
        entered.clear()
        while process.poll() is None and not entered.wait(0.1):
            if relay and relay.fault:
                raise relay.fault


@contextmanager
def _browser(flags: Sequence[str]) -> Iterator[Process]:
    """Ctrl-C must not reach it: its parts would die before they have written the cookies."""
    with tempfile.TemporaryFile() as log:
        command = [chrome.find_browser(), *flags]
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **reaper.detached()
        )
        try:
            yield process
            status = process.poll()
        finally:
            _quit_gently(process)
        if status:
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2].rpartition("] ")[2]
            raise XRayError(
                f"The browser ended with status {status} ({last_words}). Signing in needs a screen."
            )


def _quit_gently(process: Process) -> None:
    if process.poll() is not None:
        return
    if sys.platform == "win32":  # without /F, this asks the windows to close
        subprocess.run(["taskkill", "/PID", str(process.pid)], capture_output=True, check=False)
    else:  # Chrome takes SIGTERM for the machine's shutdown, and hurries
        process.send_signal(signal.SIGINT)
    try:
        process.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        raise XRayError("The browser is still open. Quit it yourself, which keeps the sign-in.") from None


@cache
def _enter_key() -> threading.Event:
    """One reader for all accounts, since a wait for a line cannot be called off."""
    pressed = threading.Event()

    def listen() -> None:
        # Unbuffered, as Python cannot exit while a thread holds the lock of sys.stdin.
        with suppress(OSError), open(0, "rb", buffering=0, closefd=False) as keyboard:
            while keyboard.readline():
                pressed.set()

    threading.Thread(target=listen, daemon=True).start()
    return pressed


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port: int = probe.getsockname()[1]
    return port


def _connect(port: int, process: Process) -> DevTools | None:
    """None if the browser has ended."""
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None:
        with suppress(OSError):
            return DevTools(port, PATIENCE)
        if time.monotonic() > deadline:
            raise XRayError("The browser does not take this account's levels. Check it with `xray doctor`.")
        time.sleep(0.1)
    return None


def _open(line: DevTools, persona: Persona, urls: Sequence[str]) -> None:
    try:
        tabs = [line.call("", "Target.createTarget", url="about:blank")["targetId"] for _ in urls]
        levels = emulation.Emulation(targets := Targets(line), persona)
        targets.begin(tabs[0])
        levels.confirm(tabs[0])
        for tab, url in zip(tabs, urls, strict=True):
            session = line.call("", "Target.attachToTarget", targetId=tab, flatten=True)["sessionId"]
            line.send(session, "Page.navigate", **emulation.arrival(persona, url))
    except (OSError, Refused) as error:
        raise XRayError("The browser did not take this account's levels. Repeat the command.") from error
