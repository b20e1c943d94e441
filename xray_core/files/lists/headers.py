"""What the headers of people's lists and exports mean. Names are in lower case, and have only letters."""

from __future__ import annotations

import re
from functools import lru_cache

ADDRESSES = ("url", "uri", "href", "link", "navigatedtourl", "pageurl", "titleurl")
TITLES = ("title", "pagetitle", "productname", "name")
DATES = (
    *("orderdate", "datetime", "date", "timeusec", "timestamp", "time"),
    *("visittime", "visitdate", "visitedon", "lastvisittime", "lastvisitdate", "lastvisited"),
    *("dateadded", "adddate", "timeadded", "created", "createdat"),
)

_PRIVATE = re.compile(
    r"(?:shipping|billing|postal|street|home|delivery|mailing)address"
    r"|(?:credit|debit|payment)(?:card|instrument|method)|card(?:number|digits|no$)|^iban$"
)
_LABEL_WORD = (
    r"(?:product|item|video|page|site|website|article|book|search|query|querie|keyword|term|topic|interest"
    r"|subject|body|title|name|url|link|input|list|id|asin|isbn|sku|note|description|category|my"
    r"|produkte?|produit|producto|produto|prodott[oi]|artikel|titel|titre|título|suchbegriffe?|searche)s?"
)
_LABEL = re.compile(rf"{_LABEL_WORD}(?:[ _-]?{_LABEL_WORD}){{0,2}}:?", re.IGNORECASE)


@lru_cache(maxsize=256)
def first_named(header: tuple[str, ...], names: tuple[str, ...]) -> str:
    """The column that has the earliest of `names`, however it is spaced. Empty if there is none."""
    columns = {_letters(column): column for column in header}
    return next((columns[name] for name in names if name in columns), "")


def is_private(column: str) -> bool:
    """Whether it holds postal addresses or means of payment, which no study keeps."""
    return bool(_PRIVATE.search(_letters(column)))


def is_label(cell: str) -> bool:
    """Whether it reads like the name of a column, such as "Product" or "Search terms"."""
    return bool(_LABEL.fullmatch(cell))


def _letters(column: str) -> str:
    return re.sub(r"[^a-z]", "", column.lower())
