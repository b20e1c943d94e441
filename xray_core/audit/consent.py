"""Tell the person what a new audit takes, and ask before a live one starts."""

from __future__ import annotations

import sys

from xray_core.audit.cost import estimate
from xray_core.audit.plan import NewStudy
from xray_core.audit.request import RunSettings
from xray_core.engine.planning.sizes import accounts_needed
from xray_core.errors import XRayError
from xray_core.plugins.plugin import Plugin
from xray_core.progress import Progress
from xray_core.report.text import duration


def introduce(
    new: NewStudy, plugin: Plugin, settings: RunSettings, progress: Progress, *, agreed: bool
) -> None:
    accounts = sum(not account.scout for account in new.members)
    needed = accounts_needed(len(new.inputs), plugin.service.coverage)
    if accounts < needed.confirm:
        progress.warn(
            f"{accounts} accounts may be too few: these inputs take about {needed.find} to find "
            "the targeting, "
            f"and {needed.confirm} to confirm it."
        )
    if not new.config.live:
        return
    cost = estimate(new, plugin.service, settings.pace, settings.workers)
    progress.say(
        f"A live audit of {new.config.site} with {len(new.inputs)} inputs takes {cost.accounts} accounts, "
        f"about {cost.page_loads:,} page loads and {duration(cost.hours * 3600)}. "
        "Use only accounts of your own, and check the site's terms."
    )
    if not agreed and _answer("Start? [y/N] ") not in ("y", "yes"):
        raise XRayError("Nothing was started. Answer y, or add --yes.")


def _answer(question: str) -> str:
    print(question, end="", file=sys.stderr, flush=True)
    try:
        return input().strip().lower()  # unlike sys.stdin, it works in a notebook
    except (EOFError, OSError, RuntimeError):  # nobody is there to ask
        return ""
    finally:
        if not (sys.stdin and sys.stdin.isatty()):
            print(file=sys.stderr)
