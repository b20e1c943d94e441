"""Analyse a study or tables into a result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from xray_core.analysis.checks.guards import notes_on
from xray_core.analysis.checks.nothing_found import (
    about_never_tested,
    never_tested,
    nothing_confirmed,
    single_sightings,
)
from xray_core.analysis.checks.price_power import detectable_markup, no_price_confirmed
from xray_core.analysis.checks.rival_inputs import mark_stand_ins
from xray_core.analysis.checks.side_effects import mark_side_effects
from xray_core.analysis.checks.text_notes import about_text, nothing_in_the_text
from xray_core.analysis.checks.unassigned import hold_back_unassigned
from xray_core.analysis.claim import measured_coverage
from xray_core.analysis.claims.merging import current, merged_effects, merged_findings, merged_prices
from xray_core.analysis.claims.one_look import Analysed, analyze_look
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.intake import about_unused, from_files
from xray_core.analysis.data.tables import listing
from xray_core.analysis.data.when_to_test import EARLY_SHARE
from xray_core.analysis.designs.algorithms import require_algorithm
from xray_core.analysis.named.answering import answered, point_to_answers
from xray_core.analysis.note import Gravity, Note, advice, caveat, of_gravity
from xray_core.analysis.results.deletion import deletion_results
from xray_core.analysis.results.learning_curves import learning_curves
from xray_core.analysis.results.material import Material, material_of
from xray_core.analysis.results.price_cookie import Cookies, about_cookies
from xray_core.analysis.results.price_notices import about_notices
from xray_core.analysis.results.price_spread import about_unexplained, mark_spreads
from xray_core.analysis.results.published import material_as_published
from xray_core.analysis.results.reaction_time import reaction_time
from xray_core.analysis.results.result import Origin, Result
from xray_core.analysis.results.sandbox_score import score
from xray_core.errors import XRayError
from xray_core.files.checksums import is_published
from xray_core.progress import stage
from xray_core.study.opening import is_study, reading
from xray_core.study.store import Study
from xray_core.version import __version__

_PRICES_UNTESTED = (
    "currency_follows",
    "prices_kept_apart",
    "prices_differ_by_block",
    "prices_in_doubt",
    "one_cluster",
)
_IMPORTED = caveat(
    "imported",
    "XRay did not collect these data. The p-values assume that the inputs were given to the accounts at "
    "random (within blocks), and that all accounts were collected alike. If not, a finding is only a "
    "correlation.",
)
_EXPORTED = caveat(
    "exported",
    "These tables are an export of a study. Only the study can show that they are as it collected them.",
)


def of_folder(
    path: Path, algorithm: str | None = None, seed: int | None = None, questions: Questions | None = None
) -> Result:
    """Of a study, a published folder, a folder of tables, or a single file."""
    stage(f"Reading {path}")
    if is_study(path):
        with reading(path) as study:
            return of_study(study, algorithm, seed, questions)
    if is_published(path) and (questions is None or questions.is_empty):
        return of_material(material_as_published(path), algorithm, seed)
    return of_tables(from_files(path, questions or Questions()), path.resolve().name, algorithm, seed)


def of_tables(dataset: Dataset, title: str, algorithm: str | None, seed: int | None) -> Result:
    return of_material(Material(Origin(title=title), dataset), algorithm, seed)


def of_study(
    study: Study, algorithm: str | None = None, seed: int | None = None, questions: Questions | None = None
) -> Result:
    result, truth = of_material(material_of(study, questions), algorithm, seed), study.setting("truth")
    if not (truth and result.study):
        return result
    accuracy = score(result.findings, result.prices, truth, result.effects)
    return replace(result, study=replace(result.study, accuracy=accuracy))


def of_material(material: Material, algorithm: str | None = None, seed: int | None = None) -> Result:
    dataset, facts = material.dataset, material.facts
    result = _analysed(material.origin, dataset, algorithm, seed, material.cookies)
    if facts is None:
        return replace(
            result, notes=[*result.notes, _EXPORTED if dataset.record.is_of_a_study else _IMPORTED]
        )
    if material.removals:
        facts = replace(facts, deletion=deletion_results(material.removals, result.findings, result.effects))
    return replace(result, study=facts, versions={**facts.collected_with, **result.versions})


def _analysed(
    origin: Origin, dataset: Dataset, algorithm: str | None, seed: int | None, cookies: Cookies
) -> Result:
    record = dataset.record
    algorithm, seed = algorithm or record.algorithm, record.seed if seed is None else seed
    require_algorithm(algorithm)
    registered = answered(dataset, algorithm, seed)
    left = registered.share_left if registered else 1.0
    windows = [replace(window, share=window.share * left) for window in dataset.windows]
    looks = [analyze_look(window, dataset, algorithm, seed) for window in windows]
    if not looks:
        raise XRayError(
            "No round has observations of two accounts, so there is nothing to analyse. Collect more."
        )
    for look in looks:
        hold_back_unassigned(look)
        mark_stand_ins(look)
        mark_side_effects(look)
    findings, prices, effects = merged_findings(looks), merged_prices(looks), merged_effects(looks)
    if registered:
        point_to_answers(registered, findings)
    who_paid = mark_spreads(looks, prices)
    latest = [looks[position] for position in current(looks)]
    # Only the last period has every input.
    final = [look for look in latest if look.window.period == looks[-1].window.period]
    repeats = [look for look in looks if look.window.part == looks[-1].window.part]
    keenest = min(repeats, key=lambda look: look.power.coverage or 2)

    noted = {look: notes_on(look) for look in latest}
    remarks = [note for look in latest for note in noted[look] if note.gravity is not Gravity.OBSTACLE]
    untested = never_tested(looks, dataset)
    suspected = [
        *record.notes,
        *about_never_tested(untested, dataset),
        *(note for look in final for note in noted[look]),
    ]
    obstacles = list(dict.fromkeys(of_gravity(suspected, Gravity.OBSTACLE)))
    also = [*about_unexplained(prices), *about_cookies(looks, prices, cookies), *about_unused(dataset)]
    conclusion = []
    if not any(finding.confirmed for finding in findings):
        obstacles += single_sightings(looks[-1])
        nothing = nothing_confirmed(keenest, findings, prices, effects, hindered=bool(obstacles))
        conclusion = [advice("nothing_confirmed", nothing), *obstacles, *also]
    conclusion += nothing_in_the_text(max(repeats, key=lambda look: look.window.share), effects)
    markup = None
    # Where some prices could not be compared, no promise can be made about those that would be found.
    compared = keenest.design.varied and not any(note.code in _PRICES_UNTESTED for note in obstacles)
    if prices and compared and not any(price.passed for price in prices):
        markup = detectable_markup(max(repeats, key=lambda look: look.window.share))
        conclusion.append(no_price_confirmed(markup, keenest.design.at_best))
    # A look that could confirm next to nothing waits for rounds, whatever the accounts.
    if due := [look for look in latest if look.window.share > EARLY_SHARE * left]:
        neediest = max(due, key=lambda look: sum(finding.standing == "likely" for finding in look.findings))
        conclusion.append(advice("open_leads", neediest.design.advice(neediest.findings)))

    told = [*about_notices(prices, dataset), *about_text(looks), *remarks]
    told += registered.notes if registered else []
    tested = {look.window.part: look for look in looks if look.window.share}.values()
    timed = [look for look in tested if look.window.stepped]
    return Result(
        origin=origin,
        dataset=dataset,
        looks=looks,
        algorithm=algorithm,
        seed=seed,
        versions={"xray-core": __version__},
        findings=findings,
        prices=prices,
        effects=effects,
        notes=list(dict.fromkeys([*told, *obstacles, *also, *record.notes, *_about_parts(final)])),
        conclusion=[note for note in conclusion if note.text],
        coverage=next(filter(None, (measured_coverage(look.findings) for look in reversed(latest))), None),
        detectable_coverage=keenest.power.coverage,
        detectable_markup=markup,
        never_tested=untested,
        who_paid=who_paid,
        skipped_prices=sum(look.observed.prices.skipped for look in latest if look.observed.prices),
        reaction=reaction_time(timed[-1], findings, effects) if timed else None,
        curves=list(learning_curves(timed[-1], effects)) if timed else [],
        registered=registered,
    )


def _about_parts(looks: Sequence[Analysed]) -> Iterator[Note]:
    for look in looks:
        if look.window.clustered:
            yield Note(
                "clusters",
                f"Accounts in the same cluster count as one, so {listing(look.tables.inputs)} were tested on "
                f"{len(look.tables.accounts):,} clusters. The counts of accounts for those are counts of "
                "clusters.",
            )
    if len(looks) > 1:
        yield Note(
            "tested_apart",
            "Inputs that were given in different ways were tested apart, and the p-values pay for that. What "
            f"is said about the chance of finding targeting holds for {listing(looks[-1].tables.inputs)}.",
        )
