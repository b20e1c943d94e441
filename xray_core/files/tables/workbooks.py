"""The cells of an .xlsx file, as text."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from xray_core.errors import XRayError
from xray_core.files.text import MB, too_large

UNPACKED_LIMIT = 500 * MB
CELL_LIMIT = 20_000_000

# A formula as a script writes it, with no result. One that gave empty text has the type "str".
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_STRICT = b"http://purl.oclc.org/ooxml/"
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")
_SIGN = re.compile(r'[$€£¥₹]|(?<![\\"])%')  # a quoted "%" is only shown, and does not multiply


def read_sheets(data: bytes, place: str, limit: int) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet, by its name. `limit` is in unpacked bytes."""
    import openpyxl

    try:
        _check_archive(data, place, min(limit, UNPACKED_LIMIT))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return {sheet.title: _rows(sheet, place) for sheet in book if sheet.sheet_state == "visible"}
    except XRayError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise XRayError(
            f"{place} is damaged, or is not an Excel workbook. Save it again as .xlsx or as CSV."
        ) from error


def _check_archive(data: bytes, place: str, limit: int) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise too_large(f"{place}, once unpacked,", limit)
        if "xl/workbook.xml" in archive.namelist() and _STRICT in archive.read("xl/workbook.xml"):
            raise XRayError(
                f'{place} was saved as a "Strict Open XML Spreadsheet", which XRay cannot read. '
                'Save it again as an "Excel Workbook" or as CSV.'
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and (cell := _UNCALCULATED.search(archive.read(name))):
                raise XRayError(
                    f"{place}, cell {cell[1].decode()}: the formula was never calculated. "
                    "Open the workbook in a spreadsheet program and save it again."
                )


def _rows(sheet: Any, place: str) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
    rows: list[list[str]] = []
    cells = 0
    units: defaultdict[int, dict[int, str]] = defaultdict(dict)  # of the numbers, by column and row
    for row in sheet.iter_rows():
        cells += len(row) + 1
        if cells > CELL_LIMIT:
            raise XRayError(f"{place} has a sheet of more than {CELL_LIMIT:,} cells. Save the table as CSV.")
        for column, cell in enumerate(row):
            if type(cell.value) in (int, float) and cell.value:
                units[column][len(rows)] = _unit(cell.number_format)
        rows.append(_texts(row))
    for column, by_row in units.items():
        if len(signs := set(by_row.values())) > 1 and ("%" in signs or len(signs - {""}) > 1):
            for at, unit in by_row.items():
                rows[at][column] = _with_unit(rows[at][column], unit)
    return rows


@lru_cache
def _unit(number_format: str) -> str:
    """The sign that a cell shows beside its number. It counts only where a column's cells disagree."""
    found = _SIGN.search(number_format.replace("[$", "["))
    return found[0] if found else ""


def _with_unit(number: str, unit: str) -> str:
    if unit == "%":
        return f"{float(number) * 100:.12g}%"
    return f"{unit}{float(number):.4f}" if unit else number


def _texts(row: Iterable[Any]) -> list[str]:
    texts = []
    for cell in row:
        value = cell.value
        if isinstance(value, float):
            # Spreadsheets keep 15 digits; any more are noise from binary fractions.
            value = int(value) if value.is_integer() and abs(value) < 1e15 else f"{value:.15g}"
        if type(value) is int and not cell.number_format.strip("0"):
            value = str(value).zfill(len(cell.number_format))  # an id shown with its leading zeros
        texts.append("" if value is None else _unescaped(str(value)))
    return texts


def _unescaped(text: str) -> str:
    """Excel writes a carriage return as "_x000D_". Line ends become what they are in a CSV file."""
    if "_x00" not in text:
        return text
    text = _ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), text)
    return text.replace("\r\n", "\n").replace("\r", "\n")
