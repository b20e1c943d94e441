"""Analyse a study or tables into the document that `--json` prints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xray_core.analysis import health
from xray_core.analysis.conclusion import nothing_confirmed
from xray_core.analysis.dataset import Dataset
from xray_core.analysis.deletion import deletion_rows
from xray_core.analysis.intake import about_unused, asked_of_study, from_files
from xray_core.analysis.looks import EARLY_SHARE
from xray_core.analysis.obstacles import about_single_sightings
from xray_core.analysis.questions import Questions
from xray_core.analysis.response import response
from xray_core.analysis.result_rows import CLAIMS, counts, current, effect_rows, finding_rows, price_rows
from xray_core.analysis.sandbox_score import score
from xray_core.analysis.study_tables import from_study
from xray_core.analysis.tables import listing
from xray_core.analysis.window import WindowResult, analyze_window
from xray_core.errors import XRayError
from xray_core.progress import stage
from xray_core.study.opening import is_study, reading
from xray_core.study.store import Study
from xray_core.version import __version__

Document = dict[str, Any]

FORMAT = 1
_IMPORTED = (
    "XRay did not collect these data. The p-values assume that the inputs were given to the accounts at "
    "random (within blocks), and that all accounts were collected alike. If not, "
    "a finding is only a correlation."
)
_EXPORTED = (
    "These tables are an export of a study. Only the study can show that they are as it collected them."
)


@dataclass(frozen=True)
class Results:
    document: Document
    dataset: Dataset
    looks: list[WindowResult]

    @property
    def accounts(self) -> list[str]:
        """Those that were analysed."""
        return _accounts(self.looks)


def of_folder(
    path: Path, algorithm: str | None = None, seed: int | None = None, questions: Questions | None = None
) -> Results:
    """Of a study, a folder of tables, or a single file."""
    stage(f"Reading {path}")
    if is_study(path):
        with reading(path) as study:
            return of_study(study, algorithm, seed, questions)
    return of_tables(from_files(path, questions or Questions()), path.resolve().name, algorithm, seed)


def of_tables(dataset: Dataset, title: str, algorithm: str | None, seed: int | None) -> Results:
    head = {"source": "imported", "service": None, "title": title, "input_kind": "input"}
    results = _analysed(head, dataset, algorithm, seed)
    results.document["caveats"].append(_EXPORTED if dataset.record.titles else _IMPORTED)
    return results


def of_study(
    study: Study, algorithm: str | None = None, seed: int | None = None, questions: Questions | None = None
) -> Results:
    config = study.config
    head = {
        "source": "live" if config.live else "sandbox",
        "service": config.service,
        "title": config.title,
        "input_kind": config.input_kind,
        "site": config.site,
        "study": str(study.folder),
    }
    results = _analysed(head, asked_of_study(from_study(study), questions or Questions()), algorithm, seed)
    document = results.document
    document["versions"] = {**study.runs()[-1]["versions"], **document["versions"]}
    document["browsers"] = study.setting("browsers", [])
    document["collection"] = health.summary(study)
    document["rounds_used"] = sorted({number for look in results.looks for number in look.window.rounds})
    if truth := study.setting("truth"):
        document["accuracy"] = score(document, truth)
    if study.setting("deletion"):
        document["deletion"] = deletion_rows(study, document["findings"])
    return results


def _analysed(head: Document, dataset: Dataset, algorithm: str | None, seed: int | None) -> Results:
    record = dataset.record
    algorithm, seed = algorithm or record.algorithm, record.seed if seed is None else seed
    looks = [analyze_window(window, dataset, algorithm, seed) for window in dataset.windows]
    if not looks:
        raise XRayError(
            "No round has observations of two accounts, so there is nothing to analyse. Collect more."
        )
    latest = [looks[position] for position in current(looks)]
    # Only the last period has every input.
    keenest = min(
        (look for look in looks if look.window.part == looks[-1].window.part),
        key=lambda look: look.detectable_coverage or 2,
    )
    findings, prices = finding_rows(looks, dataset), price_rows(looks, dataset)
    effects = effect_rows(looks, dataset)
    tallies = counts(findings, prices, effects)
    final = [look for look in latest if look.window.period == looks[-1].window.period]
    obstacles = list(dict.fromkeys([*record.obstacles, *(each for look in final for each in look.obstacles)]))
    unused = about_unused(dataset)
    # A look that could confirm next to nothing waits for rounds, whatever the accounts.
    due = [look for look in latest if look.window.share > EARLY_SHARE]
    advice = [max(due, key=_open_leads).advice] if due else []
    if not tallies["confirmed"]:
        obstacles += about_single_sightings(looks[-1].tables)
        advice[:0] = nothing_confirmed(tallies, keenest, obstacles, unused)
    notes = [
        *(note for look in latest for note in look.notes),
        *obstacles,
        unused,
        *record.notes,
        *_about_parts(final),
    ]
    used = set(_accounts(looks))
    tested = {look.window.part: look for look in looks if look.window.share}.values()
    document = {
        "format": FORMAT,
        **head,
        "algorithm": algorithm,
        "seed": seed,
        "versions": {"xray-core": __version__},
        "inputs": [
            {"id": member, "title": dataset.title(member), "unit": unit}
            for unit, members in dataset.units.items()
            for member in members
        ],
        "groups": [list(members) for members in dataset.units.values() if len(members) > 1],
        "accounts_used": len(used),
        "accounts_left_out": [name for name in looks[-1].tables.left_out if name not in used],
        "coverage": next((look.coverage for look in reversed(latest) if look.coverage), None),
        "detectable_coverage": keenest.detectable_coverage,
        "skipped_prices": sum(look.skipped_prices for look in latest),
        "counts": tallies,
        "advice": " ".join(filter(None, advice)),
        "notes": list(dict.fromkeys(filter(None, notes))),
        "caveats": list(record.caveats),
        "findings": findings,
        "prices": prices,
        "effects": effects,
        "effects_tested": dict(sum((Counter(look.effects.questions) for look in tested), Counter[str]())),
        "labels": dataset.label_source,
        "design": "stepped" if dataset.stepped else "fixed",
        "factors": {name: list(levels) for name, levels in record.factors.items()},
        "response": next(
            (response(look, findings, effects) for look in reversed(tested) if look.tables.stepped), None
        ),
    }
    return Results(document, dataset, looks)


def _accounts(looks: Sequence[WindowResult]) -> list[str]:
    singly = [look for look in looks if not look.window.clustered] or looks
    return sorted({name for look in singly for name in look.tables.accounts})


def _about_parts(looks: Sequence[WindowResult]) -> Iterator[str]:
    for look in looks:
        if look.window.clustered:
            yield (
                f"Accounts in the same cluster count as one, so {listing(look.tables.inputs)} were tested on "
                f"{len(look.tables.accounts):,} clusters. The counts of accounts for those are counts "
                "of clusters."
            )
    if len(looks) > 1:
        yield (
            "Inputs that were given in different ways were tested apart, and the p-values pay for "
            "that. What is "
            "said about the chance of finding targeting holds for "
            f"{listing(looks[-1].tables.inputs)}."
        )


def _open_leads(look: WindowResult) -> int:
    findings = look.findings
    return int((findings["verdict"].isin(CLAIMS) & ~findings["confirmed"]).sum())
