"""Gmail's markup, as trees that both the server and the page's script can turn into elements."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import Any

from xray_core import Item
from xray_gmail.parser import ad_id
from xray_gmail.sandbox.store import SENDER, Mail

Tree = list[Any]  # [tag, attributes, *children], where a child is a tree or text

FOLDERS = {"inbox": "Inbox", "all": "All Mail", "spam": "Spam", "trash": "Bin"}
TABS = {"inbox": "Primary", "category/promotions": "Promotions", "category/social": "Social"}
TITLES = {**TABS, **FOLDERS, "category/updates": "Updates", "category/forums": "Forums"}


def element(name: str, *children: Tree | str, **attributes: str) -> Tree:
    """`name` is a tag with its classes, as in a selector."""
    tag, *classes = name.split(".")
    named = {key.replace("_", "-"): value for key, value in attributes.items()}
    return [tag, {"class": " ".join(classes), **named} if classes else named, *children]


def html(tree: Tree | str) -> str:
    if isinstance(tree, str):
        return escape(tree)
    tag, attributes, *children = tree
    spelt = "".join(map(_attribute, attributes.items()))
    return f"<{tag}{spelt}>{''.join(map(html, children))}</{tag}>"


@lru_cache(maxsize=1024)
def _attribute(pair: tuple[str, str]) -> str:
    return f' {pair[0]}="{escape(pair[1])}"'


def frame(address: str, base: str, *view: Tree) -> Tree:
    """All that stays when the route changes. `base` is what a link puts before a route."""
    links = (element("a", title, href=base + route) for route, title in FOLDERS.items())
    return element(
        "div.nH",
        element("header", element("b", "Mail"), element("i", "XRay sandbox"), element("span", address)),
        element("nav", *links),
        element("div.aeF", *view),
    )


def mail_list(route: str, base: str, mail: Sequence[Mail], ads: Sequence[Tree], *, tabs: bool = True) -> Tree:
    links = [
        element("a.aAy", title, href=base + tab, role="tab", aria_selected=str(tab == route).lower())
        for tab, title in TABS.items()
    ]
    folder = route if route in FOLDERS else "all"
    rows = [_mail_row(each, f"{base}{folder}/{each.thread}") for each in mail]
    table = element("table.F.cf.zt", element("tbody", *ads, *rows, data_ads=""))
    notice = element(
        "table.TB", element("tbody", element("tr.TD", element("td.TC", "There is no mail here.")))
    )
    return element(
        "div.BltHke.nH",
        *([element("div.aKh", *links, role="tablist")] if tabs and route in TABS else []),
        element("div.ae4.UI", element("div.Cp", table), *([] if mail else [notice]), gh="tl"),
        role="main",
    )


def _row(
    checkbox_style: str, sender: Tree, subject: Tree, snippet: str, last: Tree, **attributes: str
) -> Tree:
    summary = element("span.y2", element("span.Zt", "\xa0-\xa0"), snippet)
    return element(
        "tr.zA.zE",
        element("td.oZ-x3.xY", element("div.oZ-jc", role="checkbox"), style=checkbox_style),
        element("td.yX.xY", element("div.afn", snippet, hidden=""), element("div.yW", sender)),
        element("td.xY.a4W", element("div.xS", element("div.xT", subject, summary), role="link")),
        element("td.xW.xY", last),
        role="row",
        **attributes,
    )


def _sender(name: str) -> Tree:
    return element(name, "Sender", email=SENDER)


def _mail_row(mail: Mail, link: str) -> Tree:
    ids = {"data_thread_id": f"#thread-f:{int(mail.thread, 16)}", "data_legacy_thread_id": mail.thread}
    subject = element("a", element("span.bog", element("span", mail.subject, **ids)), href=link)
    date = element("span", "9:00 AM", title="Today, 9:00 AM")
    return _row("", _sender("span.zF"), element("div.y6", subject), mail.body[:120], date, data_link=link)


def ad_row(ad: Item, token: str) -> Tree:
    """One ad comes in any of the forms that have been reported."""
    labels = (
        element("span.bGY.FFM8Yd", "Sponsored", element("span.aaM.UT3Oqb", "·")),
        element("span.bGY.FFM8Yd", "Patrocinado", element("span.aaM.UT3Oqb", "·")),
        element("span.ast", "Ad"),
        element("span", "Sponsored", element("span", "·")),
    )
    label = labels[int(token, 16) % len(labels)]
    return _row(
        "visibility: hidden" if int(token, 16) % 3 else "",
        element("span", ad.fields["advertiser"]),
        element("div.y6", label, element("span.bog", _headline(ad))),
        ad.fields["text"],
        element("a", "Visit", href=_click(token)),
    )


def side_ad(ad: Item, token: str) -> Tree:
    return element(
        "div.vb",
        element("a.mr", _headline(ad), href=_click(token)),
        element("div.vc", ad.fields["text"]),
        element("div.vd", ad.fields["advertiser"]),
    )


def _headline(ad: Item) -> str:
    """An ad is known by its words, so a copy of it in a long tail needs words of its own."""
    advertiser = ad.fields["advertiser"]
    headline = ad.title.removeprefix(f"{advertiser}: ")
    return headline if ad.id == ad_id(advertiser, headline) else f"{headline} (offer {ad.id[-5:]})"


def _click(token: str) -> str:
    return f"/pagead/aclk?sa=L&ai={token}"


def message(mail: Mail, ads: Sequence[Tree]) -> Tree:
    heading = element("h2.hP", mail.subject, data_legacy_thread_id=mail.thread)
    body = element("div.a3s", *(element("div", line) for line in mail.body.splitlines()))
    letter = element(
        "div.adn.ads",
        element("div.gE", _sender("span.gD"), element("span.go", f"<{SENDER}>")),
        element("div.ii.gt", body),
        data_legacy_message_id=mail.thread,
    )
    return element(
        "div.nH.if",
        element("div.Bk", element("div.ha", heading), letter),
        element("aside", element("h3", "Ads"), element("div.u5", *ads, data_ads="")),
        role="main",
    )
