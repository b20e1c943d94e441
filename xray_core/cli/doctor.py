from __future__ import annotations

import platform
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import typer

from xray_core.cli.services import survey
from xray_core.errors import XRayError
from xray_core.version import __version__


def doctor() -> None:
    """Check the plugins and the browser.

    It contacts no site, except to download a driver for the browser if none fits.
    """
    checks = [(True, f"xray-core {__version__} on Python {platform.python_version()}")]
    checks += [
        (False, entry["error"]) if "error" in entry else (True, f"service {entry['name']} {entry['version']}")
        for entry in survey()
    ]
    try:
        checks.append((True, _try_browser()))
    except XRayError as error:
        checks.append((False, f"{error} Sandbox audits and analysis work without a browser."))
    for passed, text in checks:
        print(f"{'ok     ' if passed else 'PROBLEM'} {text}")
    raise typer.Exit(0 if all(passed for passed, _ in checks) else 1)


def _try_browser() -> str:
    from xray_core.accounts.browser.chrome import FOR_TESTING, find_browser
    from xray_core.accounts.browser.transport import BrowserTransport
    from xray_core.accounts.persona import Persona

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        closing(BrowserTransport(Path(profile), Persona(), live=False, timeout=30)) as browser,
    ):
        browser.start()
    verdict = f"browser {find_browser()} {browser.description['version']} starts under its driver"
    if sys.platform == "darwin" and FOR_TESTING not in find_browser():
        verdict += (
            ". Links that you click in other programs can land in an audit's hidden Chrome. "
            f"To rule that out, put {FOR_TESTING} in Applications."
        )
    return verdict
