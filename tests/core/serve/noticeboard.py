"""A tiny service, and studies of it whose findings a test dictates."""

from contextlib import contextmanager

import httpx

from xray_core import (
    Item,
    Output,
    Reading,
    Response,
    SandboxSite,
    Service,
    Subject,
    XRayError,
    anchor,
    hookimpl,
)
from xray_core.serve.server import serving
from xray_core.study.opening import writing
from xray_core.study.records import Config

SITE = "https://board.example"
INPUTS = [Item("tent", "A tent"), Item("loan", "A loan")]


@hookimpl
def describe_service():
    return Service("Noticeboard", input_kind="notice", site=SITE, hosts=["*.board.example"])


@hookimpl
def populate_input():
    raise AssertionError("The server must never touch an account.")


@hookimpl
def collect_outputs():
    raise AssertionError("The server must never touch an account.")


@hookimpl
def parse_input(row):
    if row["input"] == "malformed":
        raise XRayError("That is no notice.")
    return Item(row["input"].lower(), row["title"], {"text": row["text"]})


@hookimpl
def parse_dom(page):
    dom = page.dom()
    ads = [Output(ad.attrs["id"], ad.text(), "ad", anchor=anchor(ad)) for ad in dom.css(".ad")]
    subject = None
    if heading := dom.css_first("h1"):
        fields = {"text": text.text()} if (text := dom.css_first("article")) else {}
        subject = Subject(
            heading.attrs["id"], heading.text(), fields=fields, trackable="list" not in heading.attrs
        )
    return Reading("ok" if ads or subject else "unrecognised", ads, subject=subject)


class Board(SandboxSite):
    inputs = INPUTS

    def respond(self, request):
        return Response(f"Hello, {request.visitor.name}")


@hookimpl
def sandbox_site():
    return Board()


def install(folder, monkeypatch):
    record = folder / "noticeboard-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: noticeboard\nVersion: 1\n")
    (record / "entry_points.txt").write_text(f"[xray]\nnoticeboard = {__name__}\n")
    monkeypatch.syspath_prepend(folder)


def finding(output, verdict="targeted", cause="tent", **changes):
    claimed = verdict in ("targeted", "suppressed")
    return {
        "output": output,
        "verdict": verdict,
        "rule": [[cause]] if claimed else [],
        "rule_text": f"“A {cause}”" if claimed else "",
        "probability": 0.97,
        "q_value": 0.004,
        "confirmed": claimed,
        "seen_with": 9,
        "accounts_with": 10,
        "shown_with": 40,
        "seen_without": 1,
        "accounts_without": 11,
        "shown_without": 2,
        "alternatives": [],
        "note": "",
        **changes,
    }


def results(*findings, prices=(), **more):
    return {"inputs": [{"id": item.id} for item in INPUTS], "findings": findings, "prices": prices, **more}


def study(folder, document=None, *, live=True):
    def begin(new):
        fixed = {"browser": False, "seed": 1, "rounds": 1, "algorithm": "xray", "caveats": ()}
        named = {"id": str(folder), "service": "noticeboard", "title": "Noticeboard", "input_kind": "notice"}
        new.configure(Config(site=SITE, live=live, options={}, switches={}, **named, **fixed))
        new.add_inputs(INPUTS)
        if document:
            new.keep_results(document)

    with writing(folder, begin):
        return folder


@contextmanager
def client_of(*folders, warn=print):
    with serving(folders, 0, warn) as server:
        address, headers = f"http://127.0.0.1:{server.port}", {"Authorization": f"Bearer {server.token}"}
        with httpx.Client(base_url=address, headers=headers, trust_env=False, timeout=60) as client:
            yield client, server
