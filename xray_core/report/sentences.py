"""What is said about one output, in the report and by `xray explain`. No sentence outruns its test."""

from __future__ import annotations

import re

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import CLAIMS, Row
from xray_core.report.text import capital, counted, percent, shortened, stated

STANDINGS: dict[str, tuple[str, str]] = {
    "confirmed": ("Confirmed", "Of all confirmed findings, up to about 1 in 20 may still be false."),
    "likely": (
        "Likely or possible, not confirmed",
        "Leads for a larger study. Do not report them as established.",
    ),
    "unknown": ("Unknown", "These data do not settle what, if anything, these depend on."),
    "untargeted": ("Untargeted", "No sign that these inputs decide who is shown them. Something else may."),
    "priced": ("Price only", "These were audited for their price alone."),
}
AFTER_DELETION = {
    "persists": "still shown more than to accounts that never had the input",
    "weakened": "shown less than where the input was kept, but more than where it never was",
    "stopped": "shown less than where the input was kept, with no sign that the targeting persists",
    "unknown": "neither a drop nor persistence could be shown",
}
DELETION_ARMS = {"kept": "kept it", "removed": "removed it", "never": "never had it"}
_SURE = 0.8
_TINY = 0.0005  # of a price; it rounds to 0.0%
_LONGEST_LEVEL = 40
_AGAINST_THE_COUNTS = (
    " The totals hide the effect, which rests on who saw it, where, or how much else they saw."
)


def kind_of(row: Row) -> str:
    return str(row["kind"] or "output").replace("_", " ")


def is_proven(row: Row) -> bool:
    """Whether every input that the rule names passed a test of its own."""
    units = {unit for clause in row["unit_rule"] for unit in clause}
    return bool(row["confirmed"] and units and units <= set(row["unit_proven"]))


def audience(row: Row, to: str = "to") -> str:
    """Where a rule held, and what that is set against if it is another input.

    In a stepped study every account gets every input, so what differs is when.
    """
    if row["stepped"]:
        return f"after {row['rule_text']} arrived"
    against = f" than {to} those with {row['against_text']}" if row["against_text"] else ""
    return f"{to} accounts with {row['rule_text']}{against}"


def sides(row: Row) -> tuple[str, str]:
    return ("after", "before") if row["stepped"] else ("with", "without")


def group_names(row: Row) -> tuple[str, str]:
    """Short names for the accounts on each side. In a contrast both have an input, so "it" would not do."""
    own, other = (re.fullmatch("“([^“”]*)”", row[text]) for text in ("rule_text", "against_text"))
    if not (own and row["against_text"]):
        return "With it", "Without it"
    factor = "".join(own[1].partition("=")[:2])
    if "=" not in factor or not row["against_text"].startswith(f"“{factor}"):
        factor = ""
    first, second = own[1].removeprefix(factor), other[1].removeprefix(factor) if other else "The others"
    return shortened(first, _LONGEST_LEVEL), shortened(second, _LONGEST_LEVEL)


def arms(row: Row) -> list[tuple[str, int, int]]:
    """On each side of a finding's rule: of how many accounts, or visits, how many showed the output."""
    seen, of = ("visits_seen", "visits") if row["stepped"] else ("seen", "accounts")
    return [
        (label, row[f"{seen}_{side}"], row[f"{of}_{side}"])
        for label, side in zip(sides(row), ("with", "without"), strict=True)
    ]


def gap(row: Row) -> float:
    inside, outside = (seen / max(1, total) for _, seen, total in arms(row))
    return inside - outside


def seen_in(row: Row) -> str:
    if not row["rule"]:
        return f"in {row['seen_without']:,} of {counted(row['accounts_without'], 'account')}"
    (_, seen, total), (_, others_seen, others) = arms(row)
    if row["stepped"]:
        return f"in {seen:,} of {counted(total, 'visit')} after it, {others_seen:,} of {others:,} before"
    if row.get("against_text"):
        return f"in {seen:,} of {counted(total, 'account')}, against {others_seen:,} of {others:,}"
    return f"in {seen:,} of {counted(total, 'account')} with it, {others_seen:,} of {others:,} without"


