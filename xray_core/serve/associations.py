"""The paper's `get_assoc`: what a study's stored findings say about one output."""

from __future__ import annotations

import json

from xray_core.analysis.data.design_file import DesignRecord
from xray_core.analysis.measures.price import TINY
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.results.document import Row, effect_from, rule_from
from xray_core.analysis.rule import Rule
from xray_core.report import standings
from xray_core.report.price_differences import apart
from xray_core.report.standings import STANDINGS, standing
from xray_core.spelling import LIKELY, chance, counted, percent, plain
from xray_core.study.store import Study

_CLAIMS = {"targeted": ("Targeted", "at"), "suppressed": ("Suppressed", "by")}
_NO_FINDING = {"verdict": "unknown", "rule": [], "confirmed": False, "probability": None, "q_value": None}
# SQLite splits the document, since json.loads would hold up every other thread while it read a large one.
_ROWS = "SELECT json_extract(value, ?), value FROM results, json_each(document, ?)"
_PASSED = "(json_extract(value, '$.confirmed') OR json_extract(value, '$.held_back'))"
_VARIED = "json_extract(value, '$.spread.gap') > 0"
_RANKS = f"json_extract(value, '$.measure') = 'rank' AND {_PASSED}"
_GRADES = {
    "unproven": "likely",
    "held_back": "likely",
    "varied": "likely",
    "side_effect": "unknown",
}  # others are their own


