from __future__ import annotations

import sys
from dataclasses import asdict
from typing import Any

from xray_core.cli import options as shared
from xray_core.errors import XRayError


def services(json: shared.Json = False) -> None:
    """List the installed services and their options."""
    from xray_core.report.terminal.console import new_console, print_json, print_table

    found = survey()
    if json:
        print_json({"services": found})
        return
    console = new_console()
    for entry in found:
        if "error" in entry:
            print(f"Warning: {entry['error']}", file=sys.stderr)
            continue
        title = f"{entry['name']} {entry['version']}: {entry['title']}. Input: {entry['input_kind']}."
        rows = [
            (o["name"], _typed(o["default"]), " ".join([o["help"], _choices(o)])) for o in entry["options"]
        ]
        if rows:
            print_table(console, title, ("--option", "Default", "Meaning"), rows)
        else:
            console.print(f"\n{title}", style="bold")


def survey() -> list[dict[str, Any]]:
    """Describe each service, or say what is wrong with it."""
    from xray_core.plugins.discovery import installed
    from xray_core.plugins.plugin import Plugin, versions

    found: list[dict[str, Any]] = []
    for name in installed():
        try:
            plugin = Plugin(name, {})
        except XRayError as error:
            found.append({"name": name, "error": str(error)})
            continue
        service = plugin.service
        found.append(
            {
                "name": name,
                "version": versions(plugin)[name],
                "title": service.title,
                "input_kind": service.input_kind,
                "site": service.site,
                "options": [asdict(option) for option in service.options],
            }
        )
    return found


def _typed(default: object) -> object:
    return ("yes" if default else "no") if isinstance(default, bool) else default


def _choices(option: dict[str, Any]) -> str:
    return f"One of: {', '.join(option['choices'])}." if option["choices"] else ""
