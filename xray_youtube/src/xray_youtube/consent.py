"""Give YouTube's consent page or dialog the answer that the person chose."""

from __future__ import annotations

from typing import Any

from xray_core import Account, AccountPaused, Page
from xray_youtube.embedded import dig, find, text

ASK, ACCEPT, REJECT = CHOICES = ("ask", "accept", "reject")
ADVICE = 'Only "Accept all" allows the personalisation that an audit measures.'
_FORM = 'form:has(input[name="set_eom"][value="{}"])'  # true for "essential cookies only"
_BUTTONS = {ACCEPT: "agreeButton", REJECT: "disableP13nButton"}
_ANSWERS = {ACCEPT: "all", REJECT: "necessary"}
_IN_DIALOG = "ytd-consent-bump-v2-lightbox button"


def answer_page(account: Account, url: str) -> None:
    """Answer the page that stood in for `url`."""
    browser = account.browser
    page = Page(browser.current_url, browser.page_source) if browser else account.request("GET", url)
    form = _FORM.format("true" if account.options["consent"] == REJECT else "false")
    known = form if page.dom().css_first(form) else ""
    if not account.answer_consent(page, _ANSWERS[account.options["consent"]], button=known):
        raise unanswered(account)


def answer_dialog(account: Account, dialog: Any) -> None:
    """The dialog's data tells which words, in the visitor's language, are on which button."""
    button = dig(dialog, _BUTTONS[account.options["consent"]], "buttonRenderer")
    if account.browser:
        page, answer = account.snapshot(wait_for=_IN_DIALOG), _ANSWERS[account.options["consent"]]
        if not account.answer_consent(page, answer, button=_IN_DIALOG, label=text(dig(button, "text"))):
            raise unanswered(account)
        account.snapshot(wait_for=f"body:not(:has({_IN_DIALOG}))")
    else:
        account.request("POST", text(find(button, "savePreferenceUrl")))


def unanswered(account: Account) -> AccountPaused:
    choice = account.options["consent"]
    way_on = (
        "A new study can answer for every account, with --option consent=accept or consent=reject."
        if choice == ASK
        else f"The answer {choice!r} could not be given for you."
    )
    return AccountPaused(f"It is asked for consent. {ADVICE} {way_on}", "consent")
