"""What the report says about the audit as a whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import Row, standing
from xray_core.model import USABLE_STATES
from xray_core.report.sentences import is_proven, kind_of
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
    shown = [row for row in document["findings"] if row["confirmed"]]
    prices = sum(row["confirmed"] for row in document["prices"])
    things = [outputs_in_words(shown)] * bool(shown) + [counted(prices, "price")] * bool(prices)
    if not document["findings"] and not document["prices"]:
        return f"{place}, no output was seen, so nothing could be tested"
    if not things and (held := document["counts"]["held_back"] + document["counts"]["prices_held_back"]):
        return (
            f"{place}, {counted(held, 'difference')} could not be confirmed, "
            f"as something else may explain {'it' if held == 1 else 'them'}"
        )
    if not things:
        return f"{place}, no targeting{' or price difference' * bool(document['prices'])} was confirmed"
    # Only where XRay drew the placement itself is it known to be random, and the link known to be a cause.
    verb = "varied with" if document["source"] == "imported" else "depended on"
    subject = (", and " if " and " in things[0] else " and ").join(things)
    subject += "," * (", and " in subject)
    several = f"which {plural(document['input_kind'])} an account had"
    return f"{place}, {subject} {verb} {_only_input(document) or several}"


def dates(evidence: Evidence) -> str:
    if not (span := evidence.span()):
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
    confirmed = Counter(
        row["verdict"] if is_proven(row) else "unknown" for row in findings if row["confirmed"]
    )
    said = [] if confirmed else [public(document["advice"], document)]
    cause = _only_input(document) or f"certain {plural(document['input_kind'])}"
    if ways := [(confirmed[name], way) for name, way in _DIRECTIONS.items() if confirmed[name]]:
        (number, way), *other = ways
        also = "".join(f", and {n:,} {_were(n)} shown {other_way}" for n, other_way in other)
        first = f"{counted(number, 'output')} {_were(number)} shown {way}"
        said.append(f"Confirmed: {first} to accounts with {cause}{also}.")
    if unexplained := confirmed["unknown"]:
        said.append(
            f"For {counted(unexplained, 'output')}, a link to the inputs is confirmed, "
            "but not to which of them."
        )
    if leads := [row for row in findings if standing(row) == "likely"]:
        words = {"likely" if row["probability"] >= LIKELY else "possible" for row in leads}
        many = counted(len(leads), "more finding" if confirmed else "finding")
        said.append(f"{many} {_are(len(leads))} {' or '.join(sorted(words))}, but not confirmed.")
    if prices:
        said.append(price_tally(document))
    said += held_back(document)
    if rows := document.get("deletion"):
        tally = Counter(row["verdict"] for row in rows)
        parts = [fate.format(f"{tally[name]:,}") for name, fate in _FATES.items() if tally[name]]
        said.append(f"After inputs were deleted, targeting {'; it '.join(parts)}.")
    return said


def price_tally(document: Row) -> str:
    counts = document["counts"]
    kinds = (
        ("prices_confirmed", "{} confirmed to differ by input"),
        ("prices_held_back", "{} held back"),
        ("prices_varied", "{} seen to vary, with no link confirmed"),
        ("prices_same", "{} the same for all"),
    )
    parts = [words.format(f"{counts[key]:,} {_were(counts[key])}") for key, words in kinds if counts[key]]
    return f"Of {counted(len(document['prices']), 'price')} compared, {'; '.join(parts)}."


def held_back(document: Row) -> list[str]:
    """For each guard, what it held back and why."""
    said = []
    for table, noun in (("findings", "output"), ("prices", "price")):
        by_guard: dict[str, list[Row]] = {}
        for row in document[table]:
            if row["held_back"]:
                by_guard.setdefault(row["note"], []).append(row)
        for note, rows in by_guard.items():
            audiences = Counter(f"for accounts with {row['rule_text']}" for row in rows if row["rule"])
            whom, most = max(audiences.items(), key=lambda pair: pair[1], default=("", 0))
            part = f" {whom}" if most == len(rows) else f", {most:,} of them {whom}" if most else ""
            said.append(f"{counted(len(rows), noun)} differed{part}. {note}")
    return said


def further_notes(document: Row) -> list[str]:
    return [note for note in document["notes"] if note not in document["advice"]]


def public(words: str, document: Row) -> str:
    """A warning about a changed site goes on to quote the parser and the study's path. Cut that off."""
    for note in document["notes"]:
        if "`xray " in note:
            words = words.replace(note, note.partition(". ")[0] + ".")
    return words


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
