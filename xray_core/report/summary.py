"""What the report says about the audit as a whole."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.record import SANDBOX
from xray_core.analysis.result_rows import Row, standing
from xray_core.model import USABLE_STATES
from xray_core.report import effect_sentences
from xray_core.report.sentences import is_proven, kind_of
from xray_core.report.text import LIKELY, counted, joined, plural, were

_DIRECTIONS = {"targeted": "more", "suppressed": "less"}
_HELD_BACK = {"held_back": "output", "prices_held_back": "price", "effects_held_back": "measure"}
_BROWSER_NAME = ("program", "version")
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
    return f"{len(rows):,} {joined([plural(kind) for kind in kinds])}"


def given_inputs(document: Row) -> list[Row]:
    """Those that are not a level of a varied factor."""
    levels = {f"{name}={level}" for name, each in document["factors"].items() for level in each}
    return [item for item in document["inputs"] if item["id"] not in levels]


def anything_confirmed(document: Row) -> bool:
    return any(document["counts"][name] for name in ("confirmed", "prices_confirmed", "effects_confirmed"))


def anything_held_back(document: Row) -> bool:
    return any(document["counts"][name] for name in _HELD_BACK)


def is_simulated(document: Row) -> bool:
    """A sandbox study, or an export of one."""
    return document["source"] == "sandbox" or SANDBOX in document["caveats"]


def headline(document: Row) -> str:
    place = {
        "sandbox": f"In a simulation of {document['title']}",
        "live": f"On {document['title']}",
        "imported": f"In the {'simulated ' * is_simulated(document)}data set “{document['title']}”",
    }[document["source"]]
    if things := _confirmed_things(document):
        # Only where XRay drew the placement itself is it known to be random, and the link to be a cause.
        verb = "varied with" if document["source"] == "imported" else "depended on"
        awkward = len(things) == 2 and " and " in things[0]
        subject = f"{things[0]}, and {things[1]}," if awkward else joined(things)
        return f"{place}, {subject} {verb} {_only_input(document) or _causes(document)}"
    counts = document["counts"]
    if held := [counted(counts[key], noun) for key, noun in _HELD_BACK.items() if counts[key]]:
        return f"{place}, {joined(held)} differed, but something other than the inputs may explain that"
    if not (document["findings"] or document["prices"] or document["effects_tested"]):
        return f"{place}, no output was seen, so nothing could be tested"
    return f"{place}, no targeting{' or price difference' * bool(document['prices'])} was confirmed"


def _confirmed_things(document: Row) -> list[str]:
    shown, prices = (
        [row for row in document["findings"] if row["confirmed"]],
        document["counts"]["prices_confirmed"],
    )
    effects = [row for row in document["effects"] if row["confirmed"]]
    measures = {row["measure"] for row in effects}
    feed = [word for name, word in (("share", "mix"), ("rank", "order")) if name in measures]
    means = sorted({row["column"] for row in effects if row["measure"] == "mean"})
    things = [
        outputs_in_words(shown) * bool(shown),
        counted(prices, "price") if prices else "prices as a whole" * ("basket" in measures),
        f"the {' and '.join(feed)} of what was shown" * bool(feed),
        f"the average {' and '.join(means[:3])}" * bool(means),
    ]
    return list(filter(None, things)) or ["the pages as a whole"] * bool(effects)


def _causes(document: Row) -> str:
    """The factors that the confirmed results name, and the other inputs together."""
    rows = [row for table in ("findings", "prices", "effects") for row in document[table] if row["confirmed"]]
    rules = [
        each.get("unit_rule", [[each.get("input")]]) for row in rows for each in row.get("causes", [row])
    ]
    factors = set(document["factors"])
    if document["source"] == "imported":
        prefixes = Counter(item["id"].partition("=")[0] for item in document["inputs"] if "=" in item["id"])
        factors |= {
            name for name, levels in prefixes.items() if levels > 1 and re.fullmatch(r"[\w -]+", name)
        }
    named = {unit.partition("=")[0] for rule in rules for clause in rule for unit in clause}
    kinds = plural(document["input_kind"])
    had = "had been given" if document["design"] == "stepped" else "had"
    if all(item["id"].partition("=")[0] in factors for item in document["inputs"]) and len(factors) == 1:
        named = factors  # there is nothing else that a result with no rule could depend on
    elif not (named & factors and all(rules)):
        return f"which {kinds} an account {had}" if not factors else "the inputs"
    if document["source"] == "imported":
        varied = joined([f"“{name}”" for name in sorted(named & factors)])
    else:
        varied = f"the visitor’s {joined(sorted(named & factors))}"
    return varied + f" or which {kinds} an account {had}" * bool(named - factors)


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
    said, rounds = [], counted(len(document["rounds_used"]), "round")
    given = counted(len(given_inputs(document)), document["input_kind"])
    if stepped := document["design"] == "stepped":
        said.append(
            f"The inputs were {given}. Each was given to each of {accounts}, in a round drawn at random."
        )
    elif given_inputs(document):
        said.append(f"Each of {accounts} got a random selection from {given}: the inputs.")
    if factors := factors_in_words(document):
        said.append(f"{'Each account' if said else f'Each of {accounts}'} was assigned at random: {factors}.")
    compared = (
        "Visits after each input arrived were then compared with those before."
        if stepped
        else "Accounts with each input were then compared with those without."
    )
    return [*said, f"In {rounds} of visits they were shown {seen}: the outputs. {compared}"]


def factors_in_words(document: Row) -> str:
    return "; ".join(f"{name} ({' or '.join(levels)})" for name, levels in document["factors"].items())


def browsers_in_words(document: Row) -> list[str]:
    """Each browser that collected pages, with its settings."""
    said = []
    for browser in document.get("browsers", ()):
        name = " ".join(browser.get(key, "") for key in _BROWSER_NAME)
        settings = [f"{key.replace('_', ' ')}: {v}" for key, v in browser.items() if key not in _BROWSER_NAME]
        said.append(f"{name} ({'; '.join(settings)})")
    return said


def what_was_found(document: Row) -> list[str]:
    findings, prices = document["findings"], document["prices"]
    confirmed = Counter(
        row["verdict"] if is_proven(row) else "unknown" for row in findings if row["confirmed"]
    )
    said = []
    if not confirmed and (anything_confirmed(document) or anything_held_back(document)):
        said.append("No single output was confirmed to be shown more, or less. See the notes on this study.")
    elif not confirmed:
        said.append(public(document["advice"], document))
    cause = (
        _only_input(document)
        or f"certain {'inputs' if document['factors'] else plural(document['input_kind'])}"
    )
    if ways := [(confirmed[name], way) for name, way in _DIRECTIONS.items() if confirmed[name]]:
        (number, way), *other = ways
        also = "".join(f", and {n:,} {were(n)} shown {other_way}" for n, other_way in other)
        first = f"{counted(number, 'output')} {were(number)} shown {way}"
        ways_given = {row["stepped"] for row in findings if is_proven(row)}
        whom = [
            f"after {cause} arrived" if each else f"to accounts with {cause}" for each in sorted(ways_given)
        ]
        said.append(f"Confirmed: {first} {' or '.join(whom)}{also}.")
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
    said += filter(None, [effect_sentences.tally(document)])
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
        ("prices_same", "{} the same for all who looked at the same time"),
    )
    parts = [words.format(f"{counts[key]:,} {were(counts[key])}") for key, words in kinds if counts[key]]
    return f"Of {counted(len(document['prices']), 'price')} compared, {'; '.join(parts)}."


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
            ("Inputs whose arrival could not be checked", f"{collection['inputs_unsure']:,}"),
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


def _are(number: int) -> str:
    return "is" if number == 1 else "are"
