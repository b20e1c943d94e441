"""What real sites put in a visitor's way: consent banners, pop-ups, dialogs and a firewall's check."""

from __future__ import annotations

from dataclasses import dataclass
from urllib.parse import urlencode

from xray_core import Request, Response

# Like Cloudflare's, it has no form, and its words are in a noscript element.
ROBOT_CHECK = Response(
    """<!doctype html><title>Just a moment...</title><div class="main-wrapper" role="main"><noscript>
    <span id="challenge-error-text">Enable JavaScript and cookies to continue</span></noscript></div>
    <script>window._cf_chl_opt = {cType: "managed"};</script>""",
    403,
    {"Cf-Mitigated": "challenge"},
)
# Like a SafeFrame, it has one address for every ad, and is handed the ad in its name.
CONTAINER = Response("<!doctype html><script>document.write(window.name)</script>")


@dataclass(frozen=True)
class Banner:
    place: str  # in a browser: dialog, shadow or frame
    notice: str
    accept: str
    refuse: str


_BANNERS = {
    "news": Banner("dialog", "We and our partners use cookies.", "Allow all", "Necessary cookies only"),
    "site-1": Banner("dialog", "Wir verwenden Cookies.", "Alle akzeptieren", "Ablehnen"),
    "site-2": Banner("shadow", "Nous utilisons des cookies.", "Tout accepter", "Continuer sans accepter"),
    "site-3": Banner("frame", "Usamos cookies.", "Aceptar y continuar", "Rechazar todo"),
}


@dataclass(frozen=True)
class Habits:
    """How one page treats its visitor."""

    tracks: bool = True
    banner: Banner | None = None
    in_browser: bool = False
    interrupts: bool = False  # with a pop-up and a dialog


def habits(request: Request) -> Habits:
    if not request.query.get("rude"):
        return Habits()
    cookies = dict(pair.strip().partition("=")[::2] for pair in request.headers.get("cookie", "").split(";"))
    answer = cookies.get(_cookie_name(request))
    return Habits(answer == "all", None if answer else _BANNERS[request.host], is_browser(request), True)


def keep_consent(request: Request) -> Response:
    answer = "all" if request.form.get("answer") == "all" else "necessary"
    cookie = f"{_cookie_name(request)}={answer}; Path=/; Max-Age=31536000"
    return Response(status=303, headers={"Location": f"/?{urlencode(request.query)}", "Set-Cookie": cookie})


def is_browser(request: Request) -> bool:
    return "sec-fetch-dest" in request.headers


def _cookie_name(request: Request) -> str:
    """On macOS the hosts share one address, and so their cookies."""
    return f"consent-{request.host}"
