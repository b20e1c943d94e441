"""The files of a published folder that everything else in it is worked out from.

They are read back by their stated types, with none of the guesses that a person's own tables need, so that a
folder means the same to every later release.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from xray_core.analysis.data import design_file
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.named.registration import Registration
from xray_core.analysis.note import Gravity, Note
from xray_core.analysis.results.deletion import Removals
from xray_core.analysis.results.material import Material
from xray_core.analysis.results.price_cookie import Cookies
from xray_core.analysis.results.result import Origin, StudyFacts
from xray_core.errors import XRayError
from xray_core.files.checksums import changed_files
from xray_core.files.tables.columns import recode
from xray_core.files.writing import restore, write_csv, write_text

FORMAT = 1
ABOUT, REGISTRATION = "about.json", "registration.json"
PAGE_COLUMNS = ["page", "account", "round", "time", "sha256"]
_TIME = "%Y-%m-%dT%H:%M:%SZ"
_OF_THE_DATASET = ("timeless", "by", "means", "never_arrived", "label_columns", "label_source")
_OF_THE_STUDY = ("site", "browsers", "collection", "collected_with", "conditions", "waited_after_deletion")


@dataclass(frozen=True)
class Contents:
    material: Material
    pages: pd.DataFrame | None  # if XRay stored any
    left_out: Sequence[str]  # in sentences
    engine: Mapping[str, str]  # that worked out the results

    @property
    def file_names(self) -> list[str]:
        registration = [REGISTRATION] * bool(self.material.dataset.record.registration)
        return [ABOUT, design_file.FILE, *registration, *(f"{name}.csv" for name in _tables(self))]


def write_contents(contents: Contents, out: Path) -> None:
    material, dataset = contents.material, contents.material.dataset
    types = {name: _write(out / f"{name}.csv", table) for name, table in _tables(contents).items()}
    design_file.write_record(out, dataset.record, dataset.placement)
    if dataset.record.registration:
        write_text(out / REGISTRATION, dataset.record.registration)
    about = {
        "format": FORMAT,
        "engine": contents.engine,
        "origin": asdict(material.origin),
        "left_out": contents.left_out,
        "types": types,
        "dataset": {name: getattr(dataset, name) for name in _OF_THE_DATASET},
        "notes": [[note.code, note.gravity.name, note.text] for note in dataset.record.notes],
        "cookies": asdict(material.cookies),
        "study": material.facts and {name: getattr(material.facts, name) for name in _OF_THE_STUDY},
        "removals": material.removals and {k: v for k, v in vars(material.removals).items() if k != "seen"},
    }
    write_text(out / ABOUT, json.dumps(about, indent=1) + "\n")


def read_contents(folder: Path) -> Contents:
    try:
        return _contents(folder, read_about(folder))
    except (AttributeError, LookupError, TypeError, ValueError, FileNotFoundError):
        raise XRayError(
            f"The tables or the records in {folder} are not as `xray publish` writes them. "
            "Get the folder again from whoever published it."
        ) from None


def material_as_published(folder: Path) -> Material:
    if damage := list(changed_files(folder)):
        raise XRayError(
            f"{folder} is not as it was published: {damage[0]} Get the folder again. To work with changed "
            "tables, copy them to another folder."
        )
    return read_contents(folder).material


def read_about(folder: Path) -> dict[str, Any]:
    about = dict(json.loads((folder / ABOUT).read_bytes()))
    if about["format"] > FORMAT:
        raise XRayError(
            f"{folder} was published by a newer XRay, in a format that this one lacks. Upgrade XRay."
        )
    return about


def _tables(contents: Contents) -> dict[str, pd.DataFrame]:
    material, dataset = contents.material, contents.material.dataset
    outputs = [(key, title, kind or "") for key, (title, kind) in sorted(dataset.outputs.items())]
    tables = {
        "placement": dataset.placement,
        "observations": dataset.observations,
        "outputs": pd.DataFrame(outputs, columns=["output", "title", "kind"]),
        "pages": contents.pages,
        "after_deletion": material.removals.seen if material.removals else None,
    }
    return {name: table for name, table in tables.items() if table is not None}


def _contents(folder: Path, about: Mapping[str, Any]) -> Contents:
    def table(name: str) -> pd.DataFrame:
        return _read(folder / f"{name}.csv", about["types"][name])

    if not (record := design_file.read_record(folder)):
        raise FileNotFoundError(design_file.FILE)
    # The file that anybody can hash is the one that counts.
    registered = (folder / REGISTRATION).read_bytes().decode() if record.registration else ""
    if registered and not Registration(registered).questions:
        raise ValueError(REGISTRATION)
    notes = [Note(code, text, Gravity[gravity]) for code, gravity, text in about["notes"]]
    dataset = Dataset(
        table("placement"),
        table("observations"),
        replace(record, notes=notes, registration=registered),
        {key: (title, kind or None) for key, title, kind in table("outputs").itertuples(index=False)},
        **about["dataset"],
    )
    material = Material(
        Origin(**about["origin"]),
        dataset,
        Cookies(**about["cookies"]),
        about["study"] and StudyFacts(folder=folder, **about["study"]),
        about["removals"] and Removals(**about["removals"], seen=table("after_deletion")),
    )
    pages = table("pages") if "pages" in about["types"] else None
    return Contents(material, pages, about["left_out"], about["engine"])


def _write(path: Path, table: pd.DataFrame) -> dict[str, str]:
    """Return the type of each column. A study's prices are called `value`, as in its export."""
    table = table.rename(columns={"price": "value"})
    types = {name: _type(table[name]) for name in table.columns}
    cells = [_spelt(table[name], kind) for name, kind in types.items()]
    write_csv(path, list(types), zip(*cells, strict=True))
    return types


def _type(column: pd.Series) -> str:
    kinds = {"M": "datetime", "i": "integer", "u": "integer", "f": "number"}
    return kinds.get(column.dtype.kind, "string")


def _spelt(column: pd.Series, kind: str) -> list[str]:
    if kind == "datetime":
        column = column.dt.strftime(_TIME)
    elif kind == "number":
        column = column.map(lambda number: repr(float(number)).removesuffix(".0"), na_action="ignore")
    return column.astype(object).fillna("").tolist()


def _read(path: Path, types: Mapping[str, str]) -> pd.DataFrame:
    text = pd.read_csv(path, dtype=str, na_filter=False, skip_blank_lines=False, header=0, names=list(types))
    table = pd.DataFrame({name: _typed(text[name], kind) for name, kind in types.items()})
    return table.rename(columns={"value": "price"}) if types.get("value") == "number" else table


def _typed(cells: pd.Series[str], kind: str) -> pd.Series | pd.Categorical:
    if kind == "string":
        codes, texts = pd.factorize(cells, sort=True)
        return recode(codes, list(map(restore, texts)))
    given = cells.mask(cells == "")
    if kind == "datetime":
        return pd.to_datetime(given, format=_TIME)
    return given.astype(float if kind == "number" else int)
