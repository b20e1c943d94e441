"""The arguments that several commands take."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xray_core.audit.request import AuditRequest
from xray_core.cli.flags import option
from xray_core.cli.flags import pairs as pairs

StudyFolder = Annotated[Path, Argument(metavar="DIR", help="A study's folder.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Everything = Annotated[bool, Option("--all", help="List every finding, not only the strongest.")]
Seed = Annotated[int | None, option("seed")]
Algorithm = Annotated[str | None, option("algorithm")]
Options = Annotated[list[str] | None, option("options")]
Recipe = Annotated[Path | None, option("recipe")]
Stepped = Annotated[bool, option("stepped")]
Latest = Annotated[int | None, option("latest")]
Sample = Annotated[int | None, option("sample")]


def service_and_options(
    service: str | None, recipe: Path | None, options: Sequence[str] | None
) -> tuple[str | None, dict[str, str]]:
    """What --service, --recipe and --option come to."""
    return AuditRequest(service, recipe=recipe, options=pairs("--option", options)).service_and_options
