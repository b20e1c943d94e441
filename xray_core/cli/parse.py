from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from xray_core.cli import options as shared
from xray_core.commands import quoted

if TYPE_CHECKING:
    from xray_core.model import Output, Subject


def parse(
    file: Annotated[Path, Argument(metavar="FILE", help="A saved page: HTML or JSON, plain or gzipped.")],
    service: Annotated[str | None, Option(metavar="NAME", help="Whose parser reads it.")] = None,
    recipe: shared.Recipe = None,
    url: Annotated[str, Option("--url", metavar="URL", help="The address that the page had.")] = "",
    option: shared.Options = None,
    json: shared.Json = False,
) -> None:
    """Show what a saved page yields."""
    from xray_core.files.pages import read_page
    from xray_core.model import Page
    from xray_core.plugins.plugin import from_command_line
    from xray_core.report.terminal.console import new_console, print_json, print_table
    from xray_core.report.text import counted, plain

    name, options = shared.service_and_options(service, recipe, option)
    if not name:
        raise BadParameter("Say whose parser reads the page, with --service NAME or --recipe FILE.")
    plugin = from_command_line(name, options)
    reading = plugin.parse_dom(Page(url, read_page(file)))
    subject = _described(reading.subject) if reading.subject else None
    outputs = [{**_described(output), "kind": output.kind} for output in reading.outputs]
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
        console.print(plain(f"Subject: {subject['id']}  {subject['title']}  {_price(subject)}"))
    if outputs:
        rows = [(row["id"], row["kind"], row["title"], _price(row)) for row in outputs]
        print_table(console, counted(len(rows), "output"), ("Id", "Kind", "Title", "Price"), rows)


def _described(thing: Output | Subject) -> dict[str, str | None]:
    price = thing.price
    return {
        "id": thing.id,
        "title": thing.title,
        "price": f"{price.amount:f}" if price else None,
        "currency": price.currency if price else None,
    }


def _price(row: dict[str, str | None]) -> str:
    return " ".join(filter(None, (row["price"], row["currency"])))
