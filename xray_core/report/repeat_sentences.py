"""What is said of a result when a study is set beside its repeat."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from xray_core.analysis.measures.measure import titled
from xray_core.analysis.named.outcomes import effect_named
from xray_core.analysis.repeats.across import Seen
from xray_core.analysis.repeats.comparing import Fate, Repeated
from xray_core.spelling import capital, stated

FATES = {
    Fate.STOPPED: (
        "Stopped",
        "A test shows that each is smaller than it was, and the repeat has no sign of it. A faint trace is "
        "not ruled out, and nothing here shows why it stopped.",
    ),
    Fate.CHANGED: ("Changed in size", "A test shows that the size differs between the two studies."),
    Fate.NEW: (
        "New",
        "The repeat confirms each, and a test shows that the first study had less, with no sign of it.",
    ),
    Fate.HELD: (
        "Held",
        "The repeat confirms each again. No change of size was shown, though one is not ruled out.",
    ),
    Fate.UNSETTLED: (
        "Unsettled",
        "The repeat neither confirms these nor shows them to be smaller. Do not say that they stopped. More "
        "accounts in the repeat would help.",
    ),
    Fate.NEWLY_CONFIRMED: (
        "Confirmed only in the repeat",
        "The first study does not rule out that these were there already. Do not call them new.",
    ),
    Fate.UNTESTED: ("Not tested again", "The two studies cannot be compared on these."),
}
_SIZES = {"with": "inside", "without": "outside", "low": "low", "high": "high"}
COLUMNS = [
    *("verdict", "measure", "column", "value", "title", "rule", "rule_text"),
    *(f"{study}_{key}" for study in ("first", "second") for key in _SIZES),
    *("q_again", "q_change", "note"),
]
HOW_SIZED = (
    "Both studies were analysed with today's XRay. Sizes compare like with like, visit by visit, so they can "
    "differ from those in each study's own report. Only results with a proven cause are compared."
)


def tally(results: Sequence[Repeated]) -> str:
    if not results:
        return "Neither study confirmed a result with its cause, so there is nothing to compare."
    counts = Counter(each.fate for each in results)
    return (
        capital("; ".join(f"{FATES[fate][0].lower()}: {counts[fate]:,}" for fate in Fate if counts[fate]))
        + "."
    )


def subject(each: Repeated) -> str:
    claim, more = each.stated.claim, each.stated.direction > 0
    if claim.measure == "output":
        return f"{titled(claim)}, shown {'more' if more else 'less'}"
    if claim.measure == "price":
        return f"{titled(claim)}, {'dearer' if more else 'cheaper'}"
    return effect_named(claim.measure).subject(claim)


def evidence(each: Repeated) -> str:
    first, second = each.sides
    if isinstance(first, str) and isinstance(second, str):
        return (
            "Both studies confirm it, but it has no size to compare."
            if each.confirmed_there
            else "It has no size to compare."
        )
    said = [
        f"The first study {first}." if isinstance(first, str) else f"At first {_size(first)}.",
        f"The repeat {second}." if isinstance(second, str) else f"In the repeat {_size(second)}.",
    ]
    if each.fate in (Fate.STOPPED, Fate.CHANGED, Fate.NEW):
        said.append(f"For the change, q {stated(min(each.q_smaller, each.q_larger))}.")
    if each.fate is Fate.CHANGED and not each.is_there:
        said.append("Whether any of it is left is not settled.")
    if (
        isinstance(each.other, Seen)
        and each.other.never_shown
        and each.stated.claim.measure in ("output", "share")
    ):
        said.append(
            "Nobody was shown it at first, so it may not have been on offer."
            if each.of_the_repeat
            else "Nobody was shown it in the repeat, so it may be off the site, or have a new id."
        )
    return " ".join(said)


def as_row(each: Repeated) -> dict[str, Any]:
    claim, outcome = each.stated.claim, each.stated.outcome
    sizes = {
        f"{study}_{key}": getattr(seen.claim, name) if isinstance(seen, Seen) else None
        for study, seen in zip(("first", "second"), each.sides, strict=True)
        for key, name in _SIZES.items()
    }
    return {
        "verdict": str(each.fate),
        "measure": outcome.measure,
        "column": outcome.column,
        "value": outcome.subject,
        "title": claim.title,
        "rule": claim.rule.spelt_out,
        "rule_text": claim.rule.text,
        **sizes,
        "q_again": each.q_there,
        "q_change": min(each.q_smaller, each.q_larger),
        "note": evidence(each),
    }


def _size(seen: Seen) -> str:
    effect, claim = seen.found.effect, seen.claim
    inside, outside = effect.amounts(claim)
    of = " of the visits" * (claim.measure == "output")
    interval = "" if seen.never_shown else f" (difference {effect.interval(claim)})"
    return f"{inside}{of} against {outside}{interval}"
