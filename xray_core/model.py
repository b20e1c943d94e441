"""The values that the core and the plugins hand to each other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Literal, get_args

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

    from xray_core.prices import Price
    from xray_core.steps import Factor

State = Literal["ok", "empty", "captcha", "signed_out", "consent", "unavailable", "unrecognised"]
Kind = Literal["recommendation", "ad", "search_result", "product", "fee", "total"]
Deed = Literal["swipe", "linger", "like", "follow", "search"]
OptionValue = str | int | float | bool

USABLE_STATES = ("ok", "empty")
ASKED_FOR = ("product", "total")  # kinds that every account asks to see, so that only their prices can tell
CHARGES = ("fee", "total")  # kinds whose prices are not added to those of products
ANCHOR_ATTRIBUTE = "data-xray-node"


@dataclass(frozen=True)
class Item:
    """An input, or an entry in a sandbox's catalogue. `fields` holds whatever else the plugin needs."""

    id: str
    title: str = ""
    fields: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    """A page as it was received. `context` is the id of the input that it shows."""

    url: str
    body: str = field(repr=False)
    _: KW_ONLY
    status: int = 200
    context: str = ""
    part: str = ""  # in a composed service, the role of the service that the page came from

    def dom(self) -> LexborHTMLParser:
        """Parse the body into a new selectolax tree."""
        from selectolax.lexbor import LexborHTMLParser

        return LexborHTMLParser(self.body)


@dataclass(frozen=True)
class Output:
    """Something that a page shows. The same ad has the same `id` behind every tracking URL."""

    id: str
    title: str = ""
    kind: Kind = "recommendation"
    _: KW_ONLY
    price: Price | None = None
    anchor: str = ""  # from `anchor(node)`: where the browser extension puts its badge
    position: int = 0  # from 1; left at 0, it is the output's place among those of its page
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)  # such as its shelf or channel
    text: str = field(default="", repr=False)  # free text, such as an assistant's answer
    question: str = ""  # that the text answers

    def __post_init__(self) -> None:
        _mend_text(self, "text", "question")
        said = {
            name: text.encode(errors="replace").decode() for name, text in self.attributes.items() if text
        }
        object.__setattr__(self, "attributes", said)


@dataclass(frozen=True)
class Subject:
    """What a page is about. With `trackable`, the browser extension offers to make it an input."""

    id: str
    title: str = ""
    _: KW_ONLY
    price: Price | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    trackable: bool = True

    def __post_init__(self) -> None:
        _mend_text(self)


def _mend_text(thing: Output | Subject, *more: str) -> None:
    """A site's JSON can hold half of a surrogate pair, which no file or database can store."""
    for name in ("id", "title", *more):
        if not (text := getattr(thing, name)).isascii():
            object.__setattr__(thing, name, text.encode(errors="replace").decode())


@dataclass(frozen=True)
class Reading:
    """What `parse_dom` makes of a page. `note` tells the person why it is not `ok`, or what was left out.

    `selectors` says, for each selector that is allowed to match nothing, whether it matched here. The
    result names those that never did.
    """

    state: State
    outputs: Sequence[Output] = ()
    _: KW_ONLY
    subject: Subject | None = None
    note: str = ""
    selectors: Mapping[str, bool] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.state not in get_args(State):
            raise ValueError(f"{self.state!r} is not one of the states {', '.join(get_args(State))}")
        object.__setattr__(self, "outputs", tuple(self.outputs) if self.state == "ok" else ())


@dataclass(frozen=True)
class Option:
    """A setting, given as `--option NAME=VALUE`. It has the type of its default."""

    name: str
    default: OptionValue
    help: str
    _: KW_ONLY
    choices: Sequence[str] = ()
    file: bool = False  # the person names a file; hooks get its text, and the study keeps it
    adjustable: bool = False  # it has no bearing on what is measured, so a resumed run may change it


@dataclass(frozen=True)
class Part:
    """Another installed service that this one is composed of. Its options are `ROLE.NAME`."""

    service: str
    _: KW_ONLY
    own_profile: bool = False  # a linked account, signed in apart from the other parts


@dataclass(frozen=True)
class Service:
    """What the core must know about a service."""

    title: str
    _: KW_ONLY
    input_kind: str  # a singular noun: "product"
    input_verb: str = ""  # what an account did with an input, in the past tense: "viewed"
    site: str  # the real site's address, with no path
    hosts: Sequence[str] = ()  # more hosts whose pages `parse_dom` reads; `*` is a wildcard
    deep: bool = False  # `parse_dom` takes pages with their frames and shadow roots in place
    sign_in: str = "/"  # where `xray login` starts
    pace: float = 5.0  # seconds between page loads, over all accounts
    coverage: float = 0.7  # share of the accounts in scope that typically see a targeted output
    rounds: int = 3
    contexts: int = 0  # most inputs to open in one visit; 0 if outputs do not follow the open input
    needs_browser: bool = False  # the real site cannot be audited over plain HTTP
    is_api: bool = False  # it has no pages, so a live audit starts no browser
    remembers: bool = True  # False if the plugin itself keeps the inputs, so that deleting one shows nothing
    needs_inputs: bool = True  # False if comparing identical accounts is an audit in itself
    accounts_to_vary: int = 0  # the fewest that `--vary` takes by default, if coverage says too little
    list_length: int = 0  # of a list that every visit goes through, which may then be taken in portions
    pages_stand_alone: bool = False  # each has a `Subject` of its own, and a visit can do without some
    columns: Sequence[str] = ()  # other headers under which an inputs table may name its inputs
    options: Sequence[Option] = ()
    factors: Sequence[Factor] = ()  # of its own, which `--vary` takes beside those of the core
    parts: Mapping[str, Part] = field(default_factory=dict)
    caveats: Sequence[str] = ()  # sentences that go with every result
    habits: bool = False  # an input is something that the account does in every visit from then on
    output_noun: str = "item"  # what a learning curve counts: "video"
    # For the estimate shown before a live audit:
    pages_per_input: int = 1
    seconds_per_input: float = 0
    pages_per_visit: int = 1  # without the contexts
    seconds_per_visit: float = 0


def anchor(node: LexborNode) -> str:
    """The browser extension's name for this element; empty in a page that did not come from it."""
    return node.attrs.get(ANCHOR_ATTRIBUTE) or ""
