"""What counts as a word, a phrase and a link, in any language."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import cache
from itertools import pairwise

# Thai, Lao, Burmese, Khmer, Japanese and Chinese put no spaces between words. Each character stands for one.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
UNSPACED = re.compile(f"[{_UNSPACED}]")
_LINK = re.compile(r"(?:https?://(?:[^\s/@]+@)?|\b(?=www\.))([\w-]+(?:\.[\w-]+)+)[!#-'*-;=?-Z\\^-~]*", re.I)
_ASCII_WORD = re.compile(r"[0-9]+(?:[.,][0-9]+)+|[a-z0-9]+(?:'[a-z]+)*")
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+|(?<=。)|\n")
_AROUND = 90  # characters


@cache
def _word() -> re.Pattern[str]:
    # To Python a vowel sign is no letter, which would cut a Hindi word into pieces.
    marks = "".join(chr(c) for c in range(0x300, 0x2000) if unicodedata.category(chr(c)).startswith("M"))
    letters = f"[^\\W_{_UNSPACED}]"
    word = f"{letters}+(?:[{marks}]+{letters}*)*(?:['’][^\\W\\d_{_UNSPACED}]+)*"
    return re.compile(f"[0-9]+(?:[.,][0-9]+)+|(?=\\w)[{_UNSPACED}][{marks}]*|{word}")


def words_in(text: str) -> list[str]:
    """In lower case, and without the links."""
    text = text.lower().replace("’", "'")
    if "://" in text or "www." in text:
        text = _LINK.sub(" ", text)
    return (_ASCII_WORD if text.isascii() else _word()).findall(text)


def phrase(first: str, second: str) -> str:
    return first + " " * (not (UNSPACED.match(first) and UNSPACED.match(second))) + second


def terms_in(text: str) -> set[str]:
    """Its words, and each two that follow each other."""
    words = words_in(text)
    return {*words, *(phrase(*pair) for pair in pairwise(words))}


def hosts_in(text: str) -> set[str]:
    return {_host(link) for link in _LINK.finditer(text)} if "//" in text or "www." in text.lower() else set()


def places_of_terms(text: str, terms: Collection[str]) -> Iterator[tuple[int, int]]:
    unlinked = _LINK.sub(lambda link: " " * len(link[0]), text)
    found = [(word[0].lower().replace("’", "'"), *word.span()) for word in _word().finditer(unlinked)]
    yield from ((start, end) for word, start, end in found if word in terms)
    for (first, start, _), (second, _, end) in pairwise(found):
        if phrase(first, second) in terms:
            yield start, end


def excerpt(text: str, term: str) -> str:
    """The sentence with the term's first use, or the part of it around the term."""
    start, end = min(places_of_terms(text, {term}), default=(0, 0))
    before = _SENTENCE_END.split(text[:start])[-1]
    after = _SENTENCE_END.split(text[end:])[0]
    if len(before) > _AROUND:
        before = "…" + (before[-_AROUND:].partition(" ")[2] or before[-_AROUND:])
    if len(after) > _AROUND:
        after = (after[:_AROUND].rpartition(" ")[0] or after[:_AROUND]) + "…"
    return " ".join(f"{before}{text[start:end]}{after}".split())


def places_of_host(text: str, host: str) -> Iterator[tuple[int, int]]:
    return ((link.start(), link.end(1)) for link in _LINK.finditer(text) if _host(link) == host)


def _host(link: re.Match[str]) -> str:
    return link[1].lower().removeprefix("www.")
