"""Join a table of labels onto the observations, and say whose labels they are."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.tables import ids, listing
from xray_core.errors import XRayError
from xray_core.files.data.column_roles import number_name, text_name
from xray_core.files.data.labels import Labels
from xray_core.files.tables.columns import recode
from xray_core.files.tables.table_reader import clean


def with_labels(dataset: Dataset, labels: Labels | None) -> Dataset:
    if labels is None or (path := dataset.questions.labels) is None:
        return dataset
    outputs = ids(dataset.observations, "output")
    keys = [clean(name) for name in outputs.names]
    strays = labels.kinds.index.difference(keys).tolist()
    if len(strays) == len(labels.kinds):
        raise XRayError(
            f"No output in {path} is among the observations. It has {listing(strays, 2) or 'none'}, and they "
            f"have {listing(keys, 2) or 'none'}. Use the same ids in both."
        )

    def free(name: str) -> str:
        return f"{name} ({path.name})" if name in (*dataset.by, *dataset.means) else name

    kinds, numbers = labels.kinds.reindex(keys).fillna(""), labels.numbers.reindex(keys)
    # A row with no output has the code -1, and so gets the blank at the end.
    by = {free(text_name(name)): recode(outputs.codes, [*kinds[name], ""]) for name in kinds.columns}
    means = {
        free(number_name(name)): np.append(numbers[name], np.nan)[outputs.codes] for name in numbers.columns
    }
    unlabelled = int(((kinds == "").all(axis=1) & numbers.isna().all(axis=1)).sum())
    return replace(
        dataset,
        observations=dataset.observations.assign(**by, **means),
        by=[*dataset.by, *by],
        means=[*dataset.means, *means],
        label_columns=[*by, *means],
        label_source=_whose(labels, path.name, [*by, *means]) + _gaps(unlabelled, len(keys), len(strays)),
    )


def _whose(labels: Labels, file: str, columns: list[str]) -> str:
    opening = f"The labels ({listing(columns)}) come from {file}"
    if not labels.models:
        return f"{opening}, which the investigator supplied."
    changed = f"{labels.corrected:,} of them changed since" if labels.corrected else "none changed since"
    which = "They are" if len(columns) == 1 else "Its topics are"
    return f"{opening}. {which} model-labelled, by {' and '.join(labels.models)}, with {changed}."


def _gaps(unlabelled: int, outputs: int, strays: int) -> str:
    said = f" Of {outputs:,} outputs, {unlabelled:,} {'has' if unlabelled == 1 else 'have'} no label."
    if not unlabelled:
        said = " Every output has a label."
    if strays:
        said += f" {strays:,} of the file's rows {'matches' if strays == 1 else 'match'} no output."
    return said
