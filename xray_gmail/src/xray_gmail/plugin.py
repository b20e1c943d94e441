"""The hooks through which XRay audits Gmail."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from xray_core import Account, Item, Page, Reading, SandboxSite, Service, hookimpl
from xray_gmail import delivery, emails, parser, redaction, saved, visit
from xray_gmail.options import OPTIONS, check, listed

CAVEATS = (
    "Google has stated since 2017 that it does not use the content of mail to choose ads. A live audit tests "
    "that claim, and finding nothing is a result.",
    "The markers of Gmail's ads have not been checked against a real page with an ad. If no account sees any "
    "ad, suspect the markers, an ad blocker or a filtering DNS server first.",
)


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    settled: dict[str, Any] = {option.name: option.default for option in OPTIONS} | dict(options)
    check(settled)
    return Service(
        "Gmail",
        input_kind="email",
        input_verb="received",
        site="https://mail.google.com",
        sign_in=visit.HOME,
        pace=5,
        rounds=5,
        contexts=settled["open_emails"],
        needs_browser=True,
        columns=("subject",),
        options=OPTIONS,
        caveats=CAVEATS,
        pages_per_input=0,
        seconds_per_input=settled["send_pause"] + 5,
        pages_per_visit=len(listed(settled["tabs"])) + bool(settled["open_emails"]),  # and All Mail
    )


@hookimpl
def parse_input(row: Mapping[str, str]) -> Item:
    return emails.from_row(row)


@hookimpl
def read_inputs(path: Path) -> Sequence[Item] | None:
    return saved.read_saved(path)


@hookimpl
def input_allowance(account: Account, recent: int) -> int:
    return max(0, int(account.options["daily_quota"]) - recent)


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    delivery.deliver(account, item)


@hookimpl
def remove_input(account: Account, item: Item) -> None:
    delivery.remove(account, item)


@hookimpl
def collect_outputs(account: Account, inputs: Sequence[Item]) -> Iterable[Page]:
    return visit.visit(account, inputs)


@hookimpl
def redact_page(page: Page) -> Page:
    return redaction.without_tokens(page)


@hookimpl
def parse_dom(page: Page, options: Mapping[str, Any]) -> Reading:
    return parser.read(page, options)


@hookimpl
def sandbox_site(options: Mapping[str, Any], switches: Mapping[str, str]) -> SandboxSite:
    from xray_gmail.sandbox.site import GmailSite

    return GmailSite(switches, starttls=options["starttls"])
