"""What is said about one output, in the report and by `xray explain`. No sentence outruns its test."""

from __future__ import annotations

from typing import Literal

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import CLAIMS, Row
from xray_core.report.text import chance, counted, percent

Standing = Literal["confirmed", "likely", "unknown", "untargeted", "priced"]

STANDINGS: dict[Standing, tuple[str, str]] = {
    "confirmed": ("Confirmed", "Of all confirmed findings, up to about 1 in 20 may still be false."),
    "likely": (
        "Likely or possible, not confirmed",
        "Leads for a larger study. Do not report them as established.",
    ),
    "unknown": ("Unknown", "These data do not settle what, if anything, these depend on."),
    "untargeted": ("Untargeted", "No sign of depending on these inputs. They may depend on something else."),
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
_AGAINST_THE_COUNTS = (
    " The totals hide the effect, which rests on who saw it, where, or how much else they saw."
)


def standing(row: Row) -> Standing:
    if row["verdict"] in CLAIMS:
        return "confirmed" if row["confirmed"] else "likely"
    return "untargeted" if row["verdict"] == "untargeted" else "unknown"


def kind_of(row: Row) -> str:
    return str(row["kind"] or "output").replace("_", " ")


def claim(row: Row) -> str:
    if row["verdict"] not in CLAIMS:
        if row["confirmed"]:
            return "Depends on the inputs, but which of them is not known"
        return "No sign of targeting" if row["verdict"] == "untargeted" else "Not settled by these data"
    direction = "less" if row["verdict"] == "suppressed" else "more"
    return (
        f"{'Shown' if row['confirmed'] else 'May be shown'} {direction} to accounts with {row['rule_text']}"
    )


def displays(row: Row) -> str:
    return f"{counted(row['shown_with'], 'time')} against {row['shown_without']:,}"


def doubt(row: Row) -> str:
    """A warning that goes wherever the claim does, if its rule is in doubt."""
    unsure = row["verdict"] in CLAIMS and (row["alternatives"] or row["probability"] < _SURE)
    return "The rule is uncertain" if unsure else ""


def facts(evidence: Evidence, row: Row) -> list[str]:
    """The numbers behind `claim`, and what qualifies them."""
    tests = f"p {_is(row['p_value'])}, q {_is(row['q_value'])}"
    if row["verdict"] in CLAIMS:
        proven = "is confirmed" if row["confirmed"] else "is not confirmed, and chance may explain it"
        said = [
            f"Seen {seen_in(row)}; in all, {displays(row)}.{_AGAINST_THE_COUNTS * _counts_disagree(row)}",
            f"That it depends on the inputs {proven} ({tests}). "
            f"The model’s probability that this is the exact rule: {percent(row['probability'])}.",
        ]
    else:
        said = [
            f"Seen in {row['seen_without']:,} of {counted(row['accounts_without'], 'account')}, "
            f"{counted(row['shown_without'], 'time')} in all ({tests})."
        ]
    rivals = "; ".join(other["rule_text"] for other in row["alternatives"])
    label = "Other candidates" if row["verdict"] in CLAIMS else "Candidates"
    said.append(" ".join(filter(None, [row["note"], rivals and f"{label}: {rivals}."])))
    if any(len(evidence.units[unit]) > 1 for clause in row["unit_rule"] for unit in clause):
        said.append("A group’s inputs were placed together, so the study cannot say which of them matters.")
    return [*filter(None, said), *_rounds_judged(evidence, row)]


def price_change(row: Row) -> str:
    size = f"{abs(row['effect']):.1%}" if abs(row["effect"]) >= 0.0005 else "under 0.1%"
    return f"{size} {'dearer' if row['effect'] > 0 else 'cheaper'}"


def price_interval(row: Row) -> str:
    if row["low"] is None or row["high"] is None or row["high"] > 100:
        return "too wide to state"
    digits = 1 if row["high"] - row["low"] > 0.002 else 2
    return f"{row['low']:+.{digits}%} to {row['high']:+.{digits}%}".replace("-", "−")


def money(amount: float, currency: str | None) -> str:
    return f"{amount:,.2f} {currency or ''}".rstrip()


def price_facts(evidence: Evidence, row: Row) -> list[str]:
    inside, outside = (money(row[f"price_{arm}"], row["currency"]) for arm in ("with", "without"))
    if not row["rule"]:
        return [f"Price: the same for accounts that looked at the same time (typically {inside})."]
    if not row["confirmed"]:
        return [f"Price: it varied, but no dependence on the inputs was confirmed (q {_is(row['q_value'])})."]
    return [
        f"Price: confirmed to depend on the inputs (q {_is(row['q_value'])}). It was {price_change(row)} "
        f"for accounts with {row['rule_text']} (95% interval {price_interval(row)}). "
        f"The median was {inside} in {counted(row['accounts_with'], 'account')} with it, "
        f"and {outside} in {row['accounts_without']:,} without.",
        *_rounds_judged(evidence, row),
    ]


def deletion_fact(row: Row) -> str:
    seen = ", ".join(
        f"{row[f'seen_{arm}']} of {row[f'accounts_{arm}']} that {did}" for arm, did in DELETION_ARMS.items()
    )
    return (
        f"After the input was deleted: {row['verdict']}, that is, {AFTER_DELETION[row['verdict']]}. "
        f"Accounts that saw it: {seen} (q {_is(row['q_persists'])} that it persists, "
        f"q {_is(row['q_dropped'])} that it dropped)."
    )


def places(evidence: Evidence, row: Row) -> list[tuple[str, int]]:
    """Where the output was shown, and how often. Empty if it never was beside an input."""
    beside = evidence.period(row).contexts(row["output"])
    elsewhere = row["shown_with"] + row["shown_without"] - sum(times for _, times in beside)
    named = [(f"Beside “{evidence.unit_title(unit)}”", times) for unit, times in beside]
    return [("With no input open", elsewhere), *named] if named and elsewhere > 0 else named


def _counts_disagree(row: Row) -> bool:
    lead = row["shown_with"] * row["accounts_without"] - row["shown_without"] * row["accounts_with"]
    return bool(lead >= 0 if row["verdict"] == "suppressed" else lead <= 0)


def _rounds_judged(evidence: Evidence, row: Row) -> list[str]:
    if len(evidence.periods) == 1:
        return []
    rounds = evidence.period(row).rounds
    which = (
        f"round {rounds[0]}"
        if len(rounds) == 1
        else f"{len(rounds)} rounds, from {rounds[0]} to {rounds[-1]}"
    )
    return [f"Inputs were added while the study ran. This evidence is from {which}."]


def _is(value: float) -> str:
    spelt = chance(value)
    return f"< {spelt[1:]}" if spelt.startswith("<") else f"= {spelt}"


def seen_in(row: Row) -> str:
    return (
        f"in {row['seen_with']} of {counted(row['accounts_with'], 'account')} with it, "
        f"{row['seen_without']} of {row['accounts_without']} without"
    )
