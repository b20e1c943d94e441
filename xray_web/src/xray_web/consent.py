"""The buttons of common consent banners, and what to say where a banner went unanswered."""

from __future__ import annotations

from selectolax.lexbor import LexborHTMLParser

# The buttons that accept all, and only what is necessary.
_BANNERS = {
    "OneTrust": ("#onetrust-accept-btn-handler", "#onetrust-reject-all-handler"),
    "Cookiebot": (
        "#CybotCookiebotDialogBodyLevelButtonLevelOptinAllowAll, #CybotCookiebotDialogBodyButtonAccept",
        "#CybotCookiebotDialogBodyButtonDecline",
    ),
    "Didomi": ("#didomi-notice-agree-button", "#didomi-notice-disagree-button"),
    "Sourcepoint": (".sp_choice_type_11", ".sp_choice_type_13"),
    "Google": (".fc-cta-consent", ".fc-cta-do-not-consent"),
    "Usercentrics": ("[data-testid=uc-accept-all-button]", "[data-testid=uc-deny-all-button]"),
    "CookieConsent": ("#cc-main [data-role=all]", "#cc-main [data-role=necessary]"),
}
_ANSWERS = dict(zip(("all", "necessary"), map(", ".join, zip(*_BANNERS.values(), strict=True)), strict=True))
KNOWN_BUTTONS = ", ".join(_ANSWERS.values())
ANSWERED = "<!--xray: this account has answered a consent banner-->"


def button_for(accept: str) -> str:
    """The selector that the option `accept` stands for."""
    return _ANSWERS.get(accept, accept)


def doubt(dom: LexborHTMLParser, accept: str) -> str:
    if not accept and dom.css_first(KNOWN_BUTTONS):
        return "The page asks for consent, and got no answer, so it may not target ads. See the option accept."
    if dom.css_first("script[src*='cookieconsent' i]") and not dom.css_first("#cc-main, #cc--main, .cc-window"):
        return (
            "The page has a consent library but no banner. Such a library can hide its banner from automated "
            "browsers, and XRay does not conceal that it is one, so the page may not target ads."
        )
    return ""
