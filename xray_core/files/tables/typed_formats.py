"""JSON Lines and Parquet files: tables whose cells have types, and whose columns need no header found."""

from __future__ import annotations

import io
import json
from pathlib import Path

import pandas as pd

from xray_core.errors import XRayError
from xray_core.files.tables.table_reader import COLUMN_LIMIT
from xray_core.files.text import read_bytes, read_text, too_large

JSON_LINES = (".jsonl", ".ndjson")
PARQUET = (".parquet", ".pq")
CELL_LIMIT = 500_000_000


def read_json_lines(path: Path, limit: int) -> pd.DataFrame:
    """Indexed by line. The keys of an object within an object become columns like "video.id"."""
    rows: dict[int, dict[str, object]] = {}
    names: set[str] = set()
    for number, line in enumerate(read_text(path, limit).split("\n"), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            if not isinstance(record, dict):
                raise ValueError
            rows[number] = _flat(record)
        except (ValueError, RecursionError):
            raise XRayError(
                f"{path}, line {number}: this is not a whole JSON object. "
                'Write one on each line, like {"account": "a1", "output": "tent"}.'
            ) from None
        names.update(rows[number])
        _require_few_columns(path, len(names))
    if not rows:
        raise XRayError(f"{path} is empty. Save or export it again.")
    # As objects, so that a long id beside a blank is not rounded to a float.
    return pd.DataFrame(list(rows.values()), index=list(rows), dtype=object)


def read_parquet(path: Path, limit: int) -> pd.DataFrame:
    """Indexed by row, from 1."""
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise XRayError(
            f'{path} is a Parquet file, which needs an extra. Run: pip install "xray-core[tables]"'
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(read_bytes(path, limit)))
        about = file.metadata
        _require_few_columns(path, about.num_columns)
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if unpacked > limit or about.num_rows * about.num_columns > CELL_LIMIT:
            raise too_large(f"{path}, once unpacked,", limit)
        table = file.read()
        while any(pa.types.is_struct(column.type) for column in table.schema):
            table = table.flatten()
        # Without pandas' metadata, an index that was saved is a column like any other.
        frame: pd.DataFrame = table.to_pandas(ignore_metadata=True, integer_object_nulls=True)
    except (pa.ArrowException, OSError, ValueError):
        raise XRayError(f"{path} is damaged, or is not a Parquet file. Export it again.") from None
    frame = frame.loc[:, ~frame.columns.str.startswith("__index_level_")]
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def _flat(record: dict[str, object], prefix: str = "") -> dict[str, object]:
    cells: dict[str, object] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= _flat(value, f"{prefix}{key}.")
        else:
            cells[prefix + key] = value
    return cells


def _require_few_columns(path: Path, columns: int) -> None:
    if columns > COLUMN_LIMIT:
        raise XRayError(f"{path} has more than {COLUMN_LIMIT:,} columns. Remove some.")
