"""What the report says about the audit as a whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import Row
from xray_core.model import USABLE_STATES
from xray_core.report.sentences import kind_of, standing
from xray_core.report.text import LIKELY, counted

_DIRECTIONS = {"targeted": "more", "suppressed": "less"}
_FATES = {
    "persists": "persisted for {}",
    "weakened": "weakened but persisted for {}",
    "stopped": "fell for {}, with no sign of persisting",
    "unknown": "could not be judged for {}",
}
_FAILURES = {
    "captcha": "robot check",
    "signed_out": "signed out",
    "consent": "consent page",
    "unrecognised": "page not recognised",
    "input_failed": "input did not arrive",
}


def outputs_in_words(rows: Sequence[Row]) -> str:
    """Such as "58 ads and recommendations"."""
    kinds = sorted({kind_of(row) for row in rows}) or ["output"]
    if len(kinds) == 1 or "output" in kinds:
        return counted(len(rows), kinds[0] if len(kinds) == 1 else "output")
    return f"{len(rows):,} {_joined([plural(kind) for kind in kinds])}"


def plural(noun: str) -> str:
    return counted(2, noun).removeprefix("2 ")


def headline(document: Row) -> str:
    place = {
        "sandbox": f"In a simulation of {document['title']}",
        "live": f"On {document['title']}",
        "imported": f"In the data set “{document['title']}”",
    }[document["source"]]
    tied = [row for row in document["findings"] if row["confirmed"]]
    shown = [row for row in tied if standing(row) == "confirmed"] or tied
    prices = sum(row["confirmed"] for row in document["prices"])
    things = [outputs_in_words(shown)] * bool(shown) + [counted(prices, "price")] * bool(prices)
    if not document["findings"] and not document["prices"]:
        return f"{place}, no output was seen, so nothing could be tested"
    if not things:
        return f"{place}, no targeting{' or price difference' * bool(document['prices'])} was confirmed"
    # Only where XRay drew the placement itself is it known to be random, and the link known to be a cause.
    verb = "varied with" if document["source"] == "imported" else "depended on"
    subject = (", and " if " and " in things[0] else " and ").join(things)
    subject += "," * (", and " in subject)
    several = f"which {plural(document['input_kind'])} an account had"
    return f"{place}, {subject} {verb} {_only_input(document) or several}"


def dates(evidence: Evidence) -> str:
    if not (span := evidence.periods[0].span()):
        return ""
    days = [f"{day.day} {day:%B %Y}" for day in map(datetime.fromisoformat, span)]
    return " to ".join(dict.fromkeys(days))


def what_was_audited(document: Row) -> list[str]:
    accounts = counted(
        document["accounts_used"], "account" if document["source"] == "imported" else "test account"
    )
    inputs = counted(len(document["inputs"]), document["input_kind"])
    seen = outputs_in_words(document["findings"])
    if document["source"] == "imported":
        return [
            f"Records of {accounts} and {', '.join(filter(None, [inputs, _only_input(document)]))}. "
            "An input is something that an account had or did.",
            f"Between them, the accounts were shown {seen}, such as ads or products.",
        ]
    return [
        f"Each of {accounts} got a random selection from {inputs}: the inputs.",
        f"In {counted(len(document['rounds_used']), 'round')} of visits they were shown {seen}: the outputs. "
        "Accounts with each input were then compared with those without.",
    ]


def what_was_found(document: Row) -> list[str]:
    findings, prices = document["findings"], document["prices"]
    confirmed = Counter(row["verdict"] for row in findings if row["confirmed"])
    differing = sum(row["confirmed"] for row in prices)
    said = [] if confirmed else [_nothing(document, differing)]
    cause = _only_input(document) or f"certain {plural(document['input_kind'])}"
    if ways := [(confirmed[name], way) for name, way in _DIRECTIONS.items() if confirmed[name]]:
        (number, way), *other = ways
        also = "".join(f", and {n:,} {_were(n)} shown {other_way}" for n, other_way in other)
        first = f"{counted(number, 'output')} {_were(number)} shown {way}"
        said.append(f"Confirmed: {first} to accounts with {cause}{also}.")
    if unexplained := confirmed["unknown"]:
        said.append(f"For {counted(unexplained, 'output')}, a link is confirmed but no rule explains it.")
    if leads := [row for row in findings if standing(row) == "likely"]:
        words = {"likely" if row["probability"] >= LIKELY else "possible" for row in leads}
        many = counted(len(leads), "more finding" if confirmed else "finding")
        said.append(f"{many} {_are(len(leads))} {' or '.join(sorted(words))}, but not confirmed.")
    if prices:
        compared = f"Of {counted(len(prices), 'price')} compared"
        said.append(f"{compared}, {differing or 'none'} {_were(differing)} confirmed to differ by input.")
    if rows := document.get("deletion"):
        tally = Counter(row["verdict"] for row in rows)
        parts = [fate.format(f"{tally[name]:,}") for name, fate in _FATES.items() if tally[name]]
        said.append(f"After inputs were deleted, targeting {'; it '.join(parts)}.")
    return said


def notes(document: Row) -> list[str]:
    # A warning about a changed site goes on to quote the parser and the study's path.
    return [note.partition(". ")[0] + "." if "`xray " in note else note for note in document["notes"]]


def failures(document: Row) -> list[tuple[str, str]]:
    """What was not collected, as labels and amounts. It names no account."""
    left_out = len(document["accounts_left_out"])
    rows = [("Accounts left out, as not collected like the others", f"{left_out:,}")]
    if collection := document.get("collection"):
        titles = {item["id"]: item["title"] for item in document["inputs"]}
        absent = Counter(titles.get(cell["input"], cell["input"]) for cell in collection["inputs_absent"])
        unread = {state: n for state, n in collection["pages"].items() if state not in USABLE_STATES}
        rows += [
            ("Accounts paused, as at a robot check or a sign-in page", f"{len(collection['paused']):,}"),
            ("Inputs that failed to arrive in an account", _tally(absent)),
            ("Inputs still to be placed", f"{collection['inputs_pending']:,}"),
            ("Pages that could not be read", _tally(_in_words(unread))),
            (
                "Failed attempts, with those that later succeeded",
                _tally(_in_words(collection["failed_attempts"])),
            ),
        ]
    return [(label, amount) for label, amount in rows if amount != "0"]


def _only_input(document: Row) -> str:
    inputs = document["inputs"]
    return f"“{inputs[0]['title']}”" if len(inputs) == 1 else ""


def _nothing(document: Row, prices_differ: int) -> str:
    if not document["findings"]:
        return "No ad or other output was seen. The service showed none, or collection does not work."
    said = strength(document)
    return f"Apart from the prices, {said[0].lower()}{said[1:]}" if prices_differ else said


def _in_words(outcomes: dict[str, int]) -> Counter[str]:
    return Counter({_FAILURES.get(name, name.replace("_", " ")): n for name, n in outcomes.items()})


def _tally(counts: Counter[str], most: int = 8) -> str:
    parts = [f"{name}: {number:,}" for name, number in counts.most_common(most)] + ["…"] * (
        len(counts) > most
    )
    return f"{counts.total():,} ({'; '.join(parts)})" if counts else "0"


def _joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _were(number: int) -> str:
    return "was" if number <= 1 else "were"


def _are(number: int) -> str:
    return "is" if number == 1 else "are"


def strength(document: Row) -> str:
    """What "nothing confirmed" rules out."""
    if document["detectable_coverage"] is None:
        return "Nothing was confirmed, but a study this small could hardly confirm anything."
    return (
        "Nothing was confirmed. This study would probably have confirmed an output shown to "
        f"{document['detectable_coverage']:.0%} or more of the accounts with an input, and rarely to others."
    )
