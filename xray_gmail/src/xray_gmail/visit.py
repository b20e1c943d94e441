"""One visit to Gmail: the tabs that carry ads, and then some of the account's own emails."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import count
from urllib.parse import quote

from xray_core import Account, AccountPaused, Item, Page, TryAgain
from xray_gmail import parser, servers
from xray_gmail.markup import line_of
from xray_gmail.options import listed
from xray_gmail.waiting import moments

HOME = "/mail/u/0/"

_STOP_SIGNS = f"{parser.SIGN_IN}, {parser.ROBOT_CHECK}, {parser.CONSENT}"
_TITLE_ADDRESS = re.compile(r" - (\S+@\S+) - ")


def visit(account: Account, inputs: Sequence[Item]) -> Iterator[Page]:
    states = set()
    for tab in listed(account.options["tabs"]):
        page = _open_list(account, f"category/{tab}")
        _check_identity(account, page)
        page = _with_ads(account, page)
        states.add(account.read(page).state)
        yield page
    # With the tabs off, their addresses still list mail. Only the inbox shows that they are off.
    if states == {"empty"} and account.read(inbox := _open_list(account, "inbox")).note == parser.TABS_OFF:
        yield inbox
    for item, thread in zip(inputs, _threads(account, inputs), strict=True):
        page = _open(account, f"all/{quote(thread, safe='')}", parser.OPEN_SUBJECT, context=item.id)
        reading = account.read(page)
        if reading.state in ("ok", "empty") and not (reading.subject and reading.subject.id == item.id):
            raise TryAgain(f"Gmail did not open the email {item.id!r}.", reason="unavailable")
        yield _with_ads(account, page)


def _open(account: Account, route: str, ready: str, *, context: str = "") -> Page:
    # A fragment never reaches a server, so without a browser the route goes in the path, under the address
    # of Gmail's former script-free view. Only the sandbox has that; the core gives a live run a browser.
    url = f"{HOME}#{route}" if account.browser else f"{HOME}h/{route}"
    return account.open(url, context=context, wait_for=f"{ready}, {_STOP_SIGNS}")


def _open_list(account: Account, route: str) -> Page:
    return _open(account, route, f"{account.options['row_selector']}, {parser.EMPTY_LIST}")


def _with_ads(account: Account, page: Page) -> Page:
    """Ads come by a request of their own, after the mail, and nothing shows that none will come."""
    if account.browser and account.read(page).state in ("empty", "unrecognised"):
        for _ in moments(account, account.options["ad_wait"], longest_pause=1):
            page = account.snapshot(context=page.context)
            if account.read(page).state == "ok":
                break
    return page


def _check_identity(account: Account, page: Page) -> None:
    """A profile that is signed in to the wrong mailbox would credit its ads to another account's inputs."""
    expected = servers.known_address(account)
    shown = _TITLE_ADDRESS.search(line_of(page.dom().css_first("title")))
    if expected and shown and not servers.same_mailbox(expected, shown[1]):
        raise AccountPaused(f"Its browser is signed in to {shown[1]}, not to {expected}.")


def _threads(account: Account, inputs: Sequence[Item]) -> list[str]:
    """Look the emails up in All Mail, since Gmail may have put them under any tab."""
    found: dict[str, str] = {}
    seen: set[str] = set()
    for number in count(1):
        missing = [item.id for item in inputs if item.id not in found]
        if not missing:
            break
        page = _open_list(account, "all" if number == 1 else f"all/p{number}")
        rows = parser.threads(page, account.options)
        if not rows and (reading := account.read(page)).state not in ("ok", "empty"):
            raise TryAgain(f"The list of all mail could not be read. {reading.note}", reason=reading.state)
        if seen.issuperset(thread for _, thread in rows):
            raise AccountPaused(
                f"Its mail no longer includes the email {missing[0]!r}. Move that back from spam or the bin.",
                "mailbox",
            )
        for name, thread in rows:
            found.setdefault(name, thread)
            seen.add(thread)
    return [found[item.id] for item in inputs]
