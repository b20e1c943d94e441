"""Pack a campaign's own extension, for the stores of Chrome and Firefox."""

from __future__ import annotations

import io
import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from zipfile import ZIP_DEFLATED, ZipFile

from PIL import Image, ImageDraw

from xray_core import XRayError
from xray_volunteers.terms import Terms

_HERE = Path(__file__).parent
_ICON_SIZES = (32, 128)


def pack(terms: Terms, out: Path, version: str) -> list[Path]:
    """The terms are packed too, so the server can never widen what an installed extension reads."""
    if not terms.has_extension:
        raise XRayError(
            "In this campaign, volunteers only type or paste, so it needs no extension. Hand out its link."
        )
    files = {path.name: path.read_bytes() for path in _sources()}
    files["campaign.json"] = terms.model_dump_json(indent=2).encode()
    files |= {f"icon-{size}.png": _icon(size) for size in _ICON_SIZES}
    archives = {browser: out / f"{browser}-{version}.zip" for browser in ("chrome", "firefox")}
    for path in filter(Path.exists, archives.values()):
        raise XRayError(f"{path} exists, and nothing is overwritten. Choose another --out or --version.")
    out.mkdir(parents=True, exist_ok=True)
    for browser, path in archives.items():
        with ZipFile(path, "w", ZIP_DEFLATED) as archive:
            archive.writestr("manifest.json", json.dumps(_manifest(terms, browser, version), indent=2))
            for name, data in files.items():
                archive.writestr(name, data)
    return list(archives.values())


def _sources() -> Iterator[Path]:
    """The volunteer's pages, and then what the extension adds to them or replaces."""
    yield from (path for path in sorted((_HERE / "pages").iterdir()) if path.stem != "investigator")
    yield from sorted((_HERE / "extension").iterdir())


def _manifest(terms: Terms, browser: str, version: str) -> dict[str, Any]:
    server = urlsplit(terms.address)
    about = f"Take part in a study of {terms.site} by {terms.asker.who}. You see all that is sent first."
    common = {
        "manifest_version": 3,
        "name": textwrap.shorten(f"XRay volunteer: {terms.site}", 45, placeholder="…"),
        "version": version,
        "description": textwrap.shorten(about, 132, placeholder="…"),
        "icons": {str(size): f"icon-{size}.png" for size in _ICON_SIZES},
        "action": {"default_title": "Open today's steps"},
        "permissions": ["scripting"],
        "host_permissions": _sites(terms),
        "content_security_policy": {
            "extension_pages": "default-src 'self'; script-src 'self'; img-src 'self' data:; "
            f"connect-src 'self' {server.scheme}://{server.netloc}"
        },
    }
    if browser == "chrome":
        return common | {"background": {"service_worker": "background.js"}}
    collected = {"required": ["websiteContent", "websiteActivity"]}
    gecko = {"id": f"{terms.id}@xray-volunteers", "strict_min_version": "140.0"}
    return common | {
        "background": {"scripts": ["background.js"]},
        "browser_specific_settings": {
            "gecko": gecko | {"data_collection_permissions": collected},
            "gecko_android": {"strict_min_version": "142.0"},
        },
    }


def _sites(terms: Terms) -> list[str]:
    """Of the pages to share, with and without "www.". A step is only a link, and needs no permission."""
    if not terms.live:
        return ["http://127.0.0.1/*"]
    sites = set()
    for url in (urlsplit(ask.url) for ask in terms.asks):
        host = url.hostname or ""
        sites |= {f"{url.scheme}://{each}/*" for each in (host, host.removeprefix("www."))}
        sites |= {f"{url.scheme}://www.{host}/*"} if host.count(".") == 1 else set()
    return sorted(sites)


def _icon(size: int) -> bytes:
    image = Image.new("RGBA", (512, 512))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((32, 32, 480, 480), 96, "#1f4e79")
    pen.line((140, 270, 225, 355, 375, 165), "white", 56, joint="curve")
    saved = io.BytesIO()
    image.resize((size, size), Image.Resampling.LANCZOS).save(saved, "PNG")
    return saved.getvalue()
