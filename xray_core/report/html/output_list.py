"""The list of outputs: each one's entry, its place under an input, and the data that the script searches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xray_core.analysis.claim import Finding, PriceClaim
from xray_core.analysis.measures.presence import PRESENCE, kind_of
from xray_core.analysis.measures.price import PRICE
from xray_core.analysis.measures.registry import EFFECTS, largest_first
from xray_core.analysis.results.evidence import Evidence
from xray_core.report import output_sentences
from xray_core.report.outputs import Listed, OutputResult
from xray_core.report.plots.plot import link_to
from xray_core.report.standings import STANDINGS, STATED, strength
from xray_core.spelling import percent, plain, shortened

Entry = dict[str, Any]

_WRITTEN = (*STATED, "held_back", "likely")
_WITHOUT_SCRIPT = 600  # entries
_MOST_COUNTS = 3_000_000  # outputs times accounts; past it, only findings keep their counts
_MOST_SIGHTINGS, _PAGES_EACH = 60_000, range(5, 201)
_MOST_PLACES = 6


def by_unit(evidence: Evidence, results: Sequence[OutputResult]) -> dict[str, list[Listed]]:
    """Each input's rows, the input with the most first. A rule of several inputs is under each."""
    found: dict[str, list[Listed]] = {unit: [] for unit in evidence.units}
    for result in results:
        for row in result.rows:
            for unit in row.units:
                found[unit].append(row)

    def weight(unit: str) -> tuple[int, int]:
        return sum(row.standing == "confirmed" for row in found[unit]), len(found[unit])

    return {unit: found[unit] for unit in sorted(found, key=weight, reverse=True)}


def listed(results: Sequence[OutputResult]) -> list[OutputResult]:
    """An input whose price never varied is only in the section on prices."""
    return [result for result in results if result.finding or any(price.rule for price in result.prices)]


def row_of(result: OutputResult, row: Listed) -> Entry:
    """What a row of the list shows. The template and the script both fill the row from this."""
    claim, sure, arms = row.claim, "", []
    aside = [kind_of(result.main).capitalize()] * bool(result.main.kind)
    if advertiser := result.main.advertiser:
        aside.append(f"advertised by {shortened(advertiser, 60)}")
    if isinstance(claim, PriceClaim) and claim.passed:
        aside += [PRICE.who_paid(claim), f"95% interval {PRICE.interval(claim)}"]
    elif isinstance(claim, Finding) and not claim.rule:
        arms = [("all", claim.sightings[1].accounts_seen, claim.accounts_outside, "all")]
    elif isinstance(claim, Finding) and not claim.side_effect:
        names = output_sentences.group_names(claim.rule) if claim.rule.against_text else claim.rule.sides
        for name, seen, side in zip(names, claim.sightings, claim.rule.sides, strict=True):
            arms.append((name, seen.visits_seen, seen.visits, side))
        aside += [PRESENCE.displays(claim), output_sentences.doubt(claim).lower()]
        sure = f"rule {percent(claim.probability)}"
    return {
        "standing": row.standing,
        "noun": row.noun,
        "badge": STANDINGS[row.standing].label.removesuffix(", not confirmed"),
        "sure": sure,
        "claim": plain(row.verdict),
        "aside": " · ".join(filter(None, aside)),
        "arms": arms,
    }


def entry(evidence: Evidence, result: OutputResult) -> Entry:
    """What all the rows of an output share."""
    return {
        "id": result.output,
        "title": shortened(result.title),
        "facts": list(map(plain, result.facts(evidence))),
    }


def is_crowded(found: dict[str, list[Listed]]) -> bool:
    return sum(map(len, found.values())) > _WITHOUT_SCRIPT


def without_script(found: dict[str, list[Listed]]) -> dict[str, dict[str, list[Listed]]]:
    """By standing and input, the rows that are written into the page: all, or each input's strongest."""
    attracting = [unit for unit, rows in found.items() if rows][:_WITHOUT_SCRIPT]
    each = _WITHOUT_SCRIPT // len(attracting) if is_crowded(found) else None
    strongest = {
        unit: sorted(found[unit], key=lambda row: strength(row.standing))[:each] for unit in attracting
    }
    return {
        name: {
            unit: kept
            for unit, rows in strongest.items()
            if (kept := [r for r in rows if r.standing == name])
        }
        for name in _WRITTEN
    }


def script_data(evidence: Evidence, results: Sequence[OutputResult], units: Sequence[str]) -> dict[str, Any]:
    """Every output with its evidence. Accounts are only numbers, and pages only times and hashes."""
    position = {unit: index for index, unit in enumerate(units)}
    all_counts = len(results) * len(evidence.numbers) <= _MOST_COUNTS
    notable = {result.output for result in results if result.standing not in ("untargeted", "priced")}
    allowance = min(max(_MOST_SIGHTINGS // max(1, len(notable)), _PAGES_EACH[0]), _PAGES_EACH[-1])
    effects = [claim for claim in largest_first(evidence.result.effects) if not claim.side_effect]
    shares = {(claim.column, claim.subject) for claim in effects}
    entries: list[Entry] = []
    for result in listed(results):
        made, rows = entry(evidence, result), result.rows
        wholes = [row.whole for row in rows]
        made["rows"] = [
            row_of(result, row)
            | {"units": [position[unit] for unit in row.units], "whole": wholes.index(row.whole)}
            for row in rows
        ]
        made["kinds"] = [kind for kind in evidence.kinds(result.output) if kind in shares]
        if result.finding and (all_counts or result.output in notable):
            made |= _accounts_and_places(evidence, result.finding)
        if result.output in notable and (pages := evidence.period(result.main).pages(result.output)):
            made |= {"pages": pages[:allowance], "pagesInAll": len(pages)}
        less = bool(result.finding and result.finding.verdict == "suppressed")
        entries.append(made | {"less": less, "advertiser": plain(result.main.advertiser)})
    cited = {key: evidence.pages[key] for made in entries for key in made.get("pages", ())}
    return {
        "entries": entries,
        "units": [shortened(evidence.unit_title(unit)) for unit in units],
        "standings": STANDINGS,
        "effects": [
            {
                "cells": [*map(plain, EFFECTS[claim.measure].cells(claim)), claim.status.label],
                "measure": claim.measure,
                "passed": claim.passed,
                "link": link_to(claim),
            }
            for claim in effects
        ],
        "accounts": [[evidence.numbers[name] for name in period.accounts] for period in evidence.periods],
        "pages": {key: [p.time, p.round, evidence.numbers[p.account], p.sha256] for key, p in cited.items()},
    }


def _accounts_and_places(evidence: Evidence, finding: Finding) -> Entry:
    rule, period = finding.rule, evidence.period(finding)
    places = output_sentences.places(evidence, finding)
    if len(places) > _MOST_PLACES:
        rest = places[_MOST_PLACES - 1 :]
        places[_MOST_PLACES - 1 :] = [(f"Beside {len(rest):,} other inputs", sum(times for _, times in rest))]
    made: Entry = {
        "period": finding.look,
        # Text, so that the browser need not make millions of numbers before it shows the list.
        "counts": " ".join(map(str, period.counts(finding.subject).tolist())),
        "places": [(plain(place), times) for place, times in places],
    }
    if rule and rule.stepped:  # every account is on both sides, and its timeline says more
        del made["counts"]
        made["timed"] = True
    elif rule:
        scope = "".join("01"[inside] for inside in period.scope(rule).tolist())
        made |= {"scope": scope, "having": plain(rule.having), "against": plain(rule.against_text)}
    return made
