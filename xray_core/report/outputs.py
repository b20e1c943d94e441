"""Gather what a result holds about each output."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from xray_core.analysis.claim import Claim, Finding, PriceClaim
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.analysis.measures.price import PRICE
from xray_core.analysis.measures.registry import EFFECTS, largest_first, measure_of
from xray_core.analysis.results.deletion import Deletion
from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.report import output_sentences
from xray_core.report.price_differences import apart
from xray_core.report.standings import STANDINGS, standing_of, strength
from xray_core.spelling import counted


@dataclass(frozen=True, slots=True)
class Listed:
    """One claim about one output: a row of the report's list, and a unit of every tally."""

    output: str
    claim: Claim
    standing: str
    whole: Claim  # of which it is a cause. A price with two causes has two rows, and counts once.

    @property
    def noun(self) -> str:
        return measure_of(self.claim).noun

    @property
    def units(self) -> list[str]:
        """The inputs that its sentence names."""
        rule = self.claim.rule
        return (
            []
            if self.standing in ("priced", "varied")
            else list(dict.fromkeys([*rule.units, *rule.same_accounts]))
        )

    @property
    def verdict(self) -> str:
        claim = self.claim
        if claim.side_effect:
            return claim.explanation.removesuffix(".")
        if isinstance(claim, Finding):
            return PRESENCE.verdict(claim)
        if not isinstance(claim, PriceClaim):
            effect = EFFECTS[claim.measure]
            inside, outside = effect.amounts(claim)
            where = claim.rule.audience("for", contrasted=False)
            return f"Average {effect.noun} {inside} {where}, against {outside} {claim.rule.others()}"
        if not claim.passed and claim.varied:
            return f"Visitors’ prices were {apart(claim.spread.gap)}, with no cause confirmed"
        if not claim.passed:
            return "An input, audited for its price alone"
        return f"Price {PRICE.change(claim)} {PRICE.audience(claim)}"


@dataclass(slots=True)
class OutputResult:
    """One output. An input of a study has prices, but no finding."""

    output: str
    title: str
    finding: Finding | None = None
    prices: list[PriceClaim] = field(default_factory=list)
    effects: list[Claim] = field(default_factory=list)  # those about it alone that passed, such as its rank
    deletion: Deletion | None = None

    @property
    def main(self) -> Finding | PriceClaim:
        return self.finding or self.prices[0]

    @property
    def rows(self) -> list[Listed]:
        """The strongest first. "Untargeted" beside a price that differs would seem to deny it."""
        pairs: list[tuple[Claim, Claim]] = [
            (cause, price) for price in self.prices if price.passed for cause in PRICE.stated_causes(price)
        ]
        pairs += [(claim, claim) for claim in self.effects if not claim.side_effect]
        pairs += [(price, price) for price in self.prices if price.varied and not price.passed]
        if not pairs or (self.finding and (self.finding.passed or self.finding.names_a_cause)):
            pairs.insert(0, (self.main, self.main))
        rows = [Listed(self.output, claim, standing_of(claim), whole) for claim, whole in pairs]
        return sorted(rows, key=lambda row: strength(row.standing))

    @property
    def standing(self) -> str:
        return self.rows[0].standing

    def facts(self, evidence: Evidence) -> list[str]:
        """What is strongest comes first."""
        shown = output_sentences.facts(evidence, self.finding) if self.finding else []
        others = [
            *(fact for price in self.prices for fact in output_sentences.price_facts(evidence, price)),
            *(EFFECTS[claim.measure].fact(claim) for claim in self.effects),
        ]
        if shown and (leading := self.rows[0].claim) is not self.finding:
            first = [EFFECTS[leading.measure].fact(leading)] if leading.measure in EFFECTS else []
            said = [
                *first,
                *others,
                f"As to who was shown it at all: {shown[0][0].lower()}{shown[0][1:]}",
                *shown[1:],
            ]
        else:
            said = [*shown, *others]
        said += [output_sentences.deletion_fact(self.deletion)] if self.deletion else []
        return list(dict.fromkeys([*said, *output_sentences.kinds(evidence, self.output)]))


def tally(rows: Iterable[Listed]) -> dict[str, Counter[str]]:
    """By standing, how many outputs, prices and positions have it."""
    counts: dict[str, Counter[str]] = {name: Counter() for name in STANDINGS}
    for name, _, noun in dict.fromkeys((row.standing, row.whole, row.noun) for row in rows):
        counts[name][noun] += 1
    return counts


def in_words(nouns: Counter[str]) -> str:
    """Such as "3 outputs, 1 price"."""
    order = [PRESENCE.noun, PRICE.noun, *(effect.noun for effect in EFFECTS.values()), *nouns]
    return ", ".join(counted(nouns[noun], noun) for noun in dict.fromkeys(order) if nouns[noun])


def outputs_behind(result: Result, column: str, value: str) -> list[Finding]:
    """Those of one kind, such as an advertiser's. The strongest finding is the first."""
    own = {output for output, its in result.dataset.pairings(column) if its == value}
    return [finding for finding in result.findings if finding.subject in own]


def results_by_output(result: Result) -> list[OutputResult]:
    """Every output, the strongest finding first."""
    outputs = {claim.subject: OutputResult(claim.subject, claim.title, claim) for claim in result.findings}
    for price in result.prices:
        outputs.setdefault(price.subject, OutputResult(price.subject, price.title)).prices.append(price)
    for claim in largest_first(result.effects):
        if claim.passed and EFFECTS[claim.measure].is_of_one_output and claim.subject in outputs:
            outputs[claim.subject].effects.append(claim)
    for deletion in result.deletion or ():
        if isinstance(deletion.finding, Finding):
            outputs[deletion.finding.subject].deletion = deletion
    return list(outputs.values())
