from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from xray_core.audit.request import AuditRequest
from xray_core.cli import options as shared
from xray_core.cli.flags import option, with_request
from xray_core.cli.readings import print_outputs
from xray_core.errors import XRayError
from xray_core.spelling import counted, plain

if TYPE_CHECKING:
    from xray_core.trial.steps import Step

LISTED = 10  # outputs of a page


@with_request("recipe", "live", "browser", "options", "sandbox", "pace", "visible")
def try_service(
    *,
    service: Annotated[str | None, Option(metavar="NAME", help="What to try; see `xray services`.")] = None,
    request: AuditRequest,
    inputs: Annotated[
        Path | None, Option(metavar="FILE", help="Inputs, of which the first is tried.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where the pages go. By default, studies/try-NAME.")
    ] = None,
    study: Annotated[
        Path | None, Option(metavar="DIR", help="The study that has the account's profile, begun or not.")
    ] = None,
    account: Annotated[
        str | None, Option(metavar="NAME", help="Which account to use. By default, the first.")
    ] = None,
    accounts: Annotated[str | None, Option(metavar="FILE", help="A list that describes the account.")] = None,
    timeout: Annotated[float, option("timeout")] = 20,
    json: shared.Json = False,
) -> None:
    """Try a service with one account, one input and one visit.

    Run it before an audit. It prints each step's outcome and what was read, and saves the pages. In a
    browser it also saves screenshots, with the outputs outlined. Without --study, the profile is thrown away.
    """
    from dataclasses import asdict

    from xray_core.files.pages.trial_folder import keep_trial, require_room_for_trial
    from xray_core.files.private_folders import exposure
    from xray_core.report.terminal.console import print_json
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.trial.remedies import remedy
    from xray_core.trial.setting import set_up
    from xray_core.trial.steps import Trial
    from xray_core.trial.worker import started_worker

    live, options = request.live, request.service_and_options[1]
    progress = TerminalProgress()
    with set_up(request, study, account) as setting:
        plugin, who = setting.plugin, setting.account
        out = out or Path("studies", f"try-{plugin.name}")
        require_room_for_trial(out)
        if live and study and (warning := exposure(study)):
            progress.warn(warning)
        where = plugin.service.site if live else "its sandbox, not the real site"
        profile = f"the account {who.name}" if study else f"a throwaway profile, named {who.name}"
        progress.say(f"Trying {plugin.service.title} on {where}, with {profile}.")
        with started_worker(setting.access) as worker:
            trial = Trial(setting, worker, lambda step: progress.say(_line(step)) if json else _print(step))
            trial.run()
    failed = trial.failed
    record = keep_trial(
        out,
        plugin.name,
        setting.access.options,
        trial.seen,
        source="live" if live else "sandbox",
        account={**who.fields, "account": who.name},
        passed=not failed,
        steps=[asdict(step) for step in trial.steps],
    )
    if json:
        print_json(record)
    else:
        _print_pages(record["pages"], out)
    for selector in trial.unmatched():
        progress.warn(f"Nothing matched {selector}. If the pages show such outputs, correct it.")
    if failed:
        way_on = remedy(failed.reason, setting, options, out, record["pages"])
        raise XRayError(f"The trial failed. {failed.detail} {way_on}".strip())
    progress.say("The trial passed.")


def _line(step: Step) -> str:
    return f"{step.outcome:<8}{step.name}: {step.detail} ({step.seconds:.1f} s)"


def _print(step: Step) -> None:
    print(plain(_line(step)), flush=True)


def _print_pages(pages: list[dict[str, Any]], out: Path) -> None:
    from xray_core.files.pages.trial_folder import RECORD
    from xray_core.report.terminal.console import new_console

    console = new_console()
    for page in pages:
        outputs = page["outputs"]
        read = counted(len(outputs), "output") if outputs else page["state"].replace("_", " ")
        heading = plain(f"{page['file']}, from {page['url']}: {read}. {page['note']}")
        console.print(f"\n{heading}", style="bold", soft_wrap=True)
        print_outputs(console, "", outputs[:LISTED])
        if len(outputs) > LISTED:
            console.print(f"{RECORD} lists the other {len(outputs) - LISTED:,}.")
    pictures = sum(bool(page["screenshot"]) for page in pages)
    saved = f"{counted(len(pages), 'page')} and {counted(pictures, 'screenshot')}"
    console.print()
    console.print(plain(f"Saved {saved} in {out}"), soft_wrap=True)
