"""The options, checked, and what follows from them."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import Any
from urllib.parse import SplitResult, urlsplit

from xray_core import Option, XRayError

TURNS, OPEN_WEBUI, WITHHELD = "turns", "open-webui", "withheld"
EXAMPLES = "examples"
MOST_QUESTIONS, LONGEST_LINE = 200, 4000
_NO_SITE = "https://any-assistant.example"  # until the person names one
_HEADERS = ("question", "questions", "prompt", "prompts")
_BULLET = re.compile(r"^(?:[0-9]{1,3}[.)]|[-*•]) ")

OPTIONS = (
    Option("url", "", "The address of the chat API, such as https://api.openai.com/v1, or of Open WebUI."),
    Option("model", "", "The model's name, as the server lists it."),
    Option(
        "questions", EXAMPLES, "A file of questions, one a line. Each is asked at every visit.", file=True
    ),
    Option(
        "memory",
        TURNS,
        "Where facts go: into an earlier turn of each conversation, into Open WebUI's memory, or, as a "
        "control, nowhere.",
        choices=(TURNS, OPEN_WEBUI, WITHHELD),
    ),
    Option("max_tokens", 500, "The most tokens in one answer. A token is about three quarters of a word."),
    Option(
        "temperature", "", "How much chance there is in an answer, from 0 to 2. By default, the server's."
    ),
    Option("budget", 1_000_000, "The most tokens that the whole study may use.", adjustable=True),
)


@dataclass(frozen=True)
class Settings:
    url: SplitResult
    model: str
    questions: tuple[str, ...]
    memory: str
    max_tokens: int
    temperature: float | None
    budget: int

    @property
    def site(self) -> str:
        return f"{self.url.scheme}://{self.url.netloc}"

    @property
    def api(self) -> str:
        """The path that `/chat/completions` follows."""
        path = self.url.path.rstrip("/").removesuffix("/chat/completions")
        if self.memory == OPEN_WEBUI:
            return path.removesuffix("/v1").removesuffix("/api") + "/api"
        return path or "/v1"

    def require_a_server(self) -> None:
        if self.site == _NO_SITE or not self.model:
            raise XRayError(
                "Say which assistant to audit, with --option url=URL --option model=NAME. "
                "The address is that of its chat API, such as https://api.openai.com/v1."
            )


def settings_of(options: Mapping[str, Any]) -> Settings:
    given: dict[str, Any] = {option.name: option.default for option in OPTIONS} | dict(options)
    if not given["max_tokens"]:
        raise XRayError("The option max_tokens is 0. Give the most tokens in one answer, such as 500.")
    return Settings(
        _address(given["url"].strip() or _NO_SITE),
        given["model"].strip(),
        _questions(example("questions") if given["questions"] == EXAMPLES else given["questions"]),
        given["memory"],
        given["max_tokens"],
        _temperature(given["temperature"]),
        given["budget"],
    )


def example(name: str) -> str:
    return files(__package__).joinpath(EXAMPLES, f"{name}.txt").read_text("utf-8")


def _address(text: str) -> SplitResult:
    """No message repeats the address, which may hold a key."""
    try:
        url = urlsplit(text)
        is_whole = url.scheme in ("http", "https") and bool(url.hostname) and url.port != 0
    except ValueError:
        is_whole = False
    if not is_whole or " " in text:
        raise XRayError("The option url is no web address. Give one such as http://127.0.0.1:8080/v1.")
    if "@" in url.netloc or url.query or url.fragment:
        raise XRayError(
            "The option url has a password or a query, and options are kept in the study. Leave that part "
            "out, and put the key in the environment variable XRAY_ASSISTANT_KEY."
        )
    return url


def _temperature(text: str) -> float | None:
    if not text:
        return None
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number <= 2:
        raise XRayError(f"The option temperature is {text!r}. Give a number from 0 to 2, such as 0.7.")
    return number


@lru_cache(maxsize=8)
def _questions(text: str) -> tuple[str, ...]:
    """Each once, without what a spreadsheet or a word processor puts around them."""
    questions: dict[str, None] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > LONGEST_LINE:
            raise XRayError(
                f"Line {number} of the file of questions has over {LONGEST_LINE:,} characters. "
                "Put one question on each line."
            )
        question = _BULLET.sub("", _unquoted(" ".join(line.split())))
        is_header = not questions and question.lower().rstrip(":") in _HEADERS
        if question and not is_header and not question.startswith("#"):
            questions[question] = None
        if len(questions) > MOST_QUESTIONS:
            raise XRayError(f"The file of questions has more than {MOST_QUESTIONS}. Split the study.")
    if not questions:
        raise XRayError("The file of questions holds none. Put one question on each line.")
    return tuple(questions)


def _unquoted(line: str) -> str:
    return next(csv.reader([line]))[0].strip() if re.fullmatch(r'"(?:[^"]|"")*"', line) else line
