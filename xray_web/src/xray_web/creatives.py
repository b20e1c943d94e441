"""What an ad shows, and the id that stays with it behind every address."""

from __future__ import annotations

import re
from collections.abc import Iterable
from hashlib import sha256
from urllib.parse import parse_qsl, urlsplit

from selectolax.lexbor import LexborNode

SMALLEST_PICTURE = 32  # pixels; below that it is a counter or an icon
_PICTURES = "img, video, [style*='url('], [data-xray-background]"
_NO_CREATIVE = re.compile(r"ad_?choices|/(pixel|beacon|imp|impression|spacer|blank|1x1)(\.\w+)?([/?;]|$)")
_HIDDEN = re.compile(r"display: *none|visibility: *hidden")
_BACKGROUND = re.compile(r"""background[\w-]*:[^;]*?url\(\s*["']?([^"')]+)""")
_FILE = re.compile(r"\.(avif|gif|jpe?g|png|svg|webp|mp4|webm|html?)$|/\d{12,}$", re.IGNORECASE)
_NAMES_CREATIVE = re.compile(
    r"(ad|asset|banner|c|cr|creative|image|img)?_?id|ad|c|creative|file|image|img|name|src|u|url",
    re.IGNORECASE,
)
_CACHE_BUSTER = re.compile(r"_|cb|cache\w*|imp\w*|n|nonce|ord|r|rand\w*|rnd|t|time\w*|ts", re.IGNORECASE)
_RANDOM = re.compile(r"[\d.]{8,}|(?=.*\d)[\w=.~+/-]{8,}")
_LABEL = re.compile(
    r"(ads?|advert(isement)?|sponsored|promoted|anzeige|werbung|publicit[éeà]|publicidad)"
    r"( (by|links?|content)\b.{0,30})?",
    re.IGNORECASE,
)


def creative_id(advertiser: str, picture: str, words: str) -> str:
    """The landing page has no part in it, since a campaign may give each click its own."""
    digest = sha256(repr((_picture_name(picture), words.casefold())).encode()).hexdigest()[:10]
    return f"{advertiser or 'unknown'}/{digest}"


def main_picture(places: Iterable[LexborNode], among: Iterable[LexborNode] | None = None) -> tuple[str, str]:
    """The address and the description of the largest picture in these elements, or of the first."""
    found = [node for place in places for node in place.css(_PICTURES) if _source(node)]
    if among is not None:
        allowed = {node.mem_id for node in among}
        found = [node for node in found if node.mem_id in allowed]
    if not found:
        return "", ""
    largest = max(found, key=lambda node: (side(node, "width") or 100) * (side(node, "height") or 100))
    described = " ".join((largest.attrs.get("alt") or "").split())
    return _source(largest), "" if is_label(described) else described


def drawing_in(nodes: Iterable[LexborNode]) -> str | None:
    """A name for what canvases and SVG show. None if there are none, and empty if that cannot be told."""
    drawn = [node for node in nodes if node.tag in ("canvas", "svg") and not _is_out_of_sight(node)]
    shown = "".join(
        node.attrs.get("data-xray-pixels") or "" if node.tag == "canvas" else _shapes(node) for node in drawn
    )
    return (shown and f"data:,{sha256(shown.encode()).hexdigest()}") if drawn else None


def _shapes(svg: LexborNode) -> str:
    """Without ids and styles, which change from one showing to the next."""
    shapes = [(node.tag, *map(node.attrs.get, ("d", "points", "fill", "href"))) for node in svg.css("svg *")]
    return f"{shapes}{words_in([svg])}" if shapes else ""


def words_in(places: Iterable[LexborNode]) -> str:
    """Their text, without labels such as "Sponsored", which belong to the slot."""
    texts = (node.text_content for place in places for node in place.traverse(include_text=True))
    pieces = (" ".join(text.split()) for text in texts if text)
    return " ".join(dict.fromkeys(piece for piece in pieces if piece and not is_label(piece)))


def is_label(text: str) -> bool:
    return bool(_LABEL.fullmatch(text))


def side(node: LexborNode, name: str) -> int | None:
    """The `width` or `height` that an element declares, in pixels."""
    styled = re.search(rf"(?<![\w-]){name}: *(\d{{1,5}})(px|\b(?![.%\w]))", node.attrs.get("style") or "")
    found = styled or re.fullmatch(r"(\d{1,5})(px)?", node.attrs.get(name) or "")
    return int(found[1]) if found else None


def _is_out_of_sight(node: LexborNode) -> bool:
    sides = (side(node, "width"), side(node, "height"))
    small = "data-xray-icon" in node.attrs or any(
        each is not None and each < SMALLEST_PICTURE for each in sides
    )
    return small or bool(_HIDDEN.search(node.attrs.get("style") or ""))


def _source(node: LexborNode) -> str:
    if _is_out_of_sight(node):
        return ""
    if node.tag in ("img", "video"):
        source = next(filter(None, map(node.attrs.get, ("data-src", "poster", "src", "srcset"))), "")
    else:
        style = f"{node.attrs.get('style')};background:{node.attrs.get('data-xray-background')}"
        source = found[1] if (found := _BACKGROUND.search(style)) else ""
    return "" if source.startswith("blob:") or _NO_CREATIVE.search(source.lower()) else source.strip()


def _picture_name(address: str) -> str:
    """Its address without what changes from one showing to the next: the mirror, and most of the query."""
    try:
        url = urlsplit(address)
    except ValueError:
        return address
    if url.scheme == "data":
        return address
    path, pairs = url.path.partition(";")[0].lstrip("./"), sorted(parse_qsl(url.query))
    kept = [pair for pair in pairs if _NAMES_CREATIVE.fullmatch(pair[0])]
    if not kept and not _FILE.search(f"/{path}"):
        kept = [
            pair for pair in pairs if not (_CACHE_BUSTER.fullmatch(pair[0]) or _RANDOM.fullmatch(pair[1]))
        ]
    return f"{path}?{kept}"
