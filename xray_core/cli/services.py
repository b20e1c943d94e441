from __future__ import annotations

import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from xray_core.audit.request import as_text
from xray_core.cli import options as shared
from xray_core.errors import XRayError

if TYPE_CHECKING:
    from xray_core.plugins.plugin import Plugin


def services(recipe: shared.Recipe = None, json: shared.Json = False) -> None:
    """List the installed services and their options, or check and describe a recipe."""
    from xray_core.plugins.plugin import from_command_line
    from xray_core.report.terminal.console import new_console, print_json, print_table
    from xray_core.spelling import plain

    name, options = shared.service_and_options(None, recipe, None)
    found = [_described(from_command_line(name, options))] if name else survey()
    if json:
        print_json({"services": found})
        return
    console = new_console()
    for entry in found:
        if "error" in entry:
            print(f"Warning: {entry['error']}", file=sys.stderr)
            continue
        title = f"{entry['name']} {entry['version']}: {entry['title']}. Input: {entry['input_kind']}."
        if entry["factors"]:
            title += f" Its own factors: {', '.join(entry['factors'])}."
        defaults = as_text({o["name"]: o["default"] for o in entry["options"]})
        rows = [(o["name"], defaults[o["name"]], f"{o['help']} {_choices(o)}") for o in entry["options"]]
        if recipe:
            console.print(plain(f"{recipe} is a valid recipe for {entry['site']}. {title}"), soft_wrap=True)
        elif rows:
            print_table(console, title, ("--option", "Default", "Meaning"), rows)
        else:
            console.print(f"\n{title}", style="bold")


def survey() -> list[dict[str, Any]]:
    """Describe each service, or say what is wrong with it."""
    from xray_core.plugins.discovery import installed
    from xray_core.plugins.plugin import Plugin

    found: list[dict[str, Any]] = []
    for name in installed():
        try:
            found.append(_described(Plugin(name, {})))
        except XRayError as error:
            found.append({"name": name, "error": str(error)})
    return found


def _described(plugin: Plugin) -> dict[str, Any]:
    from xray_core.plugins.plugin import versions

    service = plugin.service
    return {
        "name": plugin.name,
        "version": versions(plugin)[plugin.name],
        "title": service.title,
        "input_kind": service.input_kind,
        "site": service.site,
        "options": [asdict(option) for option in service.options],
        "factors": [factor.name for factor in service.factors],
    }


def _choices(option: dict[str, Any]) -> str:
    return f"One of: {', '.join(option['choices'])}." if option["choices"] else ""
