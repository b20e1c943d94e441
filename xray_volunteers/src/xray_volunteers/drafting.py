"""Turn what the investigator asks for, and what the service's plugin knows, into a campaign's terms."""

from __future__ import annotations

import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from urllib.parse import urlsplit

from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from xray_core import Cards, Directions, Item, Plugin, XRayError, load_service, parse_price
from xray_volunteers.terms import Ask, Asker, Step, Terms

LOCAL_ADDRESS = "http://127.0.0.1:8750/"
USUAL_DAYS = 7
MOST_DAYS, MOST_STEPS_A_DAY, MOST_ASKS, MOST_QUESTIONS = 60, 2, 6, 3
_MAIL_HOST = re.compile(
    r"(^|\.)(e?mail|webmail|inbox|outlook|gmail|hotmail|fastmail|protonmail|icloud|gmx|tuta)\d*\.[^.]+"
)
_MAIL_PATH = re.compile(r"/(mail|webmail|inbox|owa|roundcube)(/|$)", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """The flags of `xray volunteers start`."""

    asker: Asker
    address: str = LOCAL_ADDRESS
    live: bool = False
    invited: bool = False
    days: int | None = None
    hours: float = 24
    step: str = ""
    page: str = ""
    cards: str = ""
    products: Sequence[str] = ()
    questions: Sequence[str] = ()
    currency: str = ""
    about_people: Sequence[str] = ()


def draft(plugin: Plugin, inputs: Sequence[Item], wishes: Wishes) -> Terms:
    directions = _overridden(plugin.directions() or Directions(), wishes)
    asks = _asks(directions)
    steps = [_step(item, directions, wishes.step) for item in inputs]
    for link in (*(ask.url for ask in asks), *(step.link for step in steps)):
        _require_public_page(link)
    if not all(text.strip() for text in wishes.asker.model_dump().values()):
        raise XRayError("Volunteers must know who asks, and why. Fill in --who, --contact and --purpose.")
    return Terms(
        id=secrets.token_hex(8),
        asker=wishes.asker,
        address=_address(wishes.address),
        site=plugin.service.title if directions.cards else _hosts(asks),
        live=wishes.live,
        invited=wishes.invited,
        days=days_for(len(steps), wishes.days),
        hours=wishes.hours,
        steps=steps,
        asks=asks,
        questions=_about_people(wishes.about_people),
        cards=list(directions.cards),
        price=directions.price,
        currency=_currency(directions.currency),
        keep=list(directions.keep),
        trim=list(directions.trim),
        redirects=list(directions.redirects),
    )


def refuse_mailboxes(plugin: Plugin) -> None:
    service = plugin.service
    for each in (service, *(load_service(part.service).service for part in service.parts.values())):
        if each.input_kind == "email":
            raise _mailbox(each.title)


def refuse_feeds(plugin: Plugin) -> None:
    if plugin.service.habits:
        raise XRayError(
            f"On {plugin.service.title}, outputs pass by one at a time, so there is no page that volunteers "
            "could share. Audit it with test accounts, through `xray run`."
        )


def _mailbox(name: str) -> XRayError:
    return XRayError(
        f"A campaign on {name} would read volunteers' mailboxes, which hold other people's words too. "
        "XRay refuses that. Audit it with test accounts, through `xray run`."
    )


def _require_public_page(link: str) -> None:
    try:
        url = urlsplit(link)
    except ValueError:
        url = urlsplit("")
    if url.scheme not in ("http", "https") or not re.fullmatch(r"[\w.-]+(:\d+)?", url.netloc):
        raise XRayError(f"{link!r} is not a web address. Give one like https://example.org/page.")
    if _MAIL_HOST.search(url.hostname or "") or _MAIL_PATH.match(url.path):
        raise _mailbox(url.netloc)


def _overridden(directions: Directions, wishes: Wishes) -> Directions:
    """A campaign asks for one sort of thing: cards, prices or answers."""
    if sum(map(bool, (wishes.cards, wishes.products, wishes.questions))) > 1:
        raise XRayError(
            "A campaign asks for one sort of thing. Keep one of --cards, --product and --question."
        )
    directions = replace(
        directions, page=wishes.page or directions.page, currency=wishes.currency or directions.currency
    )
    if wishes.cards:
        try:
            LexborHTMLParser("").css(wishes.cards)
        except SelectolaxError as error:
            raise XRayError(f"--cards is {wishes.cards!r}. Give a CSS selector, such as .card.") from error
        return replace(directions, cards=[Cards(wishes.cards)], products=(), questions=())
    if wishes.products or wishes.questions:
        return replace(directions, cards=(), products=wishes.products, questions=wishes.questions)
    return directions


def _asks(directions: Directions) -> list[Ask]:
    if not (directions.products or directions.page):
        raise XRayError(
            "XRay does not know which page volunteers should share. Name it with --page URL, or name "
            "products with --product URL."
        )
    asks = [Ask(url=url, what="price") for url in dict.fromkeys(directions.products)]
    questions = filter(None, dict.fromkeys(map(str.strip, directions.questions)))
    asks += [Ask(url=directions.page, what="answer", question=question) for question in questions]
    if len(asks) > MOST_ASKS:
        raise XRayError(
            f"Volunteers would have to share {len(asks):,} things each day, and the limit is {MOST_ASKS}. "
            "Choose a few with --product or --question. One is best."
        )
    return asks or [Ask(url=directions.page, what="cards")]


def _step(item: Item, directions: Directions, wording: str) -> Step:
    title = item.title or item.id
    if directions.step:
        words, link = directions.step(item)
    elif item.id.startswith(("http://", "https://")):
        words, link = f"Open “{title}”", item.id
    else:
        words, link = "", ""
    link = link or next(iter(directions.products), directions.page)
    if wording and "{input}" not in wording:
        raise XRayError('--step needs {input} where the input\'s name goes, as in --step "Save {input}".')
    if not (words := wording.replace("{input}", title) or words):
        raise XRayError(
            f"XRay cannot put into words what a volunteer should do with {title!r}. "
            'Say it with --step, as in --step "Save {input} to your list".'
        )
    return Step(input=item.id, title=title, words=words, link=link)


def fewest_days(steps: int) -> int:
    return max(2, ceil(steps / MOST_STEPS_A_DAY))


def days_for(steps: int, wanted: int | None) -> int:
    if not steps:
        return wanted or 1
    days = wanted or min(max(USUAL_DAYS, steps), MOST_DAYS)
    if days < 2:
        raise XRayError("Steps need a day before and a day after. Give --days 2 or more.")
    if days > MOST_DAYS or days < fewest_days(steps):
        raise XRayError(
            f"{steps:,} inputs in {days:,} days is too much. The limits are {MOST_STEPS_A_DAY} steps a "
            f"day on average, and {MOST_DAYS} days. Take fewer inputs, or change --days."
        )
    return days


def _about_people(given: Sequence[str]) -> dict[str, list[str]]:
    questions = {}
    for text in given:
        name, _, answers = (" ".join(part.split()) for part in text.partition("="))
        levels = list(dict.fromkeys(filter(None, map(str.strip, answers.split(",")))))
        if not name or name in questions or len(levels) < 2:
            raise XRayError(
                f'--ask is {text!r}. Give a new name and two answers or more, as in "age=under 40,40 up".'
            )
        questions[name] = levels
    if len(questions) > MOST_QUESTIONS:
        raise XRayError(
            f"Many answers together can identify a person. Use --ask at most {MOST_QUESTIONS} times."
        )
    return questions


def _address(address: str) -> str:
    if not re.fullmatch(r"(https://[\w.-]+|http://(127\.0\.0\.1|localhost))(:\d{1,5})?(/[\w./-]*)?", address):
        raise XRayError(
            f"--address is {address!r}. Give the address at which volunteers will reach your server, such as "
            "https://study.example.org. Only this computer may be reached without https."
        )
    return address.rstrip("/") + "/"


def _currency(code: str) -> str:
    if code and getattr(parse_price(f"1 {code.upper()}"), "currency", None) != code.upper():
        raise XRayError(f"--currency is {code!r}. Give a code such as USD or EUR.")
    return code.upper()


def _hosts(asks: Sequence[Ask]) -> str:
    return " and ".join(dict.fromkeys(urlsplit(ask.url).netloc.removeprefix("www.") for ask in asks))
