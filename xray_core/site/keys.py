"""Read a recipe's TOML key by key, so that every mistake is named."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from xray_core import XRayError

LONGEST_RECIPE = 100_000
LONGEST_VALUE = 2000
PARSER_ONLY = ":lexbor-contains"


class Table:
    """One table of a recipe. A key whose default is None is required."""

    def __init__(self, values: Mapping[str, Any], known: str, name: str = "") -> None:
        self.name, self._values = name, values
        for key in values:
            if key not in known.split():
                close = get_close_matches(key.lower()[:50], known.split(), 1)
                hint = f"Did you mean {self.path(close[0])}? " if close else ""
                keys = ", ".join(known.split())
                raise self.mistake(key[:50], f"is not a known key. {hint}The keys {self._place()}: {keys}.")

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def path(self, key: str) -> str:
        return f"{self.name}.{key}" if self.name else key

    def mistake(self, key: str, problem: str) -> XRayError:
        return XRayError(f"In the recipe, {self.path(key)} {problem}")

    def raw(self, key: str) -> object:
        return self._values[key]

    def text(self, key: str, default: str | None = "") -> str:
        if key not in self:
            if default is None:
                raise self.mistake(key, f'is missing. Add {key} = "..." {self._place()}.')
            return default
        return self._clean(key, self._values[key])

    def texts(self, key: str) -> tuple[str, ...]:
        given = self._values.get(key, [])
        return tuple(self._clean(key, each) for each in (given if isinstance(given, list) else [given]))

    def choice(self, key: str, choices: Sequence[str]) -> str:
        if (value := self.text(key, choices[0])) not in choices:
            raise self.mistake(key, f"is {value!r}. Use one of: {', '.join(choices)}.")
        return value

    def selector(self, key: str, default: str | None = "", *, for_browser: bool = False) -> str:
        selector = self.text(key, default)
        if for_browser and PARSER_ONLY in selector:
            raise self.mistake(key, f"has {PARSER_ONLY}, which a browser does not know. Use plain CSS here.")
        try:
            if selector:
                LexborHTMLParser("").css_first(selector)
        except SelectolaxError:
            raise self.mistake(key, f"is {selector!r}, which is not a CSS selector. Correct it.") from None
        return selector

    def flag(self, key: str) -> bool:
        value = self._values.get(key, False)
        if not isinstance(value, bool):
            raise self.mistake(key, "must be true or false, without quotes.")
        return value

    def number(self, key: str, default: float, low: float, high: float, *, whole: bool = False) -> float:
        value = self._values.get(key, default)
        if type(value) not in ((int,) if whole else (int, float)) or not low <= value <= high:
            kind = "a whole number" if whole else "a number"
            raise self.mistake(key, f"must be {kind} from {low:g} to {high:g}, without quotes.")
        return float(value)

    def table(self, key: str, known: str) -> Table:
        value = self._values.get(key, {})
        if not isinstance(value, dict):
            raise self.mistake(key, f"must be one table. Start it with the line [{self.path(key)}].")
        return Table(value, known, self.path(key))

    def free_table(self, key: str) -> Table:
        """A table whose keys the person chooses."""
        value = self._values.get(key, {})
        names = list(value) if isinstance(value, dict) else []
        for name in names:
            if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
                raise self.mistake(key, f"has the name {name[:50]!r}. Use one short word in lower case.")
        return self.table(key, " ".join(names))

    def tables(self, key: str, known: str) -> list[Table]:
        """Tables in [[double brackets]], named from 1 up. A lone one may have single brackets."""
        value = self._values.get(key, [])
        listed = value if isinstance(value, list) else [value]
        if not all(isinstance(each, dict) for each in listed):
            raise self.mistake(key, f"must be tables. Start each with the line [[{self.path(key)}]].")
        return [Table(each, known, f"{self.path(key)}[{n}]") for n, each in enumerate(listed, 1)]

    def _clean(self, key: str, value: object) -> str:
        if not isinstance(value, str) or not value.strip():
            raise self.mistake(key, "must be text in quotes, and not blank.")
        if len(value) > LONGEST_VALUE:
            raise self.mistake(key, f"is longer than {LONGEST_VALUE:,} characters. Shorten it.")
        return value.strip()

    def _place(self) -> str:
        return f"under {self.name}" if self.name else "at the top, before any [table]"


def top_table(text: str, known: str) -> Table:
    if not text.strip():
        raise XRayError("The recipe is empty. `xray new-recipe FILE` writes one to start from.")
    if len(text) > LONGEST_RECIPE:
        raise XRayError(f"The recipe is longer than {LONGEST_RECIPE:,} characters. Is it the right file?")
    try:
        return Table(tomllib.loads(text), known)
    except (ValueError, RecursionError) as error:
        raise XRayError(f"The recipe is not valid TOML: {_explained(error, text)}") from error


def _explained(error: Exception, text: str) -> str:
    if not isinstance(error, tomllib.TOMLDecodeError):
        return "it holds a value that is too long or too deeply nested. Is it the right file?"
    lines = text.rstrip().split("\n")
    found = re.search(r"\(at line (\d+)", str(error))
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1]
    remedy = "Correct that line."
    if re.search("[“”‘’]", line):
        remedy = "Use straight quotes."
    elif not line.replace("\t", "").isprintable():
        remedy = "It holds an invisible character, such as a no-break space. Type the line again."
    elif "\\" in line or line.count('"') > 2:
        remedy = "Put text that holds \" or \\ in 'single quotes'."
    return f"{str(error).partition(' (at ')[0]}, at line {number}: {line.strip()[:100]}\n{remedy}"
