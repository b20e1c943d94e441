"""Tell the person what a new audit takes, and ask before a live one starts."""

from __future__ import annotations

import sys

from xray_core.audit.cost import Size, estimate
from xray_core.audit.expected_power import side_by_side, too_small
from xray_core.audit.factors import accounts_for_factors
from xray_core.audit.plan import ACCOUNTS_ALIKE, NewStudy
from xray_core.audit.request import AuditRequest
from xray_core.errors import XRayError
from xray_core.plugins.plugin import Plugin, call_hook
from xray_core.progress import Progress
from xray_core.spelling import counted, duration

_FEWEST_FOR_FACTORS = 16
_FEWEST_ALIKE = 8


def introduce(new: NewStudy, plugin: Plugin, request: AuditRequest, progress: Progress) -> None:
    config, scouts = new.config, sum(account.scout for account in new.members)
    size = Size(
        config.stepped,
        len(new.inputs),
        len(new.members) - scouts,
        config.rounds,
        scouts,
        tuple(config.factors),
    )
    if new.inputs and (warning := too_small(size, plugin.service)):
        progress.warn(warning)
    # A factor is held for an account's whole life, so it gains nothing from steps.
    enough = accounts_for_factors(config.factors, _FEWEST_FOR_FACTORS) if config.factors else 0
    if size.accounts < enough:
        progress.warn(
            f"{size.accounts} accounts may be too few to confirm what --vary changes. That takes "
            f"{enough} or more."
        )
    if not (new.inputs or config.factors) and (size.accounts < _FEWEST_ALIKE or size.rounds < 2):
        progress.warn(
            f"With {counted(size.accounts, 'account')} and {counted(size.rounds, 'round')}, XRay may be "
            "unable to tell whether the same visitors keep paying more. "
            f"Use about {ACCOUNTS_ALIKE} accounts and 3 rounds."
        )
    if not config.live:
        return
    cost = estimate(size, plugin.service, request.pace, request.workers)
    visits = size.accounts * size.rounds + 1  # with the check before the audit
    bill = call_hook(plugin, "describe_cost", inputs=new.inputs, visits=visits)
    loads = "requests" if plugin.service.is_api else "page loads"
    varied = [f"{len(new.inputs)} inputs"] * bool(new.inputs) + [f"{name} varied" for name in config.factors]
    compared = " and ".join(varied) or "identical visitors"
    progress.say(
        f"A live audit of {config.site} with {compared} takes {cost.accounts} accounts, "
        f"about {cost.page_loads:,} {loads} and {duration(3600 * cost.hours)}. "
        "Use only accounts of your own, and check the site's terms."
    )
    for line in side_by_side(size, plugin.service, request.pace, request.workers) if new.inputs else ():
        progress.say(line)
    if bill:
        progress.say(bill)
    if not (request.yes or agrees("Start?")):
        raise XRayError("Nothing was started. Answer y, or add --yes.")


def agrees(question: str) -> bool:
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    try:
        return input().strip().lower() in ("y", "yes")  # unlike sys.stdin, it works in a notebook
    except (EOFError, OSError, RuntimeError):  # nobody is there to ask
        return False
    finally:
        if not (sys.stdin and sys.stdin.isatty()):
            print(file=sys.stderr)