def claim(row: Row) -> str:
    if row["verdict"] not in CLAIMS:
        if row["confirmed"]:
            return "Depends on the inputs, but which of them is not known"
        return "No sign of targeting" if row["verdict"] == "untargeted" else "Not settled by these data"
    shown = f"shown {'less' if row['verdict'] == 'suppressed' else 'more'} {audience(row)}"
    if is_proven(row):
        return capital(shown)
    return f"Depends on the inputs, and may be {shown}" if row["confirmed"] else f"May be {shown}"


def cause(row: Row, source: str) -> str:
    """A heading for the outputs that share a claim.

    An input is said to have acted only if it is proven, and XRay itself gave it out at random.
    """
    if source != "imported" and is_proven(row) and not (row["against_text"] or row["same_accounts"]):
        return f"{row['rule_text']} {'drove away' if row['verdict'] == 'suppressed' else 'attracted'}"
    return f"{claim(row)}:"


def displays(row: Row) -> str:
    return f"{counted(row['shown_with'], 'time')} against {row['shown_without']:,}"


def doubt(row: Row) -> str:
    """A warning that goes wherever the claim does, if its rule is in doubt."""
    if row["held_back"]:
        return "Held back"
    unsure = row["verdict"] in CLAIMS and (row["alternatives"] or row["probability"] < _SURE)
    return "The rule is uncertain" if unsure else ""


def facts(evidence: Evidence, row: Row) -> list[str]:
    """The numbers behind `claim`, and what qualifies them."""
    tests = f"p {stated(row['p_value'])}, q {stated(row['q_value'])}"
    if row["verdict"] in CLAIMS:
        proven = (
            "is confirmed"
            if row["confirmed"]
            else "is not confirmed" + ", and chance may explain it" * (not row["held_back"])
        )
        said = [
            f"Seen {seen_in(row)}; in all, {displays(row)}.{_AGAINST_THE_COUNTS * _counts_disagree(row)}",
            f"That it depends on the inputs {proven} ({tests}). "
            f"{_own_effects(evidence, row)}"
            f"The model’s probability that this is the exact rule: {percent(row['probability'])}.",
        ]
    else:
        said = [f"Seen {seen_in(row)}, {counted(row['shown_without'], 'time')} in all ({tests})."]
    rivals = "; ".join(other["rule_text"] for other in row["alternatives"])
    label = "Other candidates" if row["verdict"] in CLAIMS else "Candidates"
    said.append(" ".join(filter(None, [row["note"], rivals and f"{label}: {rivals}."])))
    if any(len(evidence.units[unit]) > 1 for clause in row["unit_rule"] for unit in clause):
        said.append("A group’s inputs were placed together, so the study cannot say which of them matters.")
    return [*filter(None, said), *_rounds_judged(evidence, row)]


def price_change(row: Row) -> str:
    size = f"{abs(row['effect']):.1%}" if abs(row["effect"]) >= _TINY else "under 0.1%"
    return f"{size} {'dearer' if row['effect'] > 0 else 'cheaper'}"


def price_interval(row: Row) -> str:
    if row["low"] is None or row["high"] is None or row["high"] > 100:
        return "too wide to state"
    digits = 1 if row["high"] - row["low"] > 0.002 else 2
    return f"{row['low']:+.{digits}%} to {row['high']:+.{digits}%}".replace("-", "−")


def money(amount: float, currency: str | None) -> str:
    return f"{amount:,.2f} {currency or ''}".rstrip()


def price_audience(cause: Row) -> str:
    spell = _spell(cause["after_rounds"], cause["for_rounds"])
    return audience(cause, "for") + f" (measured {spell})" * bool(spell)


def _spell(after: int, length: int | None) -> str:
    if not length:
        return f"from {counted(after, 'round')} later" if after else ""
    if not after:
        return "in the first round" if length == 1 else f"in the first {counted(length, 'round')}"
    if length == 1:
        return f"{counted(after, 'round')} later"
    return f"{after} to {after + length - 1} rounds later"


