"""Compose two installed services: the inputs go to the source, and the outputs come from the target."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from xray_core import (
    Account,
    Directions,
    Item,
    Link,
    Option,
    Page,
    Part,
    Plugin,
    Reading,
    Service,
    XRayError,
    hookimpl,
)

SOURCE, TARGET = "source", "target"
OPTIONS = (
    Option(SOURCE, "youtube", "The service that gets the inputs."),
    Option(TARGET, "gmail", "The service whose outputs are collected."),
    Option("linked", False, "The two sides are separate accounts of one person, each signed in by itself."),
)
_DOUBT = {"ok": 0, "empty": 0, "unrecognised": 2}  # that a parser knows the page; stop signs come between
_YES, _NO = ("yes", "true", "on", "1"), ("no", "false", "off", "0")


@hookimpl
def describe_service(options: Mapping[str, Any], parts: Mapping[str, Plugin]) -> Service:
    settled: dict[str, Any] = {option.name: option.default for option in OPTIONS} | dict(options)
    roles = {SOURCE: Part(settled[SOURCE], own_profile=settled["linked"]), TARGET: Part(settled[TARGET])}
    if settled[SOURCE] == settled[TARGET] and not settled["linked"]:
        raise XRayError(
            f"The source and the target are both {settled[SOURCE]}. For two linked accounts, add "
            f"--option linked=yes. For one account, use --service {settled[SOURCE]}."
        )
    if not parts:
        return Service("Cross-service", input_kind="input", site="", options=OPTIONS, parts=roles)
    for part in parts.values():
        if part.service.parts:
            raise XRayError(f"The service {part.name} is itself composed of others. Name one of those.")
    source, target = parts[SOURCE].service, parts[TARGET].service
    origin = f"a linked {source.title} account" if settled["linked"] else source.title
    caveat = (
        f"A finding proves that an output in {target.title} depends on an input in {origin}. It does not "
        "tell how the data got there: an advertiser or a data broker may have carried it."
    )
    return replace(
        target,
        title=f"{source.title} to {target.title}",
        input_kind=source.input_kind,
        input_verb=source.input_verb and "had a linked account that " * settled["linked"] + source.input_verb,
        columns=source.columns,
        pages_per_input=source.pages_per_input,
        seconds_per_input=source.seconds_per_input,
        hosts=tuple(dict.fromkeys((*target.hosts, *_hosts(source)))),
        needs_browser=source.needs_browser or target.needs_browser,
        # The target holds no input to open, so more visits make up for the pages beside inputs.
        contexts=0,
        rounds=target.rounds * (2 if target.contexts else 1),
        options=OPTIONS,
        parts=roles,
        caveats=tuple(dict.fromkeys((caveat, *target.caveats, *source.caveats))),
    )


@hookimpl
def parse_input(row: Mapping[str, str], parts: Mapping[str, Plugin]) -> Item:
    return parts[SOURCE].parse_input(row)


@hookimpl
def read_inputs(path: Path, parts: Mapping[str, Plugin]) -> Sequence[Item] | None:
    return parts[SOURCE].read_inputs(path)


@hookimpl
def input_allowance(account: Account, recent: int) -> int | None:
    return account.part(SOURCE).input_allowance(recent)


@hookimpl
def describe_directions(parts: Mapping[str, Plugin]) -> Directions | None:
    source, target = parts[SOURCE].directions(), parts[TARGET].directions()
    return target and replace(target, step=source.step if source else None)


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    account.part(SOURCE).populate_input(item)


@hookimpl
def remove_input(account: Account, item: Item) -> None:
    account.part(SOURCE).remove_input(item)


@hookimpl
def collect_outputs(account: Account) -> Iterable[Page]:
    return account.part(TARGET).collect_outputs()


@hookimpl
def parse_dom(page: Page, parts: Mapping[str, Plugin]) -> Reading:
    """Read a page that does not say which side it is from: a saved one, or the browser extension's."""
    host = urlsplit(page.url).hostname or ""
    at_home = [r for r in (TARGET, SOURCE) if any(fnmatch(host, each) for each in _hosts(parts[r].service))]
    readings = {role: parts[role].parse_dom(page) for role in at_home or (TARGET, SOURCE)}
    role = min(readings, key=lambda each: _DOUBT.get(readings[each].state, 1))
    reading = readings[role]
    if parts[SOURCE].name == parts[TARGET].name:
        return reading
    if role == TARGET:
        return replace(reading, subject=reading.subject and replace(reading.subject, trackable=False))
    if reading.state == "ok":
        return Reading("empty", subject=reading.subject, note="The source's own outputs are not audited.")
    return reading


@hookimpl
def sandbox_site(switches: Mapping[str, str]) -> Link:
    sharing = switches.get("sharing", "yes")
    if sharing.lower() not in _YES + _NO:
        raise XRayError(f"The switch sharing is {sharing!r}. Use yes or no.")
    return Link(SOURCE, TARGET, shared=sharing.lower() in _YES, switches=("sharing",))


def _hosts(service: Service) -> tuple[str, ...]:
    return (urlsplit(service.site).hostname or "", *service.hosts)
