"""Decide what a page is and what it shows, from its JSON and its rendered elements together."""

from __future__ import annotations

from dataclasses import replace

from selectolax.lexbor import LexborHTMLParser

from xray_core import Output, Page, Reading, Subject
from xray_youtube import consent, embedded, ids, rendered, served
from xray_youtube.view import View

_CAPTCHA = 'form[action*="das_captcha"], form#captcha-form, form .g-recaptcha'
_CONSENT = 'form[action*="//consent.youtube."], form[action*="//consent.google."], form input[name="set_eom"]'
_SIGN_IN = 'input#identifierId, form#gaia_loginform, form input[name="Passwd"]'
_SAME_START = 5  # cards that must agree for the JSON to describe the feed on the screen


def read(page: Page) -> Reading:
    if reply := embedded.from_reply(page.body):
        return _reading(served.read(reply), page.url)
    dom = page.dom()
    from_server = served.read(embedded.from_scripts(dom))
    view = _combine(from_server, rendered.read(dom, page.url))
    return (not view.surface and _wall(dom, page.url)) or _reading(view, page.url)


def _wall(dom: LexborHTMLParser, url: str) -> Reading | None:
    host = ids.split(url).hostname or ""
    if dom.css_first(_CAPTCHA):
        return Reading("captcha", note="YouTube asks for a captcha.")
    if dom.css_first(_CONSENT) or host.startswith("consent."):
        return Reading("consent", note=consent.ADVICE)
    if dom.css_first(_SIGN_IN) or host == "accounts.google.com":
        return Reading("signed_out", note="Google asks it to sign in.")
    return None


def _combine(from_server: View, on_screen: View) -> View:
    """The JSON is from the first load: scrolling and in-page navigation change only the elements."""
    if not on_screen.surface:
        return from_server
    other_video = from_server.video and on_screen.video and from_server.video != on_screen.video
    if from_server.surface != on_screen.surface or other_video:
        return on_screen
    same_feed = not on_screen.says_empty and set(on_screen.organic[:_SAME_START]) <= set(from_server.organic)
    view = replace(on_screen)
    if from_server.refusal and (same_feed or (on_screen.video and from_server.video)):
        view.refusal, view.blocked = from_server.refusal, from_server.blocked or on_screen.blocked
    if same_feed:
        view.outputs = _merged(on_screen.outputs, from_server.outputs)
        view.unread = on_screen.unread | from_server.unread
        view.says_empty = from_server.says_empty
        view.video, view.title = on_screen.video or from_server.video, from_server.title or on_screen.title
    return view


def _once_each(outputs: list[Output]) -> list[Output]:
    """A card can stand twice, as in the feed and on a shelf. It keeps its first place."""
    first: dict[tuple[str, str], Output] = {}
    for output in outputs:
        kept = first.setdefault((output.id, output.kind), output)
        if kept is not output:
            said = {**output.attributes, "shelf": "", **kept.attributes}
            first[output.id, output.kind] = replace(kept, title=kept.title or output.title, attributes=said)
    return list(first.values())


def _merged(drawn: list[Output], sent: list[Output]) -> list[Output]:
    """The page's order, with what is in the JSON alone put before the card that follows it there."""
    places = {(output.id, output.kind): place for place, output in reversed(list(enumerate(drawn)))}
    # An ad's id may be in the JSON alone, so its title tells whether it is already there.
    ads = {output.title: place for place, output in enumerate(drawn) if output.kind == "ad"}
    merged: list[list[Output]] = [[output] for output in drawn]
    waiting: list[Output] = []
    for output in _once_each(sent):
        place = places.get((output.id, output.kind), ads.get(output.title) if output.kind == "ad" else None)
        if place is None:
            waiting.append(output)
        else:
            *before, shown = merged[place]
            said = {**output.attributes, **shown.attributes}
            merged[place], waiting = [*before, *waiting, replace(shown, attributes=said)], []
    return [*(output for group in merged for output in group), *waiting]


def _reading(view: View, url: str) -> Reading:
    video = view.video or (ids.video_in_path(url) if view.surface == "watch" else "")
    subject = Subject(video, view.title) if video else None
    if view.refusal:
        return Reading("captcha" if view.blocked else "unavailable", note=f'YouTube says "{view.refusal}".')
    if view.surface == "history":
        return Reading("empty", note="The watch history holds the account's own inputs, and no outputs.")
    if view.surface in ("other", ""):
        return Reading("unrecognised", note="This is not YouTube's home page, a watch page or a search.")
    outputs = [output for output in _once_each(view.outputs) if output.id != video]
    unread = len(view.unread - {"", video, *(output.id for output in view.outputs)})
    if unread > len(view.organic):
        note = "Most of the page's videos are in cards of an unknown kind. The plugin needs an update."
        return Reading("unrecognised", subject=subject, note=note)
    if outputs:
        note = f"Videos in cards of an unknown kind were left out: {unread}." if unread else ""
        return Reading("ok", outputs, subject=subject, note=note)
    if view.says_empty:
        return Reading("empty", subject=subject)
    return Reading("unrecognised", subject=subject, note="The page has no feed, and does not say why.")
