"""The commands together. Each imports what it needs when it runs, so that `--help` is instant."""

from __future__ import annotations

import os
import sys
from typing import Annotated

import typer

from xray_core.cli import (
    add,
    analyze,
    bug_report,
    compare,
    doctor,
    explain,
    export,
    forget,
    label,
    login,
    new_plugin,
    parse,
    plan,
    publish,
    reparse,
    report,
    run,
    serve,
    services,
    status,
    try_service,
    verify,
)
from xray_core.errors import OUT_OF_MEMORY, XRayError, is_out_of_memory
from xray_core.spelling import plain
from xray_core.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.command("try")(try_service.try_service)
for command in (
    run.run,
    plan.plan,
    analyze.analyze,
    report.report,
    explain.explain,
    label.label,
    status.status,
    export.export,
    serve.serve,
    add.add,
    forget.forget,
    login.login,
    parse.parse,
    reparse.reparse,
    publish.publish,
    verify.verify,
    compare.compare,
    bug_report.bug_report,
    services.services,
    new_plugin.new_recipe,
    new_plugin.new_plugin,
    doctor.doctor,
):
    # An output's id may start with a dash.
    app.command(context_settings={"ignore_unknown_options": command is explain.explain})(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"xray-core {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Find which personal input made a web service show which ad, recommendation or price.

    Try it on a sandbox: xray run --service NAME
    """


def start() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        _add_commands_of_packages()
        app(prog_name="xray")
    except Exception as error:
        if os.environ.get("XRAY_TRACEBACK") or not (message := _message(error)):
            raise
        print(f"Error: {plain(message, keep_lines=True)}", file=sys.stderr)
        sys.exit(1)


def _add_commands_of_packages() -> None:
    """Looking for them reads every package's metadata, which the core's own commands are spared."""
    own = {each.name or getattr(each.callback, "__name__", "") for each in app.registered_commands}
    own = {name.replace("_", "-") for name in own}
    if own.isdisjoint(sys.argv[1:2]):
        from xray_core.cli.added_commands import add_commands

        add_commands(app, own)


def _message(error: Exception) -> str:
    """Nothing for an error that is a bug, whose traceback is wanted."""
    if is_out_of_memory(error):
        return f"{OUT_OF_MEMORY} What was collected is kept."
    if isinstance(error, XRayError):
        return str(error)
    if not isinstance(error, OSError):
        return ""
    return (
        f"{error.filename or 'A file'} cannot be used ({error.strerror or error}). "
        "Check the disk's space and your rights, then repeat the command. What was collected is kept."
    )
