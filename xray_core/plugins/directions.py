"""How a person does by hand what a plugin does for a test account."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from xray_core.model import Item, Kind


@dataclass(frozen=True)
class Cards:
    """One sort of output on a page, as CSS selectors that a browser can follow without the parser.

    Those after `item` apply within a card. `id` is `link`, `title`, a selector or an `@attribute`, and
    each of the `attributes` is one of the last two.
    """

    item: str
    kind: Kind = "recommendation"
    _: KW_ONLY
    id: str = "link"
    link: str = "a[href]"
    title: str = ""
    price: str = ""
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Directions:
    """Every address is a whole one, on the real site."""

    step: Callable[[Item], tuple[str, str]] | None = None  # what to do for an input, and the link for it
    page: str = ""  # where the `cards` stand, or the `questions` are asked
    cards: Sequence[Cards] = ()
    products: Sequence[str] = ()  # pages whose own price is wanted, in place of cards
    price: str = ""  # a selector for that price
    questions: Sequence[str] = ()  # whose answers are wanted, in place of cards
    currency: str = ""  # of a price whose sign does not tell
    # A card's link loses its whole query, but for `keep`, and what the patterns of `trim` match in its path.
    keep: Sequence[str] = ()
    trim: Sequence[str] = ()
    redirects: Sequence[str] = ()  # parameters that hold the address to which a link leads on
    identify: Callable[[str], str] | None = None  # from such a link to its output's id, or to nothing
    in_sandbox: str = ""  # where the sandbox serves another site's page, as in "/?address={link}"
