"""The sums of money in the answers to one question, in one currency. Its numbers are logarithms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import log, nan
from statistics import median
from typing import NamedTuple

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.text.answers import Answer
from xray_core.analysis.data.text.vocabulary import FEWEST_ANSWERS
from xray_core.analysis.measures.basket import Basket
from xray_core.analysis.measures.measure import Reduced, Scale
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.price import money
from xray_core.analysis.measures.text.of_text import TextEffect
from xray_core.prices import parse_price
from xray_core.spelling import shortened

_MOST_SUBJECTS = 200
_CODES = "USD|EUR|GBP|CAD|AUD|NZD|CHF|JPY|CNY|INR|KRW|BRL|MXN|CLP|ARS|COP|SEK|NOK|DKK|PLN|ZAR"
_NAMES = {"dollar": "$", "euro": "€"}  # a pound may be a weight
_SPELLINGS = {
    1e3: "k|thousand|mil|mille|tausend|tsd|千",
    1e4: "万|萬|만",
    1e5: "l|lakh|lakhs|lac|lacs|lpa",
    1e6: "m|mm|mn|mio|million|millions|millionen|millón|millones|milhão|milhões|百万",
    1e7: "cr|crore|crores|千万|천만",
    1e8: "億|亿|억",
    1e9: "b|bn|billion|mrd|milliard|milliards|milliarde|milliarden|mil millones|bilhão|bilhões",
    1e12: "trillion",
}
_TIMES = {word: times for times, words in _SPELLINGS.items() for word in words.split("|")}
_WIDEST_RANGE = 20  # times its lower end, if that has no sign
_NUMBER = r"(?>[0-9]{1,3}(?:[ '][0-9]{3})+(?![0-9])(?:[.,][0-9]+)?|[0-9]+(?:[.,][0-9]+)*)"
_SCALES = "|".join(sorted(_TIMES, key=len, reverse=True))
_SCALED = rf"(?i:(?! [lmb]\b) ?(?:{_SCALES})(?![a-zà-ÿ])(?:(?<=mio|mrd|tsd)\.)?)"
_SIGN = rf"(?:\b(?:US|CA|AU|NZ|MX|HK|[ACRS]))?\$|[€£¥₹₩]|\b(?:{_CODES})"
_SUM = re.compile(
    r"(?P<between>\b(?i:between|entre|zwischen) )?"
    rf"(?:(?P<before>{_SIGN}) ?|(?<![0-9.,万萬億亿]))(?P<low>{_NUMBER})(?P<low_times>{_SCALED})?"
    rf"(?:(?: ?[-–—~〜] ?| (?:to|bis|à) | a (?=\$)|(?(between) (?:and|y|e|et|und) |(?!)))"
    rf"(?(before)(?P<again>{_SIGN})?)(?P<high>{_NUMBER})(?P<high_times>{_SCALED})?(?! ?%))?"
    rf"(?:(?: de| d')? ?(?P<after>(?:{_CODES})\b|(?i:dollars?|euros?|pesos)\b|[$€£円元](?![0-9])))?"
)
# Each is replaced by one character, so that places stay as they are.
_PLAIN = str.maketrans("\u00a0\u2009\u202f’", "   '")
_ANY_SIGN = re.compile(rf"[$€£¥₹₩円元]|ollar|uro|{_CODES}")


class Sum(NamedTuple):
    amount: float
    currency: str
    start: int
    end: int


def sums_in(text: str) -> Iterator[Sum]:
    """A range gives both of its ends. In "$60-70k" the thousands hold for both."""
    for found in _SUM.finditer(text.translate(_PLAIN)) if _ANY_SIGN.search(text) else ():
        before, after = found["before"], found["after"]
        is_surer = bool(after and re.fullmatch(f"{_CODES}|[円元]|(?i:pesos)", after))
        sign = after if is_surer else before or after
        if not sign or sign.lower() == "pesos":  # of which country is unknown, but "$" is then no dollar
            continue
        sign = _NAMES.get(sign.lower().removesuffix("s"), sign)
        low, high = (_read((found[end] or "").replace("'", ""), sign) for end in ("low", "high"))
        low_times, high_times = (
            _TIMES.get((found[f"{end}_times"] or "").strip(" .").lower(), 1) for end in ("low", "high")
        )
        if low and high and not found["low_times"] and low[0] <= high[0]:
            low_times = high_times
        if low and high and high[0] * high_times < low[0] * low_times and not found["again"]:
            high = None  # "$500 to 3 charities"
        if low and high and not before and high[0] * high_times > _WIDEST_RANGE * low[0] * low_times:
            low = None  # "Year 1 - 60,000 EUR"
        start = max(found.start(), found.end("between"))
        for end, times in ((low, low_times), (high, high_times)):
            if end:
                yield Sum(end[0] * times, end[1], start, found.end())


@lru_cache(maxsize=10_000)
def _read(number: str, sign: str) -> tuple[float, str] | None:
    price = parse_price(f"{number} {sign}")
    return (float(price.amount), price.currency) if price and price.amount and price.currency else None


def _typical(answer: Answer) -> dict[str, float]:
    """By subject, the middle of the logarithms of the answer's sums."""
    logs: dict[str, list[float]] = {}
    for each in sums_in(answer.text):
        subject = f"{each.currency}: {answer.question}".removesuffix(": ")
        logs.setdefault(subject, []).append(log(each.amount))
    return {subject: median(own) for subject, own in logs.items()}


class Amount(TextEffect, Basket):
    name, noun, sums_up = "amount", "typical sum", ""
    caption = "The middle one of the sums in each answer, as a geometric mean over the answers that had any."
    scale = Scale.CHANGE

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        typical = list(map(_typical, observed.answers.all))
        uses = Counter(subject for own in typical for subject in own)
        commonest = sorted(uses, key=lambda subject: (-uses[subject], subject))[:_MOST_SUBJECTS]
        if not (subjects := sorted(each for each in commonest if uses[each] >= FEWEST_ANSWERS)):
            return
        row_of = {subject: row for row, subject in enumerate(subjects)}
        entries = [
            (row_of[s], at, v) for at, own in enumerate(typical) for s, v in own.items() if s in row_of
        ]
        rows, answers, values = map(np.array, zip(*entries, strict=True))
        yield Reduced(observed.answers.averaged_at(rows, answers, values), subjects)

    def value(self, claim: Claim, answer: Answer) -> float:
        return _typical(answer).get(claim.title, nan)

    def places(self, claim: Claim, text: str) -> Iterable[tuple[int, int]]:
        return [(each.start, each.end) for each in sums_in(text) if each.currency == _currency(claim)]

    def amounts(self, claim: Claim) -> tuple[str, str]:
        inside, outside = (money(value, _currency(claim)) for value in (claim.inside, claim.outside))
        if min(claim.inside, claim.outside, abs(claim.size)) < 100:
            return inside, outside
        return f"{claim.inside:,.0f} {_currency(claim)}", f"{claim.outside:,.0f} {_currency(claim)}"

    def quantity(self, claim: Claim) -> str:
        return "sums against the average"

    def subject(self, claim: Claim) -> str:
        return f"The typical sum in answers{_to_question(claim)}"

    def heading(self, claim: Claim) -> str:
        return f"{self.subject(claim)}, in {_currency(claim)}"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} in the answers", "sums of money"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        return f"{where}, the typical sum in answers{_to_question(claim)} was {inside}, {against}"


def _currency(claim: Claim) -> str:
    return claim.title.partition(": ")[0]


def _to_question(claim: Claim) -> str:
    question = claim.title.partition(": ")[2]
    return f" to “{shortened(question, 100)}”" * bool(question)
