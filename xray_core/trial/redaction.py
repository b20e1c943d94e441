"""Blank out what identifies a person or a session in any page, on top of what its plugin knows to."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from html import escape
from urllib.parse import quote, quote_plus

from selectolax.lexbor import LexborHTMLParser

from xray_core.files.pages.trial_folder import suffix_for
from xray_core.model import Page

BLANK = "REDACTED"

_SECRET_NAME = (
    r"token|csrf|xsrf|nonce|secret|passw|session|cookie|auth(?!or(?!iz))|signature|credential|api[-_]?key"
    r"|e-?mail|phone|address|street|post(?:al)?[-_]?code|zip[-_]?code|birth|latitude|longitude"
    r"|(?:user|customer|account|visitor|device|client|member)[-_]?(?:id|name|data)"
    r"|(?:first|last|full|given|family)[-_]?name|(?<![a-z])(?:[su]id|sig|key|pwd)(?![a-z])"
)
_QUOTE = r"""(?:\\{0,8}(?:["']|&quot;))"""
# In JSON a value may hold anything. JSON within a string has more backslashes before each quotation mark.
_JSON_OPENING = r"""(?P<closing>(?P<depth>\\{0,8})(?:["']|&quot;))\s{0,3}:\s{0,3}(?P=closing)"""
_JSON_ESCAPE = r"(?P=depth)\\(?:(?P=depth)\\|(?P=closing))"
_JSON_VALUE = rf"(?:{_JSON_ESCAPE}|(?!(?P=closing)).){{1,20000}}+(?=(?P=closing))"
# Every repeat is bounded or cannot be re-entered, so that no page takes long.
_NAMED_VALUE = re.compile(
    rf"""(?P<name>(?:{_SECRET_NAME})[\w-]{{0,30}}+)(?:"""
    rf"""(?P<json>{_JSON_OPENING}){_JSON_VALUE}"""
    rf"""|(?P<text>{_QUOTE}?\s{{0,3}}[:=]\s{{0,3}}{_QUOTE})(?:(?!{_QUOTE})[^<>\n]){{1,4000}}+"""
    rf"""|(?P<number>{_QUOTE}: ?)-?\d[\d.]*+"""  # a number in JSON
    rf"""|(?P<word>=|%3D)[^\s"'&;<>\\]++)""",  # in an address or a cookie
    re.IGNORECASE,
)
EMAIL_ADDRESS = re.compile(
    r"(?<![\w.+-])[\w.+-]{1,64}+(?:@|%40|&#64;|\\u0040)(?!\dx\.)[\w-]++(?:\.[\w-]++)++"
)
_PATTERNS = {
    "email addresses": EMAIL_ADDRESS,
    "long codes": re.compile(
        r"(?<![\w-])(?:eyJ[\w.-]{20,}+|(?=[\w-]{0,200}?(?:[a-zA-Z]\d++){2}|[\w-]{0,200}?\d[A-Z])[\w-]{32,}+)",
        re.ASCII,
    ),
    "IP addresses": re.compile(
        r"(?<![\w.])(?:\d{1,3}\.){3}\d{1,3}(?!\.?\d)|(?<![\w:])(?:[0-9a-f]{1,4}::?){4,7}[0-9a-f]{1,4}(?![\w:])"
    ),
    "phone and card numbers": re.compile(
        r"(?<![\w.+-])(?:\+\d[\d ().-]{7,17}\d|"
        r"\(\d{3}\) ?\d{3}-\d{4}|\d{3}-\d{3}-\d{4}|(?:\d{4}[ -]){3}\d{4})(?![\w-])"
    ),
}


def is_private_field(name: str) -> bool:
    return bool(re.search(_SECRET_NAME, name, re.IGNORECASE))


class Redactor:
    def __init__(self, private: Iterable[str]) -> None:
        """`private` are words to hide wherever they stand, such as a name."""
        words = {word.strip() for word in private} - {""}
        forms = {form(word) for word in words for form in (str, escape, quote, quote_plus, _as_in_json)}
        patterns = [
            re.escape(form).replace(r"\ ", r"(?:\s|&nbsp;)+") for form in sorted(forms, key=len)[::-1]
        ]
        self._private = re.compile("|".join(patterns), re.IGNORECASE) if forms else None
        self.counts: Counter[str] = Counter()

    def page(self, page: Page) -> Page:
        body = self.html(page.body) if suffix_for(page) == "html" else self.text(page.body)
        return replace(page, url=self.text(page.url), body=body)

    def html(self, body: str) -> str:
        dom = LexborHTMLParser(body)
        for selector, attribute in (("input[value]", "value"), ("meta[name][content]", "content")):
            for node in dom.css(selector):
                if node.attrs.get(attribute) and node.attrs.get("type") not in ("submit", "button"):
                    node.attrs[attribute] = BLANK
                    self.counts["form fields and meta tags"] += 1
        for node in dom.css("textarea"):
            for child in list(node.iter(include_text=True)):
                child.decompose()
                self.counts["form fields and meta tags"] += 1
        return self.text(dom.html or "")

    def text(self, text: str) -> str:
        text = _NAMED_VALUE.sub(self._without_value, text)
        for kind, pattern in {**_PATTERNS, "names": self._private}.items():
            if pattern:
                text, count = pattern.subn(BLANK, text)
                self.counts[kind] += count
        return text

    def _without_value(self, found: re.Match[str]) -> str:
        self.counts["tokens and personal fields"] += 1
        if before_number := found["number"]:
            return f"{found['name']}{before_number}0"
        return f"{found['name']}{found['json'] or found['text'] or found['word']}{BLANK}"


def _as_in_json(word: str) -> str:
    return "".join(sign if sign.isascii() else f"\\u{ord(sign):04x}" for sign in word)
