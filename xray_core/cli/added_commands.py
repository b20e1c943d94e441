"""Commands that other packages add. A package is imported only when its own command is run."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points

import typer

from xray_core.plugins.discovery import broken_plugin

GROUP = "xray.commands"


def add_commands(app: typer.Typer, taken: set[str]) -> None:
    """A name that is `taken` stays the core's."""
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
        if entry.name not in taken:
            app.command(
                entry.name,
                help=entry.dist.metadata["Summary"] if entry.dist else None,
                add_help_option=False,
                context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
            )(_handing_over(entry))


def _handing_over(entry: EntryPoint) -> Callable[[typer.Context], None]:
    def command(context: typer.Context) -> None:
        try:
            own = entry.load()
        except Exception as error:
            cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
            raise broken_plugin(entry.name, cause) from error
        if not isinstance(own, typer.Typer):
            raise broken_plugin(entry.name, f"{entry.value} is not a typer.Typer")
        own(context.args, prog_name=f"xray {entry.name}")

    return command
