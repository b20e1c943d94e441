"""The `xray` command. Each command imports what it needs when it runs, so that `--help` is instant."""

from __future__ import annotations

import os
import sys
from typing import Annotated

import typer

from xray_core.cli import (
    add,
    analyze,
    doctor,
    explain,
    export,
    forget,
    label,
    login,
    new_plugin,
    parse,
    plan,
    reparse,
    report,
    run,
    serve,
    services,
    status,
    verify,
)
from xray_core.errors import XRayError
from xray_core.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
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
    verify.verify,
    services.services,
    new_plugin.new_recipe,
    new_plugin.new_plugin,
    doctor.doctor,
):
    app.command()(command)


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


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="xray")
    except (XRayError, OSError) as error:
        if os.environ.get("XRAY_TRACEBACK"):
            raise
        from xray_core.report.text import plain

        print(f"Error: {plain(_message(error), keep_lines=True)}", file=sys.stderr)
        sys.exit(1)


def _message(error: XRayError | OSError) -> str:
    if isinstance(error, XRayError):
        return str(error)
    return (
        f"{error.filename or 'A file'} cannot be used ({error.strerror or error}). "
        "Check the disk's space and your rights, then repeat the command. What was collected is kept."
    )
