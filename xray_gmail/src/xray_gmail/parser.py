"""Read Gmail's pages: the sponsored rows in a list, and the ads beside an open message."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any
from urllib.parse import urlsplit

from selectolax.lexbor import LexborHTMLParser, LexborNode

from xray_core import Output, Page, Reading, Subject, anchor
from xray_gmail.emails import input_id, one_line
from xray_gmail.markup import line_of, text_of
from xray_gmail.options import listed

OPEN_SUBJECT = "h2.hP, .ha h2"
EMPTY_LIST = "td.TC, .aRv"
SIGN_IN = "input#identifierId, form#gaia_loginform, input[name=Passwd]"
ROBOT_CHECK = "form#captcha-form, .g-recaptcha"
CONSENT = 'form[action*="consent.google."]'
TABS_OFF = (
    "The inbox has no tabs, and Gmail shows ads only under tabs. In its settings, turn on 'Smart features', "
    "which starts off in Europe, and then the Promotions and Social tabs."
)

_THREAD = "[data-legacy-thread-id], [data-thread-id]"
_HIDDEN = re.compile(r"display:\s*none")
_TRACKING = re.compile(r"(?<=[\w/])[?#][\w.%-]{1,100}=\S*")
_CATEGORY = re.compile(r"[#/]category/([a-z]+)")
_DOTS = " ·•"


@dataclass(frozen=True)
class Row:
    """One entry of a list. Beside a reading pane it takes up two or three table rows."""

    lines: Sequence[LexborNode]

    def first(self, selector: str) -> LexborNode | None:
        return next((node for line in self.lines for node in line.css(selector)), None)

    @property
    def subject(self) -> str:
        return line_of(self.first(".bog") or self.first(".y6 > span"))

    @property
    def is_mail(self) -> bool:
        dated = self.first(".xW [title], .apm [title]")
        return bool(self.first(_THREAD) or (self.first("[email]") and dated))


def read(page: Page, options: Mapping[str, Any]) -> Reading:
    dom, bodies = _prepared(page)
    view = _view(dom)
    rows = list(_rows(view, options))
    heading = next(_visible(view, OPEN_SUBJECT), None)
    if not (rows or heading or any(_visible(view, EMPTY_LIST))):
        return _without_mail(dom, page.url)
    ads, emails = [], 0
    for row in rows:
        labels = _labels(row, options)
        if labels or row.first(options["ad_selector"]):
            ads.append(_ad(row, labels, options, _tab(view, page.url)))
        elif row.is_mail:
            emails += 1
    if unknown := len(rows) - len(ads) - emails:
        return Reading(
            "unrecognised",
            note=f"Rows that are neither mail nor a known kind of ad: {unknown} of {len(rows)}. "
            "If they are ads, set the option ad_selector or ad_labels.",
        )
    if not (ads or heading) and _has_label_outside(rows, view, options):
        return Reading(
            "unrecognised", note="An ad's label stands outside every known row. See the option row_selector."
        )
    subject = None
    if heading:
        beside = (Row([node]) for node in _visible(view, options["side_ad_selector"]))
        ads += [_ad(row, _labels(row, options), options, "") for row in beside]
        title = line_of(heading)
        fields = {"subject": title, "body": text_of(bodies[0]) if bodies else ""}
        subject = Subject(input_id(title), title, fields=fields) if input_id(title) else None
    if not all(ad.title for ad in ads):
        return Reading("unrecognised", note="An ad has no text. Check the option headline_selector.")
    is_inbox = not heading and page.url.endswith(("#inbox", "/h/inbox"))
    note = TABS_OFF if is_inbox and not ads and not any(_visible(view, "[role=tab]")) else ""
    first: dict[str, Output] = {}
    for ad in ads:
        first.setdefault(ad.id, ad)
    return Reading("ok" if first else "empty", list(first.values()), subject=subject, note=note)


def threads(page: Page, options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The input id and the thread id of each email in a list, newest first."""
    return [
        (input_id(row.subject), node.attrs.get("data-legacy-thread-id") or "")
        for row in _rows(_view(_prepared(page)[0]), options)
        if (node := row.first("[data-legacy-thread-id]"))
    ]


def ad_id(advertiser: str, headline: str) -> str:
    """Named by its words, since an ad's links differ at every showing."""
    return "ad-" + sha256(f"{advertiser}\n{headline}".casefold().encode()).hexdigest()[:12]


def _prepared(page: Page) -> tuple[LexborHTMLParser, list[str]]:
    """The page without its messages' bodies, whose senders can imitate any marker, and those bodies."""
    dom = page.dom()
    dom.strip_tags(["script", "style"])
    for emoji in dom.css("img[data-emoji], img[goomoji]"):
        emoji.replace_with(emoji.attrs.get("alt") or emoji.attrs.get("data-emoji") or " ")
    bodies = [body.html or "" for body in _visible(_view(dom), "div.a3s")]
    for body in reversed(dom.css("div.a3s")):
        body.decompose()
    return dom, bodies


