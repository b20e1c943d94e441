"""Gather what a result holds about each output, and find the one that a person means."""

from __future__ import annotations

from dataclasses import dataclass, field
from difflib import get_close_matches

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import Row, standing
from xray_core.errors import XRayError
from xray_core.report import effect_sentences, sentences

_SUGGESTIONS = 8


@dataclass(slots=True)
class OutputResult:
    """One output. An input of a study has prices, but no finding."""

    output: str
    title: str
    finding: Row | None = None
    prices: list[Row] = field(default_factory=list)
    ranks: list[Row] = field(default_factory=list)  # those that are confirmed or held back
    deletion: Row | None = None

    @property
    def row(self) -> Row:
        return self.finding or self.prices[0]

    @property
    def standing(self) -> str:
        return standing(self.finding) if self.finding else "priced"

    @property
    def label(self) -> str:
        """Its standing in a word or two. "Untargeted" alone would deny a confirmed price or position."""
        if self.standing in ("untargeted", "priced") and self._also_differed:
            return f"{self._also_differed[0].capitalize()} differs"
        return sentences.STANDINGS[self.standing][0]

    @property
    def claim(self) -> str:
        if not self.finding:
            return "An input, audited for its price alone"
        if (others := self._also_differed) and self.standing == "untargeted":
            return f"No sign of targeting in whether it was shown, but its {' and '.join(others)} differed"
        return sentences.claim(self.finding)

    @property
    def _also_differed(self) -> list[str]:
        moved = any(row["confirmed"] for row in self.ranks)
        return ["price"] * bool(self.confirmed_prices) + ["position"] * moved

    @property
    def confirmed_prices(self) -> list[Row]:
        return [row for row in self.prices if row["confirmed"]]

    @property
    def is_confirmed(self) -> bool:
        """Whether anything about it is."""
        return any(row["confirmed"] for row in (self.row, *self.prices, *self.ranks))

    def standing_of(self, unit: str) -> str:
        """A confirmed output is only a lead for an input whose own part is not proven."""
        return "confirmed" if unit in self.row["unit_proven"] else "likely"

    def facts(self, evidence: Evidence) -> list[str]:
        said = [
            *(sentences.facts(evidence, self.finding) if self.finding else ()),
            *(fact for row in self.prices for fact in sentences.price_facts(evidence, row)),
            *map(effect_sentences.fact, self.ranks),
            *([sentences.deletion_fact(self.deletion)] if self.deletion else ()),
        ]
        return list(dict.fromkeys(said))


def results_by_output(document: Row) -> list[OutputResult]:
    """Every output, the strongest finding first."""
    results = {row["output"]: OutputResult(row["output"], row["title"], row) for row in document["findings"]}
    for row in document["prices"]:
        results.setdefault(row["output"], OutputResult(row["output"], row["title"])).prices.append(row)
    for row in effect_sentences.largest_first(document["effects"]):
        if row["measure"] == "rank" and row["value"] in results and (row["confirmed"] or row["held_back"]):
            results[row["value"]].ranks.append(row)
    for row in document.get("deletion", ()):
        results[row["output"]].deletion = row
    return list(results.values())


def find_output(document: Row, wanted: str) -> OutputResult:
    """By its id, or else by its whole title or a part of it that no other has."""
    results, folded = results_by_output(document), _folded(wanted)
    if not folded:
        raise XRayError("OUTPUT is blank. Give an output's id, or a part of its title.")
    matches = (
        [result for result in results if result.output == wanted]
        or [result for result in results if folded in (_folded(result.output), _folded(result.title))]
        or [result for result in results if folded in _folded(result.title)]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise XRayError(
            f"{wanted!r} matches {len(matches):,} outputs. Give an id, or a longer part:{_listed(matches)}"
        )
    if any(folded in (_folded(item["id"]), _folded(item["title"])) for item in document["inputs"]):
        raise XRayError(f"{wanted!r} is an input, not an output. `xray report` lists findings by input.")
    similar = _similar(results, folded)
    remedy = f"Similar ones:{_listed(similar)}" if similar else "`xray export` writes a list of them all."
    raise XRayError(f"No output has the id {wanted!r}, or has that in its title. {remedy}")


def _similar(results: list[OutputResult], folded: str) -> list[OutputResult]:
    """Outputs with a word like each of those given; the ones with the most such words first."""
    words = [{_folded(result.output), *_folded(result.title).split()} for result in results]
    known = sorted(set().union(*words))
    like = [set(get_close_matches(word[:100], known, _SUGGESTIONS, 0.75)) for word in folded.split()[:8]]
    scores = [sum(not own.isdisjoint(group) for group in like) for own in words]
    return [
        results[index] for index in sorted(range(len(results)), key=lambda i: -scores[i]) if scores[index]
    ]


def _listed(results: list[OutputResult]) -> str:
    lines = [c.title if c.title == c.output else f"{c.output}  {c.title}" for c in results[:_SUGGESTIONS]]
    return "".join(f"\n  {_one_line(line)}" for line in lines) + ("\n  ..." * (len(results) > _SUGGESTIONS))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _folded(text: str) -> str:
    return _one_line(text).casefold()
