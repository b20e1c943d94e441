"""Blank out what ties a page or a reply to its session or its owner, before it is stored."""

from __future__ import annotations

import json
import re
from dataclasses import replace

from xray_core import Page
from xray_tiktok.parser import DATA, decoded, is_json
from xray_tiktok.videos import dig

_PAIR = re.compile(r'"(\w{1,80})"(\s*:\s*)"(?:[^"\\]++|\\.)*+"')
_SECRET_KEY = re.compile(
    r"token$|^log_?(id|extra)$|^impr_id$|^raw_ad_data$|^streamData$|^(odin|device|search)_?id$", re.IGNORECASE
)
# The address of a stream or a picture is signed for one visitor.
_SIGNED = re.compile(r"""(https?:(?:/|\\/|\\u002F){2}[^\s"'<>?]{1,2000}+)\?(?:[^\s"'<>\\]|\\u00|\\/)*+""")
_ABOUT_THE_VISITOR = ("webapp.app-context", "webapp.biz-context", "webapp.user-context", "seo.abtest")
_OWNER = '[data-e2e="nav-profile"], [data-e2e="profile-icon"]'
_KEPT_WHOLE = re.compile(r'("(?:desc|orientation_text|orientation_item)"\s*:\s*"(?:[^"\\]++|\\.)*+")')


def redact(page: Page) -> Page:
    body = page.body if is_json(page) or not page.body.strip() else _without_visitor(page)
    pieces = _KEPT_WHOLE.split(body)  # every other one is text that the parser reads
    pieces[::2] = [_SIGNED.sub(r"\1", _PAIR.sub(_blank, piece)) for piece in pieces[::2]]
    return replace(page, url=page.url.partition("?")[0], body="".join(pieces))


def _without_visitor(page: Page) -> str:
    dom = page.dom()
    script = dom.css_first(DATA)
    scope = dig(decoded(script.text()), "__DEFAULT_SCOPE__") if script else None
    for node in reversed(dom.css(f"script, input, {_OWNER}")):
        node.decompose()
    if not isinstance(scope, dict):
        return dom.html or ""
    kept = {key: value for key, value in scope.items() if key not in _ABOUT_THE_VISITOR}
    kept["webapp.app-context"] = {
        key: dig(scope, "webapp.app-context", key) for key in ("region", "language")
    }
    data = json.dumps({"__DEFAULT_SCOPE__": kept}).replace("<", "\\u003c")
    return f'{dom.html}<script id="{DATA.partition("#")[2]}" type="application/json">{data}</script>'


def _blank(pair: re.Match[str]) -> str:
    key, colon = pair.groups()
    return f'"{key}"{colon}"REDACTED"' if _SECRET_KEY.search(key) else pair[0]
