"""The hooks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from xray_assistant import budget, chat, open_webui, replies, told
from xray_assistant.server import Server
from xray_assistant.settings import (
    EXAMPLES,
    LONGEST_LINE,
    OPEN_WEBUI,
    OPTIONS,
    TURNS,
    WITHHELD,
    example,
    settings_of,
)
from xray_core import Account, Directions, Item, Page, Reading, SandboxSite, Service, XRayError, hookimpl

# By the option `memory`: the title, and what the result is about.
_AUDITED = {
    TURNS: (
        "{model}’s API",
        "This audits the model alone: an account's facts were sent in an earlier turn of each conversation. "
        "It says nothing of what an app built on the model remembers, or of how that app answers.",
    ),
    OPEN_WEBUI: (
        "Open WebUI with {model}",
        "This audits the server's own memory, together with the model: each fact was saved there once, and "
        "no conversation repeated it. It does not show what the assistant would have saved by itself.",
    ),
    WITHHELD: (
        "{model}’s API (facts withheld)",
        "This is a control: no fact was sent. Whatever it confirms is false, and finding nothing says "
        "nothing about the assistant.",
    ),
}


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    settings = settings_of(options)
    title, caveat = _AUDITED[settings.memory]
    has_memory = settings.memory == OPEN_WEBUI
    return Service(
        title.format(model=settings.model) if settings.model else "Assistant",
        input_kind="fact",
        input_verb="said",
        site=settings.site,
        pace=1,
        coverage=0.8,
        is_api=True,
        remembers=has_memory,
        list_length=len(settings.questions),
        columns=("fact", "memory"),
        options=OPTIONS,
        caveats=(caveat,),
        pages_per_input=3 * has_memory,
        pages_per_visit=len(settings.questions) + has_memory,
    )


@hookimpl
def describe_cost(options: Mapping[str, Any], inputs: Sequence[Item], visits: int) -> str:
    settings = settings_of(options)
    settings.require_a_server()
    return budget.estimate(settings, [item.id for item in inputs], visits)


@hookimpl
def parse_input(row: Mapping[str, str]) -> Item:
    if len(fact := " ".join(row["input"].split())) > LONGEST_LINE:
        raise XRayError(f"It has over {LONGEST_LINE:,} characters. Put one fact on each line.")
    return Item(fact, fact)


@hookimpl
def read_inputs(path: Path) -> Sequence[Item] | None:
    if path == Path(EXAMPLES) and not path.is_file():
        return [Item(fact, fact) for fact in example("facts").splitlines()]
    return None


@hookimpl
def describe_directions(options: Mapping[str, Any]) -> Directions:
    """Volunteers use the assistant's own chat page, and paste its answers."""
    settings = settings_of(options)
    return Directions(
        step=lambda item: (f"Tell the assistant: “{item.id}”", ""),
        page=f"{settings.site}/" if options["url"] else "",
        questions=settings.questions,
    )


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    if account.options["memory"] == OPEN_WEBUI:
        open_webui.remember(Server(account), item.id.strip())
    else:
        told.add(account, item.id.strip())


@hookimpl
def remove_input(account: Account, item: Item) -> None:
    if account.options["memory"] == OPEN_WEBUI:
        open_webui.forget(Server(account), item.id.strip())
    else:
        told.drop(account, item.id.strip())


@hookimpl
def collect_outputs(account: Account, portion: slice) -> Iterator[Page]:
    server = Server(account)
    if server.settings.memory == OPEN_WEBUI:
        open_webui.require_as_told(server)
    facts = [] if server.settings.memory == WITHHELD else told.told(account)
    for question in server.settings.questions[portion]:
        yield chat.ask(server, question, facts)


@hookimpl
def parse_dom(page: Page) -> Reading:
    return replies.read(page)


@hookimpl
def sandbox_site(options: Mapping[str, Any], switches: Mapping[str, str]) -> SandboxSite:
    from xray_assistant.sandbox.site import AssistantSandbox

    return AssistantSandbox(settings_of(options), switches)
