"""The arguments that several commands take."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xray_core.errors import XRayError

StudyFolder = Annotated[Path, Argument(metavar="DIR", help="A study's folder.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Everything = Annotated[bool, Option("--all", help="List every finding, not only the strongest.")]
Live = Annotated[bool, Option("--live", help="Contact the real site. Without it, only the sandbox is used.")]
Seed = Annotated[int | None, Option(metavar="S", min=0, max=2**62, help="The seed of every random choice.")]
Rounds = Annotated[
    int | None, Option(metavar="N", min=1, max=10_000, help="How often each account is visited.")
]
Algorithm = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help=(
            "xray (the default), or the paper's: bayes, behavioral, contextual, set-intersection, "
            "core-family."
        ),
    ),
]
Options = Annotated[
    list[str] | None,
    Option("--option", metavar="NAME=VALUE", help="An option of the service; `xray services` lists them."),
]
Recipe = Annotated[
    Path | None, Option(metavar="FILE", help="A recipe. Short for --service site --option recipe=FILE.")
]
Switches = Annotated[
    list[str] | None,
    Option("--sandbox", metavar="NAME=VALUE", help="A sandbox switch, such as targeting=no."),
]
Stepped = Annotated[
    bool, Option("--stepped", help="Let the inputs arrive round by round, which takes far fewer accounts.")
]
Latest = Annotated[int | None, Option(metavar="N", min=1, help="Take only the latest N inputs of the file.")]
Sample = Annotated[int | None, Option(metavar="N", min=1, help="Take N inputs of the file at random.")]
Workers = Annotated[int, Option(metavar="N", min=1, max=256, help="How many accounts work at once.")]
Pace = Annotated[
    float | None,
    Option(
        metavar="SECONDS", min=0, max=86_400, help="Time between page loads on a site, over all accounts."
    ),
]
Timeout = Annotated[float, Option(metavar="SECONDS", min=1, max=3600, help="How long a page may take.")]
Visible = Annotated[bool, Option("--visible", help="Show the browser's windows.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the accounts on this Dask cluster.")]


def pairs(flag: str, given: Sequence[str] | None) -> dict[str, str]:
    for text in given or ():
        if "=" not in text:
            raise XRayError(f"{flag} {text} has no value. Write {flag} NAME=VALUE.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in given or ())}


def service_and_options(
    service: str | None, recipe: Path | None, options: Sequence[str] | None
) -> tuple[str | None, dict[str, str]]:
    """What --service, --recipe and --option come to. Another service that takes a recipe may be named too."""
    given = pairs("--option", options)
    if recipe is None:
        return service, given
    if "recipe" in given:
        raise XRayError("--recipe and --option recipe= say the same. Leave out one of them.")
    return service or "site", {**given, "recipe": str(recipe)}
