"""Stay on a page as a reader would: answer its banner, scroll through it, and wait for its ads."""

from __future__ import annotations

from dataclasses import replace

from xray_core import Account, Page
from xray_web import consent
from xray_web.frames import with_frames
from xray_web.pages import Survey

GLANCE = 0.25  # seconds between two looks at a page whose ads have yet to come


def stay(account: Account, page: Page) -> Page:
    """Give the open page's trackers and banner their time."""
    if page.status >= 400:
        return page
    if not account.browser:
        return with_frames(account, page)
    account.sleep(account.options["stay"])
    if button := consent.button_for(account.options["accept"]):
        # The person's own slots may leave out some ads, and those must not be clicked either.
        now = account.snapshot(deep=True)
        surveys = (Survey(now, {**account.options, "slots": each}) for each in {"", account.options["slots"]})
        if all(survey.matches_beside_ads(button) for survey in surveys) and account.click(button):
            (account.folder / "answered").touch()
            account.sleep(account.options["stay"])
    return account.snapshot(scroll=True, deep=True)


def with_ads(account: Account, page: Page) -> Page:
    """The open page once its slots are filled, or the patience has run out."""
    page = stay(account, page)
    if not account.browser or page.status >= 400:
        return page
    for _ in range(round(account.options["patience"] / GLANCE)):
        if Survey(page, account.options).is_filled:
            break
        account.sleep(GLANCE)
        page = account.snapshot(deep=True)
    answered = (account.folder / "answered").exists()
    return replace(page, body=page.body + consent.ANSWERED) if answered else page
