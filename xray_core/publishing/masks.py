"""Take names, email addresses and secrets out of any text, and keep different ids different."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from urllib.parse import quote

from xray_core.analysis.data.text.words import UNSPACED
from xray_core.files.tables.table_reader import clean
from xray_core.files.writing import without_controls
from xray_core.trial.redaction import EMAIL_ADDRESS

_WORD = re.compile(r"[^\W_]+")
_SHORTEST = 3  # letters and digits; a site greets nobody as "a1"
_SECRET_PARAMETER = (
    r"(?:[\w-]{0,30}?(?:token|secret|passw(?:or)?d|session(?:_?id)?|sessid|signature|credential|api[-_]?key)"
    r"|auth(?:orization)?|key|pwd|sid|sig|jwt|otp)"
)
# In each, the group `secret` is what goes.
_SECRETS = (
    re.compile(r"(?<=://)(?P<secret>[^\s/@]{1,300})(?=@)"),
    re.compile(rf"(?:[?&;#]|%3F|%26){_SECRET_PARAMETER}(?:=|%3D)(?P<secret>[^\s&#;]+)", re.IGNORECASE),
    re.compile(r"(?<![\w-])(?P<secret>eyJ[\w.-]{20,}|sk-[\w-]{20,})"),
)


class Masks:
    def __init__(self, names: Sequence[str], secrets: Iterable[str]) -> None:
        """A name is hidden where it stands as whole words, and a secret wherever it stands."""
        self._names: dict[str, set[tuple[str, ...]]] = defaultdict(set)  # by their first words
        for name in names:
            for words in {_words(name), _words(quote(name))}:
                if len("".join(words)) >= _SHORTEST and not "".join(words).isdecimal():
                    self._names[words[0]].add(words)
        # Where no spaces divide words, two characters make a name.
        self._unspaced = [name for name in names if len(name) > 1 and UNSPACED.match(name)]
        self.secrets = sorted({form for each in secrets for form in (each, quote(each, safe=""))}, key=len)
        self._ids: dict[str, str] = {}
        self._taken: set[str] = set()
        self._texts: dict[str, str] = {}
        self.counts: Counter[str] = Counter()  # of the different texts in which each kind was hidden

    def text(self, text: str) -> str:
        if text not in self._texts:
            self._texts[text] = self.document(clean(without_controls(text)))
        return self._texts[text]

    def id(self, name: str) -> str:
        """Two outputs must not become one, or the results would change."""
        if name not in self._ids:
            masked = unique = self.text(name)
            if masked and masked in self._taken:
                unique = f"{masked} ({len(self._taken)})"
            self._ids[name] = unique
            self._taken.add(unique)
        return self._ids[name]

    def document(self, text: str) -> str:
        for kind, step in (("secret", self._secrets), ("email", _emails), ("name", self._without_names)):
            masked = step(text)
            self.counts[kind] += masked != text
            text = masked
        return text

    def _secrets(self, text: str) -> str:
        for secret in reversed(self.secrets):
            text = text.replace(secret, "[hidden]")
        for pattern in _SECRETS:
            text = pattern.sub(lambda found: found[0].removesuffix(found["secret"]) + "[hidden]", text)
        return text

    def _without_names(self, text: str) -> str:
        for name in () if text.isascii() else self._unspaced:
            text = text.replace(name, "[name]")
        words = _words(text)
        if self._names.keys().isdisjoint(words):
            return text
        spans, kept, done = [word.span() for word in _WORD.finditer(text)], [], 0
        for at, word in enumerate(words):
            fitting = [len(name) for name in self._names.get(word, ()) if words[at : at + len(name)] == name]
            if fitting and spans[at][0] >= done:
                kept += [text[done : spans[at][0]], "[name]"]
                done = spans[at + max(fitting) - 1][1]
        return "".join([*kept, text[done:]])


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.casefold() for word in _WORD.findall(text))


def _emails(text: str) -> str:
    return EMAIL_ADDRESS.sub("[email]", text) if "@" in text or "%40" in text else text