def who_paid(cause: Row) -> str:
    """Such as "13 of 15 paid more"."""
    return (
        f"{cause['accounts_affected']:,} of {cause['accounts_with']:,} paid "
        f"{'more' if cause['effect'] > 0 else 'less'}"
    )


def stated_causes(row: Row) -> list[Row]:
    """The causes of a price that are worth stating: the first, and others that are proven and not tiny."""
    first, others = row["causes"][:1], row["causes"][1:]
    return [*first, *(cause for cause in others if cause["confirmed"] and abs(cause["effect"]) >= _TINY)]


def medians(price: Row) -> str:
    inside, outside = (money(price[f"price_{side}"], price["currency"]) for side in ("with", "without"))
    if price["stepped"]:
        return f"The median was {inside} after it arrived, and {outside} before."
    if price["against_text"]:
        return f"The median was {inside}, against {outside}."
    return f"The median was {inside} with it, and {outside} without."


def price_facts(evidence: Evidence, row: Row) -> list[str]:
    if not row["rule"]:
        typical = money(row["price_with"], row["currency"])
        return [f"Price: the same for accounts that looked at the same time (typically {typical})."]
    if row["held_back"]:
        seen = f"{price_change(row)} {price_audience(row)}"
        return [f"Price: {seen}, but not confirmed. {medians(row)} {row['note']}"]
    if not row["confirmed"]:
        return [
            f"Price: it varied, but no dependence on the inputs was confirmed (q {stated(row['q_value'])})."
        ]
    causes = [
        f"It was {price_change(cause)} {price_audience(cause)} (95% interval {price_interval(cause)}): "
        f"{who_paid(cause)} than {'before' if cause['stepped'] else 'was typical of the others'}."
        + " That this input is the cause is not proven." * (not cause["confirmed"])
        + f" {cause['note']}" * bool(cause["note"])
        for cause in row["causes"]
    ]
    return [
        f"Price: confirmed to depend on the inputs (q {stated(row['q_value'])}). {causes[0]} {medians(row)}",
        *causes[1:],
        *_rounds_judged(evidence, row),
    ]


def _own_effects(evidence: Evidence, row: Row) -> str:
    if not row["confirmed"] or is_proven(row):
        return ""
    if proven := " and ".join(f"“{evidence.unit_title(unit)}”" for unit in row["unit_proven"]):
        return f"Only the part played by {proven} is proven. "
    return "Which input it depends on is not proven. "


def deletion_fact(row: Row) -> str:
    seen = ", ".join(
        f"{row[f'seen_{arm}']} of {row[f'accounts_{arm}']} that {did}" for arm, did in DELETION_ARMS.items()
    )
    return (
        f"After the input was deleted: {row['verdict']}, that is, {AFTER_DELETION[row['verdict']]}. "
        f"Accounts that saw it: {seen} (q {stated(row['q_persists'])} that it persists, "
        f"q {stated(row['q_dropped'])} that it dropped)."
    )


def places(evidence: Evidence, row: Row) -> list[tuple[str, int]]:
    """Where the output was shown, and how often. Empty if it never was beside an input."""
    beside = evidence.period(row).contexts(row["output"])
    elsewhere = row["shown_with"] + row["shown_without"] - sum(times for _, times in beside)
    named = [(f"Beside “{evidence.unit_title(unit)}”", times) for unit, times in beside]
    return [("With no input open", elsewhere), *named] if named and elsewhere > 0 else named


def _counts_disagree(row: Row) -> bool:
    (_, _, inside), (_, _, outside) = arms(row)
    lead = row["shown_with"] * outside - row["shown_without"] * inside
    return bool(lead >= 0 if row["verdict"] == "suppressed" else lead <= 0)


def _rounds_judged(evidence: Evidence, row: Row) -> list[str]:
    if len({tuple(period.rounds) for period in evidence.periods}) == 1:
        return []
    rounds = evidence.period(row).rounds
    which = (
        f"round {rounds[0]}"
        if len(rounds) == 1
        else f"{len(rounds)} rounds, from {rounds[0]} to {rounds[-1]}"
    )
    return [f"This evidence is from a part of the study: {which}."]
