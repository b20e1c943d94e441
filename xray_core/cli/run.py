from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import options as shared


def run(
    service: Annotated[str | None, Option(metavar="NAME", help="What to audit; see `xray services`.")] = None,
    study: Annotated[
        Path | None, Option(metavar="DIR", help="The study's folder. By default, a new one under studies/.")
    ] = None,
    inputs: Annotated[Path | None, Option(metavar="FILE", help="A list or table of inputs.")] = None,
    accounts: Annotated[
        str | None,
        Option(metavar="N|FILE", help="How many accounts, or a list. By default, enough to confirm."),
    ] = None,
    seed: shared.Seed = None,
    rounds: shared.Rounds = None,
    live: shared.Live = False,
    yes: Annotated[bool, Option("--yes", help="Start a live audit without asking.")] = False,
    browser: Annotated[
        bool | None,
        Option("--browser/--no-browser", help="Use Chrome or Chromium. By default, only if live."),
    ] = None,
    option: shared.Options = None,
    sandbox: shared.Switches = None,
    no_matching: Annotated[
        bool, Option("--no-matching", help="Use no scout account to group inputs.")
    ] = False,
    algorithm: shared.Algorithm = None,
    every: Annotated[
        str | None, Option(metavar="TIME", help="Keep going, with a round at this interval, such as 10h.")
    ] = None,
    workers: shared.Workers = 4,
    pace: shared.Pace = None,
    timeout: shared.Timeout = 60,
    visible: shared.Visible = False,
    scheduler: shared.Scheduler = None,
    everything: shared.Everything = False,
    json: shared.Json = False,
    stepped: shared.Stepped = False,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=A,B", help="Give each account one level of a factor, such as device=desktop,iphone."
        ),
    ] = None,
    recipe: shared.Recipe = None,
    latest: shared.Latest = None,
    sample: shared.Sample = None,
    prepare: Annotated[
        bool,
        Option("--prepare", help="Only make the study, so that accounts sign in with their --vary levels."),
    ] = False,
) -> None:
    """Audit a service, or go on with a study.

    Places the inputs in shadow accounts, collects what they are shown, and reports. To resume, repeat
    the command with the same --study.
    """
    from xray_core.audit.factors import read_factors
    from xray_core.audit.loop import run_audit
    from xray_core.audit.request import AuditRequest, RunSettings, seconds
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.report.terminal.results import print_results

    service, options = shared.service_and_options(service, recipe, option)
    request = AuditRequest(
        service=service,
        live=live,
        inputs=inputs,
        accounts=accounts,
        seed=seed,
        rounds=rounds,
        browser=browser,
        algorithm=algorithm,
        matching=not no_matching,
        options=options,
        stepped=stepped or None,
        factors=read_factors(vary or ()),
        latest=latest,
        sample=sample,
        switches=shared.pairs("--sandbox", sandbox),
    )
    settings = RunSettings(workers=workers, pace=pace, timeout=timeout, visible=visible, scheduler=scheduler)
    interval = seconds("--every", every) if every else None
    progress = TerminalProgress()
    for results in run_audit(study, request, settings, interval, progress, agreed=yes, prepare=prepare):
        print_results(results.document, as_json=json, everything=everything)
