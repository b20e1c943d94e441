"""Without a browser, load a page's frames as one would, and put them in place."""

from __future__ import annotations

import secrets
from dataclasses import replace
from html import escape

from xray_core import Account, Page
from xray_web.addresses import split
from xray_web.links import FRAME

DEEPEST, MOST_IN_ONE = 3, 20


def with_frames(account: Account, page: Page) -> Page:
    return replace(page, body=_filled(account, page, DEEPEST))


def _filled(account: Account, page: Page, depth: int) -> str:
    dom, filling = page.dom(), {}
    for frame in dom.css("iframe[src]")[: MOST_IN_ONE if depth else 0]:
        if url := split(frame.attrs["src"] or "", page.url):
            inner = account.request("GET", url.geturl())
            loaded = inner.status < 400
            attributes = {**frame.attributes, "data-xray-url": inner.url if loaded else ""}
            written = " ".join(f'{name}="{escape(value or "")}"' for name, value in attributes.items())
            gap = secrets.token_hex(8)
            filling[gap] = f"<{FRAME} {written}>{_filled(account, inner, depth - 1) * loaded}</{FRAME}>"
            frame.replace_with(gap)
    html = (dom.html if depth == DEEPEST or not dom.body else dom.body.inner_html) or ""
    for gap, frame_html in filling.items():
        html = html.replace(gap, frame_html)
    return html
