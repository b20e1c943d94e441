"""What is said of a result when a study is set beside its repeat."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import inf, isfinite
from typing import Any

from xray_core.analysis.measures.measure import Scale, titled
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
        "The repeat neither confirms these nor shows that they stopped. Do not say that they stopped. More "
        "accounts in the repeat would help.",
    ),
    Fate.NEWLY_CONFIRMED: (
        "Confirmed only in the repeat",
        "The first study does not rule out that these were there already. Do not call them new.",
    ),
    Fate.UNTESTED: ("Not tested again", "The two studies cannot be compared on these."),
}
_SIZES = ("size", "low", "high")
COLUMNS = [
    *("verdict", "measure", "column", "value", "title", "rule", "rule_text"),
    *(f"{study}_{key}" for study in ("first", "second") for key in _SIZES),
    *("q_again", "q_change", "note"),
]
HOW_SIZED = (
    "Both studies were analysed with today's XRay, and only results that name their input are compared. A "
    "difference is between what accounts with the input were shown and what they would have been without, so "
    "it need not be the figure in a study's own report. For an output, it is in points of the share of "
    "visits."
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
        said.append(f"For the change, q {stated(each.q_change)}.")
    if each.fate in (Fate.UNSETTLED, Fate.NEWLY_CONFIRMED) and not (each.is_firm or each.is_there):
        said.append("It was among the weaker findings, and may have been false.")
    if each.fate is Fate.CHANGED and not each.is_there:
        said.append("Whether any of it is left is not settled.")
    if (
        isinstance(each.other, Seen)
        and each.other.never_shown
        and each.stated.claim.measure in ("output", "share")
    ):
        said.append(
            "It may not have been on offer at first."
            if each.of_the_repeat
            else "It may be off the site altogether, or have a new id."
        )
    return " ".join(said)


def as_row(each: Repeated) -> dict[str, Any]:
    claim, outcome = each.stated.claim, each.stated.outcome
    sizes = {
        f"{study}_{key}": value if isfinite(value) else None
        for study, seen in zip(("first", "second"), each.sides, strict=True)
        for key, value in zip(_SIZES, seen.sizes if isinstance(seen, Seen) else (inf,) * 3, strict=True)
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
        "q_again": each.q_again,
        "q_change": each.q_change,
        "note": evidence(each),
    }


def _size(seen: Seen) -> str:
    size, low, high = seen.sizes
    if seen.never_shown:
        return "it never appeared"
    unit = " points" * (seen.found.effect.scale is Scale.SHARE)
    ends = _spelt(seen, low), _spelt(seen, high)
    interval = f" (95% interval {ends[0]} to {ends[1]})" if isfinite(high) and ends[0] != ends[1] else ""
    return f"the difference was {_spelt(seen, size)}{unit}{interval}"


def _spelt(seen: Seen, size: float) -> str:
    scale = seen.found.effect.scale
    if scale is Scale.SHARE:
        spelt = f"{100 * min(1, max(-1, size)):+z.1f}"
    else:
        spelt = f"{size:+z.1%}" if scale is Scale.CHANGE else f"{size:+z,.2f}"
    return spelt.replace("-", "−")