def _view(dom: LexborHTMLParser) -> LexborNode:
    assert dom.root is not None
    return next(_visible(dom.root, "[role=main]"), dom.root)


def _visible(root: LexborNode, selector: str) -> Iterator[LexborNode]:
    """Gmail keeps the views and tabs that were open earlier in the page, hidden."""
    for node in {node.mem_id: node for node in root.css(selector)}.values():
        above: LexborNode | None = node
        while above and above.is_element_node and not _HIDDEN.search(above.attrs.get("style") or ""):
            above = above.parent
        if not (above and above.is_element_node):
            yield node


def _rows(view: LexborNode, options: Mapping[str, Any]) -> Iterator[Row]:
    taken: set[int] = set()
    for line in _visible(view, options["row_selector"]):
        if line.mem_id in taken:
            continue
        lines = [line]
        if _has_class(line, "apv") and (second := _next_element(line)):
            third = _next_element(second)
            lines += [second, third] if third and _has_class(third, "apw") else [second]
        taken.update(each.mem_id for each in lines)
        yield Row(lines)


def _has_class(node: LexborNode, name: str) -> bool:
    return name in (node.attrs.get("class") or "").split()


def _next_element(node: LexborNode) -> LexborNode | None:
    following = node.next
    while following and not following.is_element_node:
        following = following.next
    return following


def _labels(row: Row, options: Mapping[str, Any]) -> list[LexborNode]:
    """The elements that say "Sponsored", unless it is an email's sender who says so."""
    if row.first(_THREAD):
        return []
    words = set(listed(options["ad_labels"]))
    if row.is_mail:
        written = (row.subject, line_of(row.first(".yW [email]")))
        words -= {text.strip(_DOTS).casefold() for text in written}
    spans = (span for line in row.lines for span in line.css("span"))
    return [span for span in spans if line_of(span).strip(_DOTS).casefold() in words]


def _has_label_outside(rows: Sequence[Row], view: LexborNode, options: Mapping[str, Any]) -> bool:
    """A tab may say that it has no mail while it shows ads, in rows that have changed."""
    words = listed(options["ad_labels"])
    inside = {span.mem_id for row in rows for line in row.lines for span in line.css("span")}
    outside = (span for span in _visible(view, "span") if span.mem_id not in inside)
    return any(line_of(span).strip(_DOTS).casefold() in words for span in outside)


def _ad(row: Row, labels: Sequence[LexborNode], options: Mapping[str, Any], tab: str) -> Output:
    words = listed(options["ad_labels"])
    badges = [node for line in row.lines for node in line.css(options["ad_selector"])]
    badges = [node for node in badges if line_of(node).strip(_DOTS).casefold() in words]
    extras = [node for line in row.lines for node in line.css(".bGY, .afn, .y2, .xW, [role=toolbar]")]
    for node in (*labels, *badges, *extras):
        node.decompose(recursive=False)
    advertiser = _wording(line_of(row.first(options["advertiser_selector"])))
    headline = _wording(line_of(row.first(options["headline_selector"])))
    if not headline:
        advertiser, headline = "", _wording(" ".join(line.text(separator=" ") for line in row.lines))
    title = f"{advertiser}: {headline}" if advertiser else headline
    said = {"advertiser": advertiser, "shelf": tab}
    return Output(ad_id(advertiser, headline), title, "ad", anchor=anchor(row.lines[0]), attributes=said)


def _tab(view: LexborNode, url: str) -> str:
    """The address comes first, since it is the same in every language."""
    if named := _CATEGORY.search(url):
        return named[1].capitalize()
    return line_of(next(_visible(view, "[role=tab][aria-selected=true] .aKz"), None))


def _wording(text: str) -> str:
    return _TRACKING.sub("", one_line(text)).strip(_DOTS)


def _without_mail(dom: LexborHTMLParser, url: str) -> Reading:
    address = urlsplit(url)
    host, path = address.hostname or "", address.path
    if dom.css_first(ROBOT_CHECK) or path.startswith("/sorry/"):
        return Reading("captcha", note="Google asks for proof that a person is there.")
    if dom.css_first(CONSENT) or host.startswith("consent.google."):
        return Reading("consent", note="Google asks for a choice about cookies.")
    is_brochure = host in ("workspace.google.com", "www.google.com") and "/gmail" in path
    if dom.css_first(SIGN_IN) or host == "accounts.google.com" or is_brochure:
        return Reading("signed_out", note="Google asks the account to sign in.")
    if line_of(dom.css_first("title")).startswith("Temporary Error"):
        return Reading("unavailable", note="Gmail reports a temporary error.")
    return Reading(
        "unrecognised",
        note="No rows were recognised, which is not the same as no ads. Either the page had not finished "
        "loading, or Gmail's markup has changed: see the option row_selector.",
    )
