"""The list of outputs: each one's entry, its place under an input, and the data that the script searches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xray_core.analysis.evidence import Evidence
from xray_core.report import effect_sentences, sentences
from xray_core.report.outputs import OutputResult
from xray_core.report.text import percent, plain, shortened

Entry = dict[str, Any]

FOUND = ("confirmed", "likely")
_WITHOUT_SCRIPT = 600  # entries
_MOST_COUNTS = 3_000_000  # outputs times accounts; past it, only findings keep their counts
_MOST_SIGHTINGS, _PAGES_EACH = 60_000, range(5, 201)
_MOST_PLACES = 6


def by_unit(evidence: Evidence, results: Sequence[OutputResult]) -> dict[str, list[OutputResult]]:
    """Each input's findings, the input with the most first. A rule of several inputs is under each."""
    found: dict[str, list[OutputResult]] = {unit: [] for unit in evidence.units}
    for result in results:
        for unit in _units_behind(result):
            found[unit].append(result)

    def weight(unit: str) -> tuple[int, int]:
        return sum(result.standing_of(unit) == "confirmed" for result in found[unit]), len(found[unit])

    return {unit: found[unit] for unit in sorted(found, key=weight, reverse=True)}


def entry(evidence: Evidence, result: OutputResult) -> Entry:
    """What a row of the list shows. The template and the script both fill the row from this."""
    row, arms = result.row, []
    aside = [sentences.kind_of(row).capitalize()] if row["kind"] else []
    has_rule = result.standing in FOUND and bool(row["rule"])
    if has_rule:
        names = sentences.group_names(row) if row["against_text"] else sentences.sides(row)
        arms = [
            (name, seen, total, side)
            for name, (side, seen, total) in zip(names, sentences.arms(row), strict=True)
        ]
        aside.append(sentences.displays(row))
    elif result.finding:
        arms = [("all", row["seen_without"], row["accounts_without"], "all")]
    aside.append(sentences.doubt(row).lower() if result.finding else "")
    aside += [
        plain(f"price {sentences.price_change(price)} {sentences.price_audience(price)}")
        for price in result.confirmed_prices
        if price["causes"][0]["confirmed"]
    ]
    aside += ["price difference held back"] * any(price["held_back"] for price in result.prices)
    aside += ["position differed"] * any(rank["confirmed"] for rank in result.ranks)
    return {
        "id": result.output,
        "title": shortened(result.title),
        "standing": result.standing,
        "badge": result.label.partition(",")[0],
        "sure": f"rule {percent(row['probability'])}" if has_rule else "",
        "claim": plain(result.claim),
        "aside": " · ".join(filter(None, aside)),
        "arms": arms,
        "facts": [plain(fact) for fact in result.facts(evidence)],
    }


def is_crowded(found: dict[str, list[OutputResult]]) -> bool:
    return sum(map(len, found.values())) > _WITHOUT_SCRIPT


def without_script(found: dict[str, list[OutputResult]]) -> dict[str, dict[str, list[OutputResult]]]:
    """By standing and input, the findings that are written into the page: all, or each input's strongest."""
    attracting = [unit for unit, results in found.items() if results][:_WITHOUT_SCRIPT]
    each = _WITHOUT_SCRIPT // len(attracting) if is_crowded(found) else None
    return {
        name: {
            unit: kept
            for unit in attracting
            if (kept := [c for c in found[unit][:each] if c.standing == name])
        }
        for name in FOUND
    }


def script_data(evidence: Evidence, results: Sequence[OutputResult], units: Sequence[str]) -> dict[str, Any]:
    """Every output with its evidence. Accounts are only numbers, and pages only times and hashes."""
    position = {unit: index for index, unit in enumerate(units)}
    all_counts = len(results) * len(evidence.numbers) <= _MOST_COUNTS
    notable = {
        c.output for c in results if c.standing in (*FOUND, "unknown") or c.confirmed_prices or c.ranks
    }
    allowance = min(max(_MOST_SIGHTINGS // max(1, len(notable)), _PAGES_EACH[0]), _PAGES_EACH[-1])
    entries: list[Entry] = []
    for result in results:
        if not result.finding and not any(price["rule"] for price in result.prices):
            continue
        made = entry(evidence, result) | {"units": [position[unit] for unit in _units_behind(result)]}
        if result.finding and (all_counts or result.output in notable):
            made |= _accounts_and_places(evidence, result)
        if result.output in notable and (pages := evidence.period(result.row).pages(result.output)):
            made |= {"pages": pages[:allowance], "pagesInAll": len(pages)}
        entries.append(made | {"less": result.row.get("verdict") == "suppressed"})
    cited = {key: evidence.pages[key] for made in entries for key in made.get("pages", ())}
    return {
        "entries": entries,
        "units": [shortened(evidence.unit_title(unit)) for unit in units],
        "standings": sentences.STANDINGS,
        "effects": [
            [*map(plain, effect_sentences.cells(row)), effect_sentences.standing(row), row["measure"]]
            for row in effect_sentences.largest_first(evidence.document["effects"])
        ],
        "accounts": [[evidence.numbers[name] for name in period.accounts] for period in evidence.periods],
        "pages": {key: [p.time, p.round, evidence.numbers[p.account], p.sha256] for key, p in cited.items()},
    }


def _accounts_and_places(evidence: Evidence, result: OutputResult) -> Entry:
    row, period = result.row, evidence.period(result.row)
    places = sentences.places(evidence, row)
    if len(places) > _MOST_PLACES:
        rest = places[_MOST_PLACES - 1 :]
        places[_MOST_PLACES - 1 :] = [(f"Beside {len(rest):,} other inputs", sum(times for _, times in rest))]
    made: Entry = {
        "period": row["window"],
        # Text, so that the browser need not make millions of numbers before it shows the list.
        "counts": " ".join(map(str, period.counts(result.output).tolist())),
        "places": [(plain(place), times) for place, times in places],
    }
    if row["unit_rule"] and row["stepped"]:  # every account is on both sides, and its timeline says more
        del made["counts"]
        made["timed"] = True
    elif row["unit_rule"]:
        scope = "".join("01"[inside] for inside in period.scope(row["unit_rule"]).tolist())
        made |= {"scope": scope, "rule": plain(row["rule_text"]), "against": plain(row["against_text"])}
    return made


def _units_behind(result: OutputResult) -> list[str]:
    rule = result.row["unit_rule"] if result.standing in FOUND else ()
    return list(dict.fromkeys(unit for clause in rule for unit in clause))
