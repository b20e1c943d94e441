from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core.errors import XRayError
from xray_core.files.tables import columns
from xray_core.files.tables.table_reader import open_table


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.text('ab,,"\n\n \t', max_size=20))
def test_reading_by_column_agrees_with_reading_by_row(tmp_path_factory, body):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("x,y\n" + body)
    table = open_table(path, ["x", "y"], 1000)

    def outcome(reader):
        try:
            return reader()
        except XRayError as error:
            return str(error)

    careful = outcome(lambda: [list(cells.values()) for _, cells in table.rows()])
    assert outcome(lambda: columns.read_columns(table, ["x", "y"]).to_numpy().tolist()) == careful
