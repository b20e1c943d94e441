"""What to do about a trial that failed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xray_core.commands import quoted
from xray_core.trial.setting import Setting
from xray_core.workers.diagnosis import NEEDS_THE_PERSON


def remedy(
    reason: str, setting: Setting, typed: Mapping[str, str], out: Path, pages: Sequence[Mapping[str, Any]]
) -> str:
    """`typed` are the options as the person gave them. Some causes name their own remedy."""
    service = ["--service", setting.plugin.name]
    service += [word for name, value in typed.items() for word in ("--option", f"{name}={value}")]
    bundle = (
        f"To ask for help, `{quoted('xray', 'bug-report', out)}` makes a redacted bundle." if pages else ""
    )
    if reason in NEEDS_THE_PERSON:
        return _signing_in(setting, service)
    if reason == "unrecognised":
        page = next((each for each in pages if each["state"] == reason), None)
        if page is None:  # the plugin could not use a page that its parser knows
            return bundle
        parse = quoted("xray", "parse", out / page["file"], *service, "--url", page["url"])
        return (
            "Correct the selector in the recipe or the options; if you gave none, the site has changed. "
            f"`{parse}` reads the saved page again. {bundle}"
        )
    if reason == "no_outputs":
        return (
            f"Look at the pages in {out}. If they show outputs, correct the selectors for them. If not, the "
            f"site shows this account none so far, and an audit may find nothing to test. {bundle}"
        )
    if reason == "arrival_unknown":
        return f"An audit would count this input as given, without proof. {bundle}"
    if reason == "input_failed":
        return (
            "Check that the input exists on the site, or put another first in --inputs FILE. Correct any "
            f"selector that is named above. {bundle}"
        )
    if reason == "proxy":
        return "Check the proxy's rules and its quota, or use another."
    if reason == "rate_limited":
        return "The site asks for a pause. Wait, then try again with a longer --pace."
    if reason in ("network", "unavailable"):
        return "Check the address, the network and the site, or wait. A slow site needs a longer --timeout."
    return "Run `xray doctor`, which checks the browser." if reason == "browser" else ""


def _signing_in(setting: Setting, service: Sequence[str]) -> str:
    home, name = setting.home or "my-study", setting.account.name
    login = quoted("xray", "login", "--live", *service, "--study", home, name)
    flags = [] if setting.home else ["--study", home, "--account", name]
    flags += [] if setting.access.browser else ["--browser"]
    again = f" with {quoted(*flags)}" if flags else ""
    start = "Settle" if setting.access.live else "On the real site, you would settle"
    return f"{start} that yourself with `{login}`, then try again{again}."
