from __future__ import annotations

import platform
import tempfile
from pathlib import Path

import typer

from xray_core.cli.services import survey
from xray_core.errors import XRayError
from xray_core.version import __version__


def doctor() -> None:
    """Check the plugins and the browser. Contacts no site."""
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
    from xray_core.accounts.browser.chrome import find_browser
    from xray_core.accounts.browser.transport import start_chrome

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        driver = start_chrome(Path(profile), live=False)
        version = driver.capabilities["browserVersion"]
        driver.quit()
    return f"browser {find_browser()} {version} starts under its driver"
