"""The stand-in site: a one-page mail client with ads, and the mail servers behind it."""

from __future__ import annotations

import json
import re
import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from importlib.resources import files
from types import MappingProxyType

import trustme

from xray_core import Request, Response, SandboxSite, Visitor
from xray_gmail.emails import input_id
from xray_gmail.sandbox import catalogue, views
from xray_gmail.sandbox.imap import serving_imap
from xray_gmail.sandbox.post import SWITCHES, PostOffice, read_faults
from xray_gmail.sandbox.smtp import serving_smtp
from xray_gmail.sandbox.store import ALL_MAIL, SENDER, Folder, Mail, address_of, mail_in, receive
from xray_gmail.visit import HOME

PAGE_SIZE = 50
TAB_SLOTS = 8
SIDE_SLOTS = 5

_STYLE, _SCRIPT = (
    files(__package__).joinpath(n).read_text(encoding="utf-8") for n in ("style.css", "app.js")
)
_POLICY = "require-trusted-types-for 'script'; script-src 'self'; object-src 'none'"
_ROUTE = re.compile(r"(.*?)(?:/p([1-9][0-9]{0,5})|/([0-9a-f]{16}))?", re.DOTALL)
_SHOWS = {"inbox": (Folder.INBOX,), "all": ALL_MAIL, "spam": (Folder.SPAM,), "trash": (Folder.BIN,)}
_STOP_PAGES = {
    "captcha": '<h1>Unusual traffic</h1><form id="captcha-form" action="index" method="post">'
    '<div class="g-recaptcha">Show that you are not a robot.</div></form>',
    "signed_out": '<h1>Sign in</h1><form method="post"><label>Email or phone '
    '<input type="email" id="identifierId" name="identifier"></label></form>',
}


class GmailSite(SandboxSite):
    inputs = catalogue.EMAILS
    spare_inputs = catalogue.SPARE_EMAILS
    outputs = catalogue.ADS
    switches = SWITCHES
    defaults = MappingProxyType({"send_pause": 0, "delivery_wait": 0.2, "daily_quota": 1_000_000})

    def __init__(self, switches: Mapping[str, str], *, starttls: bool) -> None:
        self._faults, self._starttls = read_faults(switches), starttls

    def account_fields(self, name: str) -> Mapping[str, str]:
        return {"email": address_of(name)}

    @contextmanager
    def companions(self, visitor: Callable[[str], Visitor]) -> Iterator[Mapping[str, str]]:
        authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert("127.0.0.1").configure_cert(tls)
        tls.num_tickets = 0  # no client resumes a session, and an audit connects twice for each email
        office = PostOffice(visitor, self.secret, self._faults)
        with serving_smtp(office, tls, starttls=self._starttls) as smtp, serving_imap(office, tls) as imap:
            yield {
                "sender": SENDER,
                "smtp_server": f"127.0.0.1:{smtp}",
                "imap_server": f"127.0.0.1:{imap}",
                "sender_imap": f"127.0.0.1:{imap}",
                "certificates": authority.cert_pem.bytes().decode(),
            }

    def stop_page(self, state: str) -> Response:
        return _page("Accounts", f'<div class="card">{_STOP_PAGES[state]}</div>')

    def respond(self, request: Request) -> Response:
        visitor, path = request.visitor, request.path
        if path in ("/", "/mail", "/mail/", HOME.rstrip("/")):
            return Response("", 302, {"Location": HOME})
        if path == "/pagead/aclk":
            return _page("Ad", '<div class="card"><h1>An invented advertiser</h1>It has no site.</div>')
        if path == f"{HOME}app.js":
            return Response(_SCRIPT, headers={"Content-Type": "text/javascript; charset=utf-8"})
        _welcome(visitor)
        address, route = address_of(visitor.name), request.query.get("route", "")
        tabs = visitor.name not in self._faults.tabs_off
        if path == HOME:
            return _page("Mail", views.html(views.frame(address, "#")) + '<script src="app.js"></script>')
        if path == f"{HOME}view":
            return _json(_view(visitor, route, "#", [], tabs=tabs))
        if path == f"{HOME}ads":
            return _json(_ads(visitor, route) if tabs else [])
        if path.startswith(base := f"{HOME}h/"):
            route = path.removeprefix(base)
            title, view = _view(visitor, route, base, _ads(visitor, route) if tabs else [], tabs=tabs)
            return _page(title, views.html(views.frame(address, base, view)))
        return _page("Not found", '<div class="card"><h1>Not found</h1></div>', 404)


def _welcome(visitor: Visitor) -> None:
    """A person who is just browsing has no way to get mail, so they start with the samples."""
    if visitor.name.startswith("guest-") and not visitor.notes:
        for item in reversed((*catalogue.EMAILS, *catalogue.SPARE_EMAILS)):
            receive(visitor, Mail("", item.title, item.fields["body"]))


def _resolve(visitor: Visitor, route: str) -> tuple[str, int, Mail | None]:
    """The list that a route names, its page, and the open message. As in Gmail, the fallback is the inbox."""
    match = _ROUTE.fullmatch(route)
    assert match
    name, page, thread = match.groups()
    name = name if name in views.TITLES else "inbox"
    mail = mail_in(visitor, *_SHOWS.get(name, ())) if thread else []
    return name, int(page or 1), next((each for each in mail if each.thread == thread), None)


def _view(
    visitor: Visitor, route: str, base: str, ads: list[views.Tree], *, tabs: bool
) -> tuple[str, views.Tree]:
    name, page, opened = _resolve(visitor, route)
    title = f"{opened.subject if opened else views.TITLES[name]} - {address_of(visitor.name)} - Mail"
    if opened:
        return title, views.message(opened, ads)
    mail = mail_in(visitor, *_SHOWS.get(name, ()))[::-1]
    return title, views.mail_list(name, base, mail[(page - 1) * PAGE_SIZE :][:PAGE_SIZE], ads, tabs=tabs)


def _ads(visitor: Visitor, route: str) -> list[views.Tree]:
    name, _, opened = _resolve(visitor, route)
    if opened:
        beside = visitor.shown(SIDE_SLOTS, context=input_id(opened.subject))
        return [views.side_ad(ad, visitor.token()) for ad in beside]
    shown = visitor.shown(TAB_SLOTS) if name.startswith("category/") else []
    return [views.ad_row(ad, visitor.token()) for ad in shown]


def _json(value: object) -> Response:
    return Response(json.dumps(value), headers={"Content-Type": "application/json"})


def _page(title: str, body: str, status: int = 200) -> Response:
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><link rel="icon" href="data:,">'
    document = (
        f'<!doctype html><html lang="en"><head>{head}<style>{_STYLE}</style></head><body>{body}</body></html>'
    )
    return Response(document, status, {"Content-Security-Policy": _POLICY})
