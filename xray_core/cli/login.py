from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xray_core.cli import options as shared
from xray_core.errors import XRayError


def login(
    study: Annotated[Path, Option(metavar="DIR", help="The study's folder, which need not exist yet.")],
    names: Annotated[
        list[str] | None,
        Argument(metavar="[ACCOUNT]...", help="By default, the paused ones, or all before a first run."),
    ] = None,
    service: Annotated[str | None, Option(metavar="NAME", help="Needed until the study exists.")] = None,
    accounts: Annotated[
        str | None, Option(metavar="N|FILE", help="Sign in all of these, one by one.")
    ] = None,
    option: shared.Options = None,
    live: Annotated[
        bool, Option("--live", help="Open the real site. Needed, as nothing else contacts it.")
    ] = False,
) -> None:
    """Open a plain browser on an account's profile, to sign in.

    It is also the way to answer a robot check or a consent page. Open no input or output there.
    With --vary, make the study first, by `xray run --prepare`: each account signs in with its own levels.
    """
    from xray_core.accounts.browser.sign_in import sign_in
    from xray_core.accounts.profiles import kept_levels
    from xray_core.audit.lists import read_accounts
    from xray_core.plugins.plugin import from_command_line
    from xray_core.spelling import plain
    from xray_core.study.opening import is_study, reading, require_room

    chosen = [*(names or []), *(account.name for account in (read_accounts(accounts) if accounts else []))]
    kept, levels = None, {}
    if is_study(study):
        with reading(study) as opened:
            config, members, begun = opened.config, opened.everyone(), bool(opened.runs())
        if not (config.live and config.browser):
            raise XRayError(
                f"{study} is not a live study in a browser, so its accounts have nowhere to sign in."
            )
        for name in set(chosen) - {account.name for account in members}:
            raise XRayError(f"{study} has no account {name!r}. It has: {', '.join(m.name for m in members)}.")
        service, kept = config.service, config.options
        levels = {account.name: account.levels for account in members}
        chosen = chosen or [account.name for account in members if account.paused or not begun]
    require_room(study)
    if not service:
        raise XRayError(f"{study} is not a study yet. Say which site to open with --service NAME.")
    plugin = from_command_line(service, shared.pairs("--option", option), kept)
    if not chosen:
        raise XRayError("No account is paused. Name the accounts to sign in, or give --accounts N|FILE.")
    if not live:
        raise XRayError(f"Signing in opens the real site, {plugin.service.site}. Add --live.")
    for name in chosen:
        own = levels[name] if name in levels else kept_levels(study, name)
        seeming = f" ({', '.join(map('='.join, own.items()))})" if own else ""
        print(plain(f"Sign in as {name}{seeming}, then press Enter here."), file=sys.stderr)
        sign_in(study, name, plugin, own)
