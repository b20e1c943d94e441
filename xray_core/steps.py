"""Steps on a site, such as those that set a factor's level, as a plugin or a TOML file declares them."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from urllib.parse import quote

from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from xray_core.errors import XRayError

MOST_STEPS = 30
LONGEST_TEXT = 2000
_LEVEL = "{level}"
_ACTIONS = ("open", "fill", "click", "consent", "expect")
_TAKE_TEXT = ("fill", "expect")
_ADDRESS = re.compile(r"(/(?!/)|https?://[\w.-]+(:[0-9]{1,5})?(/|$))[^\\\s]*", re.IGNORECASE)


@dataclass(frozen=True)
class Step:
    place: str  # for messages
    action: str
    target: str  # an address, a selector, or the answer to a consent banner
    text: str = ""

    def __str__(self) -> str:
        return f"{self.place} ({self.action} {self.target})"

    def given(self, gap: str, value: str, shown: str = "") -> Step:
        """With `value` in each gap, where it stays text whatever it holds."""
        spelt = quote(value, safe="") if self.action == "open" else _in_a_selector(value)
        text = self.text.replace(gap, shown if shown and self.action == "expect" else value)
        return replace(self, target=self.target.replace(gap, spelt), text=text)


class Steps:
    """Steps such as `{"open": "/"}`, checked. `place` names them in messages, and `gap` awaits a value."""

    def __init__(self, listed: object, place: str, gap: str = "{input}") -> None:
        if not isinstance(listed, list | tuple) or not 0 < len(listed) <= MOST_STEPS:
            raise XRayError(f'{place} must list from 1 to {MOST_STEPS} steps, as in [{{ open = "/" }}].')
        self._gap = gap
        self._steps = [_step(each, f"{place}[{number}]", gap) for number, each in enumerate(listed, 1)]

    @property
    def actions(self) -> list[str]:
        """The kind of each step, in order."""
        return [step.action for step in self._steps]


@dataclass(frozen=True)
class Factor:
    """Something that a visitor tells the site, which `--vary` may then vary. `{level}` is the gap.

    The last step must expect the level. `shown` has the site's own words for a level, where they differ.
    """

    name: str
    steps: Sequence[Mapping[str, str]]
    _: KW_ONLY
    shown: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", self.name):
            raise XRayError(f"A factor has the name {self.name[:50]!r}. Use one short word in lower case.")
        place, shown = f"factors.{self.name}", self.shown
        if not isinstance(shown, Mapping) or not all(map(_is_text, shown.values())):
            raise XRayError(f'{place}.shown must give words for levels, as in {{ 60601 = "Chicago" }}.')
        steps = Steps(self.steps, f"{place}.steps", _LEVEL)._steps
        first, last = steps[0], steps[-1]
        if first.action != "open":
            raise XRayError(f'{place}.steps must start on a page. Put a step like {{ open = "/" }} first.')
        if last.action != "expect" or _LEVEL not in last.target + last.text:
            raise XRayError(
                f"{place}.steps must end with proof that the level was set. Add a last step like "
                '{ expect = "#delivery", text = "{level}" }.'
            )


def read_factors(text: str) -> list[Factor]:
    """The `[factors.NAME]` tables of a TOML text, such as a recipe."""
    try:
        tables = tomllib.loads(text).get("factors")
    except (ValueError, RecursionError) as error:
        raise XRayError(f"The file of factors is not valid TOML ({error}). Correct it.") from error
    if not tables or not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise XRayError("No factor is declared. Start each with a line like [factors.postcode].")
    for name, table in tables.items():
        for key in table.keys() - {"steps", "shown"}:
            raise XRayError(f"factors.{name[:50]} has the unknown key {key[:50]!r}. Use steps and shown.")
    return [Factor(name, each.get("steps"), shown=each.get("shown", {})) for name, each in tables.items()]


def steps_for(steps: Steps, value: str, shown: str = "") -> list[Step]:
    return [step.given(steps._gap, value, shown) for step in steps._steps]


def setting_steps(factor: Factor, level: str) -> list[Step]:
    steps = Steps(factor.steps, f"factors.{factor.name}.steps", _LEVEL)
    return steps_for(steps, level, factor.shown.get(level, ""))


def checking_steps(steps: Sequence[Step]) -> Sequence[Step]:
    """The fewest last steps that show a level to be still set. If none only look, that takes them all."""
    start = max(position for position, step in enumerate(steps) if step.action == "open")
    return steps[start:] if all(step.action == "expect" for step in steps[start + 1 :]) else steps


def page_loads(steps: Sequence[Step]) -> int:
    return sum(step.action in ("open", "click") for step in steps)


def _step(given: object, place: str, gap: str) -> Step:
    actions = [key for key in given if key in _ACTIONS] if isinstance(given, Mapping) else []
    if not isinstance(given, Mapping) or len(actions) != 1:
        raise XRayError(f'{place} must have one of {", ".join(_ACTIONS)}, as in {{ click = "#save" }}.')
    (action,) = actions
    for key, value in given.items():
        if key != action and (key != "text" or action not in _TAKE_TEXT):
            raise XRayError(f"{place} has the key {key[:50]!r}, which {action} does not take. Remove it.")
        if not _is_text(value):
            raise XRayError(f"In {place}, {key} must be one line of text in quotes, and not blank.")
        for other in set(re.findall(r"\{\w+\}", value)) - {gap}:
            raise XRayError(f"{place} has {other}, but only {gap} is filled in. Correct it.")
    step = Step(place, action, given[action].strip(), given.get("text", gap if action == "fill" else ""))
    _require_target(step.given(gap, "a"))
    return step


def _require_target(step: Step) -> None:
    if step.action == "open":
        if not _ADDRESS.fullmatch(step.target):
            raise XRayError(f"{step.place} opens no page. Give a path such as /delivery, or a whole address.")
        return
    try:
        LexborHTMLParser("").css_first(step.target)
    except SelectolaxError:
        raise XRayError(f"{step} has no CSS selector. Correct it.") from None


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value.isprintable() and 0 < len(value.strip()) <= LONGEST_TEXT


def _in_a_selector(value: str) -> str:
    """CSS takes such escapes in names and in quotes alike."""
    return re.sub(r"[^\w-]", lambda found: f"\\{ord(found[0]):06x}", value)
