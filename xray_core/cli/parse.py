from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from xray_core.cli import options as shared
from xray_core.cli.readings import price_of, print_outputs
from xray_core.commands import quoted


def parse(
    file: Annotated[Path, Argument(metavar="FILE", help="A saved page: HTML or JSON, plain or gzipped.")],
    service: Annotated[str | None, Option(metavar="NAME", help="Whose parser reads it.")] = None,
    recipe: shared.Recipe = None,
    url: Annotated[str, Option("--url", metavar="URL", help="The address that the page had.")] = "",
    option: shared.Options = None,
    json: shared.Json = False,
) -> None:
    """Show what a saved page yields."""
    from xray_core.files.pages.reading_as_json import described
    from xray_core.files.pages.saved import read_page
    from xray_core.model import Page
    from xray_core.plugins.plugin import from_command_line
    from xray_core.report.terminal.console import new_console, print_json
    from xray_core.spelling import counted, plain

    name, options = shared.service_and_options(service, recipe, option)
    if not name:
        raise BadParameter("Say whose parser reads the page, with --service NAME or --recipe FILE.")
    plugin = from_command_line(name, options)
    reading = plugin.parse_dom(Page(url, read_page(file)))
    subject = described(reading.subject) if reading.subject else None
    outputs = [described(output) for output in reading.outputs]
    if json:
        print_json({"state": reading.state, "note": reading.note, "subject": subject, "outputs": outputs})
        return
    console = new_console()
    console.print(plain(f"State: {reading.state}. {reading.note}"))
    if reading.state == "unrecognised":
        given = {"--service": service, "--recipe": recipe, "--url": url}
        flags = [*(p for p in given.items() if p[1]), *(("--option", each) for each in option or ())]
        command = quoted("xray", "bug-report", file, *(word for flag in flags for word in flag))
        console.print(plain(f"To ask for help, make a redacted bundle: {command}"), soft_wrap=True)
    if subject:
        console.print(plain(f"Subject: {subject['id']}  {subject['title']}  {price_of(subject)}"))
    print_outputs(console, counted(len(outputs), "output"), outputs)
