"""The sandbox's documents. As on the real site, a script builds the page from the JSON in it."""

from __future__ import annotations

import io
import json
import wave
from functools import cache
from pathlib import Path

from xray_core import Response
from xray_youtube.embedded import ELEMENTS, Json

_SAMPLE_RATE = 8000
_ELEMENT = (  # the loader leaves nothing of it in the document
    '<script id="{id}" type="application/json">{value}</script><script>{{'
    'const holder = document.getElementById("{id}"); window.{name} = JSON.parse(holder.text);'
    "holder.remove();}}</script>"
)

CONSENT_FORM = """<h1>Before you continue to YouTube</h1>
<p>With "Accept all", cookies are also used to personalise recommendations and ads.</p>
<form action="/save" method="POST"><input type="hidden" name="set_eom" value="true">
<button>Reject all</button></form>
<form action="/save" method="POST"><input type="hidden" name="set_eom" value="false">
<button>Accept all</button></form>"""

SIGN_IN_FORM = """<h1>Sign in</h1><p>to continue to YouTube. This is a sandbox: type no real address.</p>
<form action="/" method="GET"><input type="email" id="identifierId" aria-label="Email or phone" disabled>
<button>Next</button></form>"""


@cache
def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _document(body: str, status: int = 200) -> Response:
    return Response(
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>YouTube</title>'
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<style>{_asset('style.css')}</style></head><body>{body}</body></html>",
        status,
    )


def plain(markup: str, status: int = 200) -> Response:
    return _document(f'<main class="plain">{markup}</main>', status)


def app(config: Json, data: Json, player: Json | None = None, *, in_elements: bool = False) -> Response:
    def literal(value: Json | None) -> str:
        return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")

    values = {"ytInitialPlayerResponse": literal(player), "ytInitialData": literal(data)}
    template = _ELEMENT if in_elements else "<script>var {name} = {value};</script>"
    scripts = "".join(template.format(name=name, id=ELEMENTS[name], value=v) for name, v in values.items())
    return _document(
        '<ytd-app><ytd-masthead><a id="logo" href="/"><i></i>YouTube <small>sandbox</small></a>'
        '<form action="/results"><input name="search_query" placeholder="Search" aria-label="Search"></form>'
        '<a href="/feed/history">History</a></ytd-masthead><ytd-page-manager></ytd-page-manager></ytd-app>'
        "<script>var ytcfg = {set(values) { this.data_ = values; }};</script>"
        f"<script>ytcfg.set({literal(config)});</script>"
        f'{scripts}<script src="/s/player.js"></script><script src="/s/app.js"></script>'
    )


def script(name: str) -> Response:
    return Response(_asset(name), headers={"Content-Type": "text/javascript", "Cache-Control": "max-age=600"})


def reply(value: Json, status: int = 200) -> Response:
    return Response(json.dumps(value), status, {"Content-Type": "application/json"})


@cache
def clip(seconds: float) -> Response:
    """Silence, which a video element plays in real time with no codec."""
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 1, _SAMPLE_RATE, 0, "NONE", ""))
        sound.writeframes(b"\x80" * round(seconds * _SAMPLE_RATE))
    return Response(file.getvalue(), headers={"Content-Type": "audio/wav"})
