"""What is said about a deletion audit: what came of it, how long it waited, and what it left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.results.deletion import Deletion
from xray_core.analysis.results.result import Result
from xray_core.spelling import counted, duration, joined

_FATES = {
    "persists": "persisted for {}",
    "weakened": "weakened but persisted for {}",
    "stopped": "fell for {}, with no sign of persisting",
    "unknown": "could not be judged for {}",
}
_DAY = 86_400


def in_headline(result: Result) -> str:
    """That targeting persists matters most, however seldom."""
    if not result.deletion:
        return ""
    verdicts, tested = Counter(row.verdict for row in result.deletion), len(result.deletion)
    if lasted := verdicts["persists"] + verdicts["weakened"]:
        return f"After deletion, targeting persisted for {lasted:,} of {tested:,} tested"
    if verdicts["stopped"]:
        return f"After deletion, targeting fell for {verdicts['stopped']:,} of {tested:,} tested"
    return "What deletion changed could not be judged"


def outcome(result: Result) -> str:
    if not result.deletion:
        return "Inputs were deleted, but the accounts have not been visited since." * (
            result.deletion is not None
        )
    verdicts = Counter(row.verdict for row in result.deletion)
    parts = [fate.format(f"{verdicts[name]:,}") for name, fate in _FATES.items() if verdicts[name]]
    noun = "result" if result.dataset.has_text else "targeted output"
    return (
        f"Inputs were then deleted from half of the accounts that had them. Of "
        f"{counted(len(result.deletion), noun)} tested again, targeting {'; it '.join(parts)}."
    )


def limits(result: Result) -> str:
    if not (result.study and result.deletion):
        return ""
    wait = "The study does not record how long after the deletion the accounts were visited."
    if waited := result.study.waited_after_deletion:
        span = " to ".join(dict.fromkeys(map(_time, waited)))
        wait = (
            f"The accounts were visited {span} after the deletion, and the service may take longer to forget."
        )
    others = {
        "prices": bool(result.prices),
        "effects, such as shares and positions,": any(
            not EFFECTS[e].is_of_text for e in result.effects_tested
        ),
        "lengths, sums of money and the other results in the text": result.dataset.has_text,
        "outputs that were shown less": any(f.stated and f.verdict == "suppressed" for f in result.findings),
    }
    untested = joined([what for what, were_tested in others.items() if were_tested] or [""])
    return wait + f" {untested.capitalize()} were not tested again." * bool(untested)


def tally(deletions: Sequence[Deletion]) -> str:
    verdicts = Counter(deletion.verdict for deletion in deletions)
    parts = (f"{name} {verdicts[name]}" for name in ("stopped", "weakened", "persists", "unknown"))
    return f"Targeting after deletion: {', '.join(parts)}."


def _time(seconds: float) -> str:
    if seconds < 60:
        return "under a minute"
    return duration(seconds) if seconds < 2 * _DAY else f"{seconds / _DAY:,.1f} days"
