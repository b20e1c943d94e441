"""Analyse a study or a folder of CSV files into the document that `--json` prints."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xray_core.analysis import health
from xray_core.analysis.dataset import Dataset, from_study, from_tables
from xray_core.analysis.deletion import deletion_rows
from xray_core.analysis.result_rows import CLAIMS, finding_rows, price_rows
from xray_core.analysis.sandbox_score import score
from xray_core.analysis.window import WindowResult, analyze_window
from xray_core.engine.planning.sizes import detectable_coverage
from xray_core.errors import XRayError
from xray_core.files.imported import holds_tables, read_folder
from xray_core.study.opening import is_study, reading
from xray_core.study.store import Study
from xray_core.study.visits import gone_inputs
from xray_core.version import __version__

Document = dict[str, Any]

FORMAT = 1
_SANDBOX = "This is an audit of a sandbox, a simulation of the site. It says nothing about the real service."
_IMPORTED = (
    "XRay did not collect these data. The p-values assume that the inputs were given to the accounts at "
    "random (within blocks), and that all accounts were collected alike. If not, "
    "a finding is only a correlation."
)


@dataclass(frozen=True)
class Results:
    document: Document
    dataset: Dataset
    accounts: list[str]  # those analysed


def of_folder(folder: Path, algorithm: str | None = None, seed: int | None = None) -> Results:
    if is_study(folder):
        with reading(folder) as study:
            return of_study(study, algorithm, seed)
    if not holds_tables(folder):
        cause = (
            "holds neither a study nor placement.csv and observations.csv"
            if folder.is_dir()
            else "is no folder"
        )
        raise XRayError(f"{folder} {cause}. Give the folder that `xray run` or `xray plan` made.")
    return of_tables(from_tables(*read_folder(folder)), folder.resolve().name, algorithm, seed)


def of_tables(dataset: Dataset, title: str, algorithm: str | None, seed: int | None) -> Results:
    head = {"source": "imported", "service": None, "title": title, "input_kind": "input"}
    results = _analysed(head, dataset, algorithm or "xray", seed or 0)
    results.document["caveats"] = [_IMPORTED]
    return results


def of_study(study: Study, algorithm: str | None = None, seed: int | None = None) -> Results:
    config = study.config
    dataset = from_study(study)
    if not dataset.windows:
        raise XRayError(
            f"{study.folder} has no round that two accounts completed, so there is nothing to analyse. "
            f"`xray status {study.folder}` says why; repeat the `xray run` command to go on."
        )
    head = {
        "source": "live" if config.live else "sandbox",
        "service": config.service,
        "title": config.title,
        "input_kind": config.input_kind,
        "site": config.site,
        "study": str(study.folder),
    }
    results = _analysed(head, dataset, algorithm or config.algorithm, config.seed if seed is None else seed)
    document = results.document
    document["versions"] = {**study.runs()[-1]["versions"], **document["versions"]}
    document["caveats"] = [*([] if config.live else [_SANDBOX]), *config.caveats]
    document["collection"] = health.summary(study)
    document["rounds_used"] = list(dataset.windows[0].rounds)
    document["notes"] += _collection_notes(study, dataset, document)
    if truth := study.setting("truth"):
        document["accuracy"] = score(document, truth)
    if study.setting("deletion"):
        document["deletion"] = deletion_rows(study, document["findings"])
    return results


def _analysed(head: Document, dataset: Dataset, algorithm: str, seed: int) -> Results:
    # A sandbox's prices drift by the round. Clock times would only make a resumed run's findings differ.
    unused = ["time"] if head["source"] == "sandbox" else []
    analyses = [
        analyze_window(
            window.placement,
            window.observations.drop(columns=unused) if unused else window.observations,
            algorithm,
            seed,
        )
        for window in dataset.windows
    ]
    whole: WindowResult = analyses[0]
    notes = list(dict.fromkeys(note for analysis in analyses for note in analysis.notes))
    if len(analyses) > 1:
        notes.append(
            "Inputs were added while the study ran. Each is judged only on the rounds since it arrived, "
            f"and the p-values pay for looking at {len(analyses)} periods."
        )
    document = {
        "format": FORMAT,
        **head,
        "algorithm": algorithm,
        "seed": seed,
        "versions": {"xray-core": __version__},
        "inputs": [
            {"id": member, "title": dataset.input_titles.get(member) or member, "unit": unit}
            for unit, members in dataset.units.items()
            for member in members
        ],
        "groups": [list(members) for members in dataset.units.values() if len(members) > 1],
        "accounts_used": len(whole.accounts),
        "accounts_left_out": list(whole.left_out),
        "coverage": whole.coverage,
        "detectable_coverage": detectable_coverage(max(1, len(dataset.units)), len(whole.accounts)),
        "skipped_prices": whole.skipped_prices,
        "advice": max(analyses, key=_open_leads).advice,
        "notes": notes,
        "findings": finding_rows(analyses, dataset),
        "prices": price_rows(analyses, dataset),
    }
    return Results(document, dataset, whole.accounts)


def _open_leads(analysis: WindowResult) -> int:
    findings = analysis.findings
    return int((findings["verdict"].isin(CLAIMS) & ~findings["confirmed"]).sum())


def _collection_notes(study: Study, dataset: Dataset, document: Document) -> list[str]:
    collection = document["collection"]
    notes = health.warnings(study)
    collected = max(window.rounds[-1] for window in dataset.windows)
    if late := study.rows(
        "SELECT coalesce(nullif(title, ''), id) FROM inputs WHERE first_round > ?", collected
    ):
        notes.append(
            f"Not audited yet, as no round has followed their arrival: {'; '.join(row[0] for row in late)}."
        )
    if gone := gone_inputs(study, collected):
        notes.append(f"Inputs that were no longer opened, as their pages failed: {', '.join(sorted(gone))}.")
    if absent := collection["inputs_absent"]:
        notes.append(f"Inputs that failed to arrive in an account, and count as absent there: {len(absent)}.")
    if unused := [str(r["round"]) for r in collection["rounds"] if r["round"] not in document["rounds_used"]]:
        notes.append(f"Rounds left out, as too few accounts completed them: {', '.join(unused)}.")
    return notes
