"""What is said about one output, in the report and by `xray explain`. No sentence outruns its test."""

from __future__ import annotations

import re

from xray_core.analysis.claim import Finding, PriceClaim
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.analysis.measures.price import PRICE, money
from xray_core.analysis.results.deletion import Deletion
from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.rule import Rule
from xray_core.report.price_differences import about_one
from xray_core.spelling import counted, grouped, percent, shortened, stated

AFTER_DELETION = {
    "persists": "still shown more than to accounts that never had the input",
    "weakened": "shown less than where the input was kept, but more than where it never was",
    "stopped": "shown less than where the input was kept, with no sign that the targeting persists",
    "unknown": "neither a drop nor persistence could be shown",
}
DELETION_ARMS = {"kept": "kept it", "removed": "removed it", "never": "never had it"}
_SURE = 0.8
_LONGEST_LEVEL = 100
_MOST_VALUES = 4
_AGAINST_THE_COUNTS = (
    " The totals hide the effect, which rests on who saw it, where, or how much else they saw."
)


def group_names(rule: Rule) -> tuple[str, str]:
    """Short names for the accounts on each side. In a contrast both have an input, so "it" would not do."""
    own, other = (re.fullmatch("“([^“”]*)”", text) for text in (rule.text, rule.against_text))
    if not (own and rule.against_text):
        return "With it", "Without it"
    factor = "".join(own[1].partition("=")[:2])
    if "=" not in factor or not rule.against_text.startswith(f"“{factor}"):
        factor = ""
    first, second = own[1].removeprefix(factor), other[1].removeprefix(factor) if other else "The others"
    return shortened(first, _LONGEST_LEVEL), shortened(second, _LONGEST_LEVEL)


def doubt(finding: Finding) -> str:
    """A warning that goes wherever the claim does, if its rule is in doubt."""
    unsure = finding.names_a_cause and (finding.alternatives or finding.probability < _SURE)
    return "The rule is uncertain" if unsure else ""


def facts(evidence: Evidence, finding: Finding) -> list[str]:
    """The numbers behind a verdict, and what qualifies them."""
    tests, seen = f"p {stated(finding.p)}, q {stated(finding.q)}", PRESENCE.seen_in(finding)
    if finding.names_a_cause:
        proven = "is confirmed" if finding.confirmed else "is not confirmed"
        said = [
            f"Seen {seen}; in all, "
            f"{PRESENCE.displays(finding)}.{_AGAINST_THE_COUNTS * _counts_disagree(finding)}",
            f"That it depends on the inputs {proven}{', and chance may explain it' * (not finding.passed)} "
            f"({tests}). {_own_effects(evidence, finding)}"
            f"The model’s probability that this is the exact rule: {percent(finding.probability)}.",
        ]
    else:
        said = [f"Seen {seen}, {counted(finding.sightings[1].times, 'time')} in all ({tests})."]
    rivals = "; ".join(rule.text for rule in finding.alternatives)
    label = "Other candidates" if finding.names_a_cause else "Candidates"
    said.append(" ".join(filter(None, [finding.explanation, rivals and f"{label}: {rivals}."])))
    if any(len(evidence.units[unit]) > 1 for unit in finding.rule.units):
        said.append("A group’s inputs were placed together, so the study cannot say which of them matters.")
    return [*filter(None, said), *_rounds_judged(evidence, finding)]


def price_facts(evidence: Evidence, price: PriceClaim) -> list[str]:
    if not price.varied:
        typical = money(price.inside, price.currency)
        same = f"Price: the same for accounts that looked at the same time (typically {typical})."
        return [f"{same} {about_one(price)}".rstrip()]
    if price.held_back:
        seen = f"{PRICE.change(price)} {PRICE.audience(price)}"
        return [f"Price: {seen}, but not confirmed. {PRICE.medians(price)} {price.note}"]
    if not price.confirmed:
        tested = f", but no dependence on the inputs was confirmed (q {stated(price.q)})" * bool(price.rule)
        return [f"Price: it varied{tested}. {about_one(price)} {price.note}".rstrip()]
    first, *further = (
        f"It was {PRICE.change(cause)} {PRICE.audience(cause)} (95% interval {PRICE.interval(cause)}): "
        f"{PRICE.who_paid(cause)} than {cause.rule.usual}."
        + " That this input is the cause is not proven." * (not cause.is_proven)
        + f" {cause.note}" * bool(cause.note)
        for cause in price.causes
    )
    opening = f"Price: confirmed to depend on the inputs (q {stated(price.q)})."
    return [
        f"{opening} {first} {PRICE.medians(price)}",
        *further,
        *filter(None, [about_one(price)]),
        *_rounds_judged(evidence, price),
    ]


def deletion_fact(deletion: Deletion) -> str:
    seen = ", ".join(f"{saw} of {of} that {DELETION_ARMS[arm]}" for arm, (saw, of) in deletion.arms.items())
    return (
        f"After the input was deleted: {deletion.verdict}, that is, {AFTER_DELETION[deletion.verdict]}. "
        f"Accounts that saw it: {seen} (q {stated(deletion.q_persists)} that it persists, "
        f"q {stated(deletion.q_dropped)} that it dropped)."
    )


def kinds(evidence: Evidence, output: str) -> list[str]:
    """Such as "Advertiser: Acme"."""
    said = []
    for pairs in grouped(evidence.kinds(output), lambda pair: pair[0]):
        values = [shortened(value, 60) for _, value in pairs[:_MOST_VALUES]]
        more = f" and {len(pairs) - len(values):,} more" * (len(pairs) > len(values))
        said.append(f"{pairs[0][0].capitalize()}: {'; '.join(values)}{more}.")
    return said


def places(evidence: Evidence, finding: Finding) -> list[tuple[str, int]]:
    """Where the output was shown, and how often. Empty if it never was beside an input."""
    beside = evidence.period(finding).contexts(finding.subject)
    elsewhere = sum(side.times for side in finding.sightings) - sum(times for _, times in beside)
    named = [(f"Beside “{evidence.unit_title(unit)}”", times) for unit, times in beside]
    return [("With no input open", elsewhere), *named] if named and elsewhere > 0 else named


def _own_effects(evidence: Evidence, finding: Finding) -> str:
    if not finding.confirmed or finding.is_proven:
        return ""
    if proven := " and ".join(f"“{evidence.unit_title(unit)}”" for unit in finding.proven):
        return f"Only the part played by {proven} is proven. "
    return "Which input it depends on is not proven. "


def _counts_disagree(finding: Finding) -> bool:
    inside, outside = finding.sightings
    lead = inside.times * outside.visits - outside.times * inside.visits
    return lead >= 0 if finding.verdict == "suppressed" else lead <= 0


def _rounds_judged(evidence: Evidence, claim: Finding | PriceClaim) -> list[str]:
    if len({tuple(period.rounds) for period in evidence.periods}) == 1:
        return []
    first, *later = evidence.period(claim).rounds
    which = f"{1 + len(later)} rounds, from {first} to {later[-1]}" if later else f"round {first}"
    return [f"This evidence is from a part of the study: {which}."]