class Associations:
    """One version of a study's findings, by output."""

    def __init__(self, study: Study) -> None:
        self.number = study.results_number()
        self._config = study.config
        self._record = DesignRecord(factors=study.config.factors, input_verb=study.config.input_verb)
        self._inputs = set(study.inputs())
        self._findings: dict[str, str] = dict(study.rows(_ROWS, "$.output", "$.findings"))
        # An output can have several of each. The strongest is the first, and so is put in last.
        self._prices: dict[str, str] = dict(
            study.rows(f"{_ROWS} WHERE {_PASSED} OR {_VARIED}", "$.output", "$.prices")[::-1]
        )
        self._ranks: dict[str, str] = dict(
            study.rows(f"{_ROWS} WHERE {_RANKS}", "$.value", "$.effects")[::-1]
        )
        self._tested = study.value("SELECT json_array_length(document, '$.inputs') FROM results")

    def __len__(self) -> int:
        return len(self._findings)

    def get_assoc(self, output: str) -> Row:
        """The finding, with its `standing`, and its badge's `grade`, `label`, `cause` and `details`."""
        finding, price, rank = (
            json.loads(table[output]) if output in table else None
            for table in (self._findings, self._prices, self._ranks)
        )
        label, cause, details = self._worded(finding) if finding else self._unseen(output)
        name = _standing(finding) if finding else "unknown"
        # As in the report, the strongest claim about an output heads it.
        for row, noun in ((price, "Price"), (rank, "Position")):
            if not row or row.get("side_effect"):
                continue
            if standings.strength(_standing(row)) < standings.strength(name):
                name, (label, cause) = _standing(row), _difference(row, noun)
        if price:
            details.append(self._price_sentence(price))
        if rank:
            details.append(self._rank_sentence(rank))
        details.append(
            f"From shadow accounts on {self._config.site}. Your own account may see it for another reason."
            if self._config.live
            else "From a sandbox, which says nothing about the real site."
        )
        return {
            **{key: (finding or _NO_FINDING)[key] for key in _NO_FINDING},
            "seen": finding is not None,
            "source": "live" if self._config.live else "sandbox",
            "grade": _GRADES.get(name, name),
            "standing": STANDINGS[name].label,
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
        name = _standing(finding)
        if name == "side_effect":
            why = f"It may be only a side effect. {finding['side_effect']}"
            return "Side effect", "of another result", [why]
        rivals = "; ".join(other["rule_text"] for other in finding["alternatives"][:2])
        details = [_proof_sentence(finding), finding["note"], rivals and f"It could be: {rivals}."]
        if finding["verdict"] not in _CLAIMS:
            return (
                {"unproven": "Confirmed", "held_back": "Held back"}.get(name, "Unknown"),
                "no clear cause",
                details,
            )
        verb, preposition = _CLAIMS[finding["verdict"]]
        details[0] += f" This cause is {percent(finding['probability'])} probable."
        details = [_evidence_sentence(finding, self._rule(finding)), *details]
        against = f", rather than {finding['against_text']}" if finding.get("against_text") else ""
        cause = f"{preposition} {finding['rule_text']}{against}"
        if name == "unproven":
            details[1] += " It is not proven."
            return "Confirmed", f"cause not proven: perhaps {verb.lower()} {cause}", details
        if name == "held_back":
            return "Held back", f"perhaps {verb.lower()} {cause}", details
        hedge = "Likely" if finding["probability"] >= LIKELY else "Possibly"
        return verb if name == "confirmed" else f"{hedge} {verb.lower()}", cause, details

    def _rule(self, row: Row) -> Rule:
        return rule_from(row, self._record.verb_for(_units(row)))

    def _price_sentence(self, price: Row) -> str:
        if _standing(price) == "varied":
            return (
                f"Visitors’ prices were {apart(price['spread']['gap'])} at one time, with no cause confirmed."
            )
        if price.get("held_back"):
            whom = self._rule(price).audience("for")
            return f"Its price differed {whom}, but that is not confirmed. {price['note']}"
        return " ".join(
            f"Its price was {abs(cause['effect']):.1%} {'higher' if cause['effect'] > 0 else 'lower'} "
            f"{self._rule(cause).audience('for')} "
            f"({'confirmed' if cause['confirmed'] else 'not proven to be the cause'})."
            for cause in _causes(price)
        )

    def _rank_sentence(self, rank: Row) -> str:
        if cause := rank.get("side_effect"):
            return f"Its position differed, but perhaps only as a side effect. {cause}"
        sentence = EFFECTS[rank["measure"]].sentence(effect_from(rank, self._rule(rank).verb))
        return f"{sentence} {STANDINGS[_standing(rank)].label}."


def strength(association: Row) -> tuple[bool, ...]:
    """Orders the answers of several studies of one site. Any evidence of targeting outranks finding none."""
    verdict, sure = association["verdict"], association["grade"] == "confirmed"
    return sure, verdict in _CLAIMS, association["confirmed"], verdict != "unknown", association["seen"]


def _units(row: Row) -> list[str]:
    return (
        [row["input"]] if "input" in row else [unit for clause in row.get("unit_rule", ()) for unit in clause]
    )


def _standing(row: Row) -> str:
    """Of a finding, a position that passed, or a price that passed or varied."""
    if "causes" in row:
        proven = any(cause["confirmed"] for cause in _causes(row))
    else:  # what an earlier release stored has no test of the named inputs
        units = set(_units(row))
        proven = bool(row["rule_text"]) and units <= set(row.get("unit_proven", units))
    return standing(
        row.get("verdict", "varied"),
        confirmed=row["confirmed"],
        proven=proven,
        side_effect=bool(row.get("side_effect")),
        held_back=bool(row.get("held_back")),
    )


def _difference(row: Row, noun: str) -> tuple[str, str]:
    """A label and a cause for an output whose price or position is the most that can be said of it."""
    if _standing(row) == "varied":
        return STANDINGS["varied"].label, "between visitors"
    if row.get("held_back"):
        return "Held back", f"{noun.lower()} may differ with {row['rule_text']}"
    if _standing(row) == "unproven":
        return f"{noun} differs", "cause not proven"
    cause = next(each for each in _causes(row) if each["confirmed"])
    return f"{noun} differs", f"with {cause['rule_text']}"


def _evidence_sentence(finding: Row, rule: Rule) -> str:
    if rule.stepped:  # every account is on both sides
        return (
            f"Shown in {finding['visits_seen_with']} of {counted(finding['visits_with'], 'visit')} after "
            f"the account {rule.did} it, and {finding['visits_seen_without']} of "
            f"{finding['visits_without']} before."
        )
    inside, outside = (f"that {rule.verb} it", "that did not") if rule.verb else ("with it", "without")
    return (
        f"Shown to {finding['seen_with']} of {counted(finding['accounts_with'], 'account')} {inside} "
        f"({counted(finding['shown_with'], 'time')}), and to {finding['seen_without']} of "
        f"{finding['accounts_without']} {outside} ({counted(finding['shown_without'], 'time')})."
    )


def _proof_sentence(finding: Row) -> str:
    q = f"q\xa0{chance(finding['q_value'])}"
    if finding["confirmed"]:
        return f"Confirmed: it depends on what the accounts hold ({q})."
    return (
        f"Not confirmed ({q})." if finding.get("held_back") else f"Not confirmed: it could be chance ({q})."
    )


def _causes(price: Row) -> list[Row]:
    """A price that an earlier release stored has only itself."""
    first, *further = price.get("causes", [price])
    return [first, *(cause for cause in further if cause["confirmed"] and abs(cause["effect"]) >= TINY)]
