"""Notices that a price was personalised. Finding none proves nothing, and finding one is no verdict."""

from __future__ import annotations

import re

from xray_shop.reader.layout import Layout

BESIDE = 400  # characters of shown text
_NOTICE = re.compile(
    "|".join(
        (
            # New York's and Connecticut's sentences.
            r"price\s(was|is|has\sbeen)\s(set|increased)\s(by\s[\w\s]{1,30}\s)?using\syour\spersonal\sdata",
            # The EU asks for no fixed sentence, so these are the words of its directive.
            *(
                rf"{price}[^.\n]{{0,90}}?(?:{personal}[^.\n]{{0,90}}?{automated}"
                rf"|{automated}[^.\n]{{0,90}}?{personal})"
                rf"|{personal}\w*\s{price}[^.\n]{{0,90}}?{automated}"
                for price, personal, automated in (
                    ("pric(?:e|ing)", "personali[sz]ed", "automat"),
                    ("preis", "personalisiert", "automati"),
                    ("prix", "personnalisé", "automati"),
                    ("pre(?:cio|ço)", "personaliz", "automat"),
                    ("prezz", "personalizzat", "automati"),
                    ("prij[sz]", "gepersonaliseerd", "automati"),
                    ("cen[aęy]", "(?:personalizowan|indywidualnie\\sdostosowan)", "automat"),
                    ("pris", "(?:personanpassa|personalise)", "automati"),
                )
            ),
        )
    ),
    re.IGNORECASE,
)
_DENIAL = re.compile(
    r"\b(not|never|no(?=\s(?:se|ha|es|fue|pric))|nicht|keine?|pas|jamais|não|non|niet|geen|nie"
    r"|inte|ikke)\b|n['’]t\b",
    re.IGNORECASE,
)


def find_notice(layout: Layout, price_at: int | None) -> tuple[str, str]:
    """Where the page shows a notice (`beside`, `elsewhere` or `none`), and its sentence."""
    text, found = layout.text, []
    for hint in re.finditer("(?i)personal|personnal|personan|indywidual", text):
        first = max(0, hint.start() - 220)
        for notice in _NOTICE.finditer(text, first, hint.end() + 220):
            start = max(first, *(text.rfind(stop, 0, notice.start()) + 1 for stop in ".!?\n"))
            rest = re.match(r"[^.!?\n]{0,80}\.?", text[notice.end() :])
            if not _DENIAL.search(text, start, notice.end()):
                sentence = " ".join((text[start : notice.end()] + (rest[0] if rest else "")).split())
                found.append((BESIDE + 1 if price_at is None else abs(notice.start() - price_at), sentence))
    if not found:
        return "none", ""
    distance, sentence = min(found)
    return "beside" if distance <= BESIDE else "elsewhere", sentence
