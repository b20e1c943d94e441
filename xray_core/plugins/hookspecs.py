"""What a plugin implements. An implementation may leave out any argument that it does not use."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pluggy

from xray_core.model import Item, Page, Reading, Service
from xray_core.plugins.directions import Directions

# The public classes of these names are built on the hooks, so importing them here would make a circle.
# pluggy matches arguments by name alone.
Account: TypeAlias = Any
Link: TypeAlias = Any
Plugin: TypeAlias = Any
SandboxSite: TypeAlias = Any

hookspec = pluggy.HookspecMarker("xray")
hookimpl = pluggy.HookimplMarker("xray")

REQUIRED = ("describe_service", "populate_input", "collect_outputs", "parse_dom")


@hookspec(firstresult=True)
def describe_service(options: Mapping[str, Any], parts: Mapping[str, Plugin]) -> Service | None:
    """Describe the service.

    It is first called with both arguments empty, to learn which options and parts exist, so read
    them with `.get`.
    """


@hookspec(firstresult=True)
def populate_input(account: Account, item: Item) -> None:
    """Put one input into one account, and check that it arrived.

    Raise `InputFailed` if it did not. After a crash it is called again, so it must be harmless to repeat.
    """


@hookspec(firstresult=True)
def collect_outputs(
    account: Account, inputs: Sequence[Item], portion: slice, habits: Sequence[Item]
) -> Iterable[Page] | None:
    """Visit the places where outputs appear, and yield the pages.

    Open each of `inputs` with `context=item.id`, and no other input, and never an output. The core
    chooses them among those that the account holds, so that every account loads as many pages.
    A service with a `list_length` visits only that `portion` of its list. One with `habits` is told
    which of them the account has by now, and acts on all of those.
    """


@hookspec(firstresult=True)
def parse_dom(
    page: Page, options: Mapping[str, Any], parts: Mapping[str, Plugin], study_habits: Sequence[Item]
) -> Reading | None:
    """Read a page, with no side effect. A page that the parser does not know is `unrecognised`.

    For a page from `Account.on_screen`, `study_habits` are all those of the study, whoever has them.
    """


@hookspec(firstresult=True)
def redact_page(page: Page, options: Mapping[str, Any]) -> Page | None:
    """Optional: blank out the session's tokens and the owner's details.

    In a run, the result is what `parse_dom` reads and what the study stores, so it must read the same.
    """


@hookspec(firstresult=True)
def remove_input(account: Account, item: Item) -> None:
    """Optional: take an input out again, and check that it is gone.

    Raise `InputFailed` if it stays. It must be harmless to repeat.
    """


@hookspec(firstresult=True)
def parse_input(
    row: Mapping[str, str], options: Mapping[str, Any], parts: Mapping[str, Plugin]
) -> Item | None:
    """Optional: turn a row of an inputs file, or a page's subject, into an input.

    `row["input"]` is what the person wrote. Raise `XRayError` if it is malformed; the core adds the
    file and line.
    """


@hookspec(firstresult=True)
def read_inputs(path: Path, options: Mapping[str, Any], parts: Mapping[str, Plugin]) -> Sequence[Item] | None:
    """Optional: read a file or folder of the service's own kind. Return None for a list or table.

    List the newest first, for `--latest`. Repeats are skipped. A `UserWarning` reaches the person as a note.
    """


@hookspec(firstresult=True)
def input_allowance(account: Account, recent: int) -> int | None:
    """Optional: how many more inputs a daily quota lets the study place now, over all its accounts.

    It is asked before any is placed. `recent` is how many the study placed in the last 24 hours.
    """


@hookspec(firstresult=True)
def describe_cost(options: Mapping[str, Any], inputs: Sequence[Item], visits: int) -> str | None:
    """Optional: what a live audit will use up besides time, in sentences that are shown before it starts.

    Over all the `visits`, an account holds half of the `inputs` on average.
    """


@hookspec(firstresult=True)
def sandbox_site(options: Mapping[str, Any], switches: Mapping[str, str]) -> SandboxSite | Link | None:
    """Optional: a stand-in for the site or, for a composed service, how its parts' stand-ins are linked.

    `switches` holds the `--sandbox NAME=VALUE` settings.
    """


@hookspec(firstresult=True)
def describe_directions(options: Mapping[str, Any], parts: Mapping[str, Plugin]) -> Directions | None:
    """Optional: how a person takes an input by hand, and where their browser finds the outputs."""
