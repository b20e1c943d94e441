"""How the pages were collected, as the report tells it. It names no account."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime

from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.model import USABLE_STATES

_BROWSER_NAME = ("program", "version")
_FAILURES = {
    "captcha": "robot check",
    "signed_out": "signed out",
    "consent": "consent page",
    "unrecognised": "page not recognised",
    "input_failed": "input did not arrive",
}


def dates(evidence: Evidence) -> str:
    days = [f"{day.day} {day:%B %Y}" for day in map(datetime.fromisoformat, evidence.span() or ())]
    return " to ".join(dict.fromkeys(days))


def browsers(result: Result) -> Iterator[str]:
    """Each browser that collected pages, with its settings."""
    for browser in result.study.browsers if result.study else ():
        name = " ".join(browser.get(key, "") for key in _BROWSER_NAME)
        settings = [f"{key.replace('_', ' ')}: {v}" for key, v in browser.items() if key not in _BROWSER_NAME]
        yield f"{name} ({'; '.join(settings)})"


def failures(result: Result) -> list[tuple[str, str]]:
    """What was not collected, as labels and amounts."""
    rows = [
        (
            "Accounts left out, as they have no data or were not collected like the others",
            f"{len(result.left_out):,}",
        )
    ]
    if result.study:
        collection = result.study.collection
        absent = Counter(
            result.inputs.get(cell["input"], cell["input"]) for cell in collection["inputs_absent"]
        )
        unread = {state: n for state, n in collection["pages"].items() if state not in USABLE_STATES}
        failed = _in_words(collection["failed_attempts"])
        rows += [
            ("Accounts paused, as at a robot check or a sign-in page", f"{len(collection['paused']):,}"),
            ("Inputs that failed to arrive in an account", _tally(absent)),
            ("Inputs whose arrival could not be checked", f"{collection['inputs_unsure']:,}"),
            ("Inputs still to be placed", f"{collection['inputs_pending']:,}"),
            ("Pages that could not be read", _tally(_in_words(unread))),
            ("Failed attempts, with those that later succeeded", _tally(failed)),
        ]
    return [(label, amount) for label, amount in rows if amount != "0"]


def _in_words(outcomes: Mapping[str, int]) -> Counter[str]:
    return Counter({_FAILURES.get(name, name.replace("_", " ")): n for name, n in outcomes.items()})


def _tally(counts: Counter[str], most: int = 8) -> str:
    parts = [f"{name}: {number:,}" for name, number in counts.most_common(most)]
    return f"{counts.total():,} ({'; '.join(parts)}{'; …' * (len(counts) > most)})" if counts else "0"
