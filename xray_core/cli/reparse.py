from __future__ import annotations

from xray_core.cli import options as shared


def reparse(
    folder: shared.StudyFolder,
    option: shared.Options = None,
    everything: shared.Everything = False,
    json: shared.Json = False,
) -> None:
    """Read a study's stored pages again, with a mended parser.

    An --option given here, such as a corrected selector, becomes the study's.
    """
    from xray_core.audit.conclude import conclude
    from xray_core.audit.habits import parser_of
    from xray_core.audit.start_workers import adopt_options
    from xray_core.plugins.plugin import from_command_line, provenance
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.report.terminal.results import print_results
    from xray_core.study.opening import writing
    from xray_core.study.visits import reread

    progress = TerminalProgress()
    with writing(folder) as study:
        config = study.config
        plugin = from_command_line(config.service, shared.pairs("--option", option), config.options)
        total = study.value("SELECT count(*) FROM pages")
        with study.transaction(), progress.step("Reading the stored pages", total) as advance:
            adopt_options(study, plugin)
            study.start_run({"reparse": True, "earlier_options": config.options, **provenance(plugin)})
            changed = reread(study, parser_of(study, plugin), lambda: advance(1))
        progress.say(f"{changed:,} of {total:,} pages now read differently. The study keeps these options.")
        print_results(conclude(study, progress), as_json=json, everything=everything)
