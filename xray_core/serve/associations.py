"""The paper's `get_assoc`: what a study's stored findings say about one output."""

from __future__ import annotations

import json
from typing import Any

from xray_core.report import effect_sentences
from xray_core.report.sentences import arms, is_proven, stated_causes
from xray_core.report.text import LIKELY, chance, counted, percent, plain
from xray_core.study.store import Study

Row = dict[str, Any]

_CLAIMS = {"targeted": ("Targeted", "at"), "suppressed": ("Suppressed", "by")}
_NO_FINDING = {"verdict": "unknown", "rule": [], "confirmed": False, "probability": None, "q_value": None}
# SQLite splits the document, since json.loads would hold up every other thread while it read a large one.
_ROWS = "SELECT json_extract(value, ?), value FROM results, json_each(document, ?)"
_PASSED = "(json_extract(value, '$.confirmed') OR json_extract(value, '$.held_back'))"
_RANKS = "json_extract(value, '$.measure') = 'rank' AND json_extract(value, '$.confirmed')"


class Associations:
    """One version of a study's findings, by output."""

    def __init__(self, study: Study) -> None:
        self.number = study.results_number()
        self._config = study.config
        self._inputs = set(study.inputs())
        self._findings: dict[str, str] = dict(study.rows(_ROWS, "$.output", "$.findings"))
        # An output can have several of each. The strongest is the first, and so is put in last.
        self._prices: dict[str, str] = dict(
            study.rows(f"{_ROWS} WHERE {_PASSED}", "$.output", "$.prices")[::-1]
        )
        self._ranks: dict[str, str] = dict(
            study.rows(f"{_ROWS} WHERE {_RANKS}", "$.value", "$.effects")[::-1]
        )
        self._tested = study.value("SELECT json_array_length(document, '$.inputs') FROM results")

    def __len__(self) -> int:
        return len(self._findings)

    def get_assoc(self, output: str) -> Row:
        """The finding, with the words for its badge: a `grade`, `label`, `cause` and `details`."""
        finding, price, rank = (
            json.loads(table[output]) if output in table else None
            for table in (self._findings, self._prices, self._ranks)
        )
        label, cause, details = self._worded(finding) if finding else self._unseen(output)
        grade = _grade(finding) if finding else "unknown"
        if grade in ("untargeted", "unknown") and (difference := _difference(price, rank)):
            grade, (label, cause) = "confirmed", difference
        if price:
            details.append(_price_sentence(price))
        if rank:
            details.append(f"{effect_sentences.sentence(rank)} That is confirmed.")
        details.append(
            f"From shadow accounts on {self._config.site}. Your own account may see it for another reason."
            if self._config.live
            else "From a sandbox, which says nothing about the real site."
        )
        return {
            **{key: (finding or _NO_FINDING)[key] for key in _NO_FINDING},
            "seen": finding is not None,
            "source": "live" if self._config.live else "sandbox",
            "grade": grade,
            "label": label,
            "cause": plain(cause),
            "details": [plain(sentence) for sentence in details if sentence],
        }

    def _unseen(self, output: str) -> tuple[str, str, list[str]]:
        if not self.number:
            return "Unknown", "no findings yet", ["The study has not been analysed yet."]
        if output in self._inputs:
            return "Unknown", "an input of the study", ["A study does not judge its own inputs."]
        return "Unknown", "not seen in the study", ["No shadow account was shown it."]

    def _worded(self, finding: Row) -> tuple[str, str, list[str]]:
        if finding["verdict"] == "untargeted":
            accounts = finding["accounts_with"] + finding["accounts_without"]
            seen = finding["seen_with"] + finding["seen_without"]
            tested = counted(self._tested, self._config.input_kind)
            details = [
                f"Shown to {seen} of {counted(accounts, 'account')}.",
                f"Whether it was shown had no clear link to the {tested} in the study. It may still be "
                "targeted at something else, or too rarely to tell.",
            ]
            return "Untargeted", "no link found", details
        rivals = "; ".join(other["rule_text"] for other in finding["alternatives"][:2])
        details = [_proof_sentence(finding), finding["note"], rivals and f"It could be: {rivals}."]
        if finding["verdict"] not in _CLAIMS:
            return "Unknown", "no clear cause", details
        verb, preposition = _CLAIMS[finding["verdict"]]
        details[0] += f" This cause is {percent(finding['probability'])} probable."
        hedge = "Likely" if finding["probability"] >= LIKELY else "Possibly"
        proven = _grade(finding) == "confirmed"
        if finding["confirmed"] and not proven:
            details[0] += " It is not proven."
        against = f", rather than {finding['against_text']}" if finding.get("against_text") else ""
        label = verb if proven else f"{hedge} {verb.lower()}"
        return (
            label,
            f"{preposition} {finding['rule_text']}{against}",
            [_evidence_sentence(finding), *details],
        )


def strength(association: Row) -> tuple[bool, ...]:
    """Orders the answers of several studies of one site. Any evidence of targeting outranks finding none."""
    verdict, sure = association["verdict"], association["grade"] == "confirmed"
    return sure, verdict in _CLAIMS, association["confirmed"], verdict != "unknown", association["seen"]


def _grade(finding: Row) -> str:
    if finding["verdict"] not in _CLAIMS:
        return str(finding["verdict"])
    # Findings that an earlier release stored have no test of the named inputs.
    proven = is_proven(finding) if "unit_proven" in finding else finding["confirmed"]
    return "confirmed" if proven else "likely"


def _difference(price: Row | None, rank: Row | None) -> tuple[str, str] | None:
    """A label and a cause for an output of which only the price or the position is confirmed to differ."""
    if price and price["confirmed"]:
        cause = next((each for each in _causes(price) if each["confirmed"]), None)
        return "Price differs", f"with {cause['rule_text']}" if cause else "with the inputs"
    return ("Position differs", f"with {rank['rule_text']}") if rank else None


def _evidence_sentence(finding: Row) -> str:
    if finding.get("stepped"):  # every account is on both sides
        (_, seen, after), (_, earlier, before) = arms(finding)
        visits = counted(after, "visit")
        return f"Shown in {seen} of {visits} after it arrived, and {earlier} of {before} before."
    return (
        f"Shown to {finding['seen_with']} of {counted(finding['accounts_with'], 'account')} with it "
        f"({counted(finding['shown_with'], 'time')}), and to {finding['seen_without']} of "
        f"{finding['accounts_without']} without ({counted(finding['shown_without'], 'time')})."
    )


def _proof_sentence(finding: Row) -> str:
    q = f"q\xa0{chance(finding['q_value'])}"
    if finding["confirmed"]:
        return f"Confirmed: it depends on what the accounts hold ({q})."
    return (
        f"Not confirmed ({q})." if finding.get("held_back") else f"Not confirmed: it could be chance ({q})."
    )


def _price_sentence(price: Row) -> str:
    if price.get("held_back"):
        return f"Its price differed with {price['rule_text']}, but that is not confirmed. {price['note']}"
    return " ".join(
        f"Its price was {abs(cause['effect']):.1%} {'higher' if cause['effect'] > 0 else 'lower'} with "
        f"{cause['rule_text']} ({'confirmed' if cause['confirmed'] else 'not proven to be the cause'})."
        for cause in _causes(price)
    )


def _causes(price: Row) -> list[Row]:
    """A price that an earlier release stored has only itself."""
    return stated_causes(price) if "causes" in price else [price]
