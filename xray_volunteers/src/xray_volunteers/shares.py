"""What a volunteer sends about one page, and the outputs that it stands for."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from xray_core import Output, Price, XRayError, parse_price
from xray_volunteers.terms import Ask, Terms

MOST_CARDS, LONGEST_LINE, LONGEST_ANSWER = 200, 300, 10_000
_TITLES_OF_ONE_LINK = 3  # on one page, from which on the link no longer tells outputs apart
# The browser leaves these out. This is for whatever else may send.
_EMAIL = re.compile(r"[\w.+-]{1,64}(@|%40)[\w-]{1,63}(\.[\w-]{1,63}){1,4}")
_NUMBERING, _APOSTROPHES = re.compile(r"^\d{1,3}[.)]\s"), re.compile("['`´‘’ʼ]")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


def _tidy(text: str) -> str:
    return _EMAIL.sub("[hidden]", _CONTROLS.sub("", text)).strip()


Line = Annotated[str, Field(max_length=LONGEST_LINE), AfterValidator(_tidy)]
Identify = Callable[[str], str]


class Message(BaseModel):
    """Nothing is taken that was not asked for."""

    model_config = ConfigDict(extra="forbid", strict=True)


class Card(Message):
    sort: int = Field(ge=0)  # which of the terms' `cards`
    position: int = Field(ge=1, le=10_000)
    key: Line  # its link, or whatever else is its id
    title: Line = ""
    price: Line = ""
    attributes: dict[str, Line] = Field({})


class Share(Message):
    """Of `cards`, `names`, `price` and `answer`, it has one."""

    typed: bool
    cards: list[Card] = Field([], max_length=MOST_CARDS)
    struck: int = Field(0, ge=0, le=MOST_CARDS)  # cards that the person kept back
    names: list[Line] = Field([], max_length=MOST_CARDS)
    price: Line = ""
    answer: Annotated[str, Field(max_length=LONGEST_ANSWER), AfterValidator(_tidy)] = ""


def check(share: Share, ask: Ask, terms: Terms) -> None:
    """Raise, in words for the volunteer, unless it is what was asked for."""
    given = [name for name in ("cards", "names", "price", "answer") if getattr(share, name)]
    wanted = "names" if ask.what == "cards" and share.typed else ask.what
    is_blank = wanted == "names" and not any(share.names)
    if given != [wanted] or is_blank or (wanted == "answer" and not share.typed):
        raise XRayError(f"Send the {wanted} that you saw, and nothing else.")
    for card in share.cards:
        if card.sort >= len(terms.cards) or card.attributes.keys() - terms.cards[card.sort].attributes.keys():
            raise XRayError("This study does not ask for such cards. Is the extension that of another study?")
    if share.price and not (price := _price(share.price, terms)):
        raise XRayError(
            "That is not one price. Type only the amount and its sign, such as $12.99 or 12,99 €."
        )
    if share.price and price and not price.currency:
        raise XRayError("Add the sign or the code of the currency, as in $12.99 or 12,99 EUR.")


def outputs_of(
    share: Share, ask: Ask, terms: Terms, identify: Identify, named: Mapping[str, Output]
) -> list[Output]:
    """`named` says which output a typed name stands for."""
    if share.price:
        return [Output(ask.url, kind="product", price=_price(share.price, terms))]
    if share.answer:
        return [Output("answer", text=share.answer, question=ask.question)]
    if share.names:
        kind = terms.cards[0].kind if terms.cards else "ad"
        return [named.get(_folded(name)) or Output(_folded(name), name, kind) for name in share.names if name]
    titles: defaultdict[str, set[str]] = defaultdict(set)
    for card in share.cards:
        titles[card.key].add(card.title)
    outputs = []
    for card in share.cards:
        sort = terms.cards[card.sort]
        key = identify(card.key) if sort.id == "link" and "/" in card.key else card.key
        if key and len(titles[card.key]) >= _TITLES_OF_ONE_LINK:
            key += f" {card.title}"
        price = _price(card.price, terms)
        outputs.append(
            Output(
                key, card.title, sort.kind, price=price, position=card.position, attributes=card.attributes
            )
        )
    return [output for output in outputs if output.id]


def by_name(read: Iterable[Output], terms: Terms) -> dict[str, Output]:
    """For each title that browsers read, the output that had it most often; and the inputs, by theirs."""
    counts = Counter((output.id, output.title, output.kind) for output in read)
    named = {_folded(title): Output(key, title, kind) for (key, title, kind), _ in counts.most_common()[::-1]}
    return named | {_folded(step.title): Output(step.input, step.title) for step in terms.steps}


def _folded(name: str) -> str:
    """Keyboards differ, so punctuation would split one ad's viewers by the phone that they own."""
    plain = unicodedata.normalize("NFKC", _APOSTROPHES.sub("", _NUMBERING.sub("", name))).casefold()
    spaced = "".join(" " if unicodedata.category(sign).startswith("P") else sign for sign in plain)
    return " ".join(spaced.split()) or name


def _price(text: str, terms: Terms) -> Price | None:
    price = parse_price(text, terms.currency or None) if text else None
    return price if price and price.amount > 0 else None
