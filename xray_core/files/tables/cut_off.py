"""Notice a table that stops in mid-row, as after a download that broke off."""

from __future__ import annotations

import pandas as pd

from xray_core.files.tables.table_reader import FENCE, Table, clean, shown
from xray_core.progress import tell

_REMEDY = "Copy or export it again. If the row is whole, end it with a line break."


def check_last_row(table: Table, cells: pd.DataFrame) -> None:
    """Many editors leave out the last line end, so that alone is no sign. `cells` are the columns in use."""
    if not table.ends_open or len(cells) < 2:
        return
    last = table.last_line()
    if not any(map(str.strip, last)) or last[0].startswith(FENCE):
        return
    if len(last) < len(table.header):
        _, *above, (line, width) = table.widths()
        if width < (usual := min((each for _, each in above), default=0)):
            raise table.error(
                line,
                f"the file seems to be cut off: its last row has {width} of the {usual} cells that the "
                f"others have. {_REMEDY}",
            )
    elif len(last) == len(table.header) and table.header[-1] in cells:
        column, cell = cells[table.header[-1]], clean(last[-1])
        longer = [other for other in column.cat.categories if other != cell and other.startswith(cell)]
        if longer and (column == cell).sum() == 1:
            tell(
                f"Note: {table.place(table.lines)}: the file may be cut off. It ends with {shown(cell)}, "
                f"which no other row has, and which may be the start of {shown(longer[0])}. {_REMEDY}"
            )
