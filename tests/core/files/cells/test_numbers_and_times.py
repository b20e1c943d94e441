import csv
from datetime import datetime

import pytest

from xray_core.errors import XRayError
from xray_core.files.data.from_files import read_tables


def column(folder, name, cells, separator=";"):
    (folder / "placement.csv").write_text("account,input\nb,tent\n")
    with (folder / "observations.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [["account", "output", name], *(["b", "ad", cell] for cell in cells)]
        csv.writer(file, delimiter=separator).writerows(rows)
    return read_tables(folder).observations[name].tolist()


@pytest.mark.parametrize(
    ("name", "separator", "cells", "expected"),
    [
        ("value", ";", ["12,5", "1.234", "1 234,50", "1.234,5"], ["12.5", "1234", "1234.50", "1234.5"]),
        ("value", ";", ["12,5", "1,234"], ["12.5", "1.2340"]),
        ("value", ";", ["12.5", "1,234", "1,24,799.00"], ["12.5", "1234", "124799.00"]),
        ("value", ",", ["1,234", "3.459"], ["1234", "3.4590"]),
        ("value", ",", ["1.999e1", "12,50", "１２"], ["19.99", "12.50", "12"]),
        ("value", ",", ["1.199,00 €", "$4 - $9", "n/a"], ["1.199,00 €", "$4 - $9", "n/a"]),
        ("count", ",", ["0", "2.0", "1e2", "1,200", "1,000", ""], [0, 2, 100, 1200, 1000, 1]),
        ("count", ",", ["1.000", "2.000"], [1, 2]),
        ("count", ";", ["3", "2,0", "1.200", "1.000", "1 200"], [3, 2, 1200, 1000, 1200]),
    ],
)
def test_numbers(tmp_path, name, separator, cells, expected):
    assert column(tmp_path, name, cells, separator) == expected


def test_times(tmp_path):
    spellings = [
        *("2024-03-14T15:30:00Z", "2024-03-14 16:30+01:00", "2024/03/14 15:30", "14/03/2024 15:30:00"),
        *("14.3.24 15:30", "14 Mar 2024 3:30 PM", "March 14th, 2024 at 3:30\u202fp.m.", "14-Mar-24 15:30"),
        *("Thu, 14 Mar 2024 10:30:00 -0500", "Thu Mar 14 15:30:00 UTC 2024", "14. März 2024, 15:30"),
        *("Thu Mar 14 2024 16:30:00 GMT+0100 (CET)", "20240314153000", "20240314T153000Z"),
        *("14 de março de 2024 16:30 UTC+1", "14/03/2024 15:30 utc", "2024. 3. 14. 15:30"),
        *("45365,6458333", "1710430200", "1710430200000"),
    ]
    assert column(tmp_path, "time", spellings) == [datetime(2024, 3, 14, 15, 30)] * len(spellings)


@pytest.mark.parametrize(
    ("cells", "month"),
    [(["01/02/2024", "13/02/2024"], 2), (["1/2/2024 12:00 AM", "1/13/2024"], 1), (["01.02.2024"], 2)],
)
def test_the_column_settles_day_and_month(tmp_path, cells, month):
    assert column(tmp_path, "time", cells)[0] == datetime(2024, month, 3 - month)


@pytest.mark.parametrize(
    ("name", "separator", "cells", "message"),
    [
        ("value", ";", ["12", "1.234"], "'1.234' could mean 1234 or 1.234"),
        ("value", ",", ["999", "1.299"], "'1.299' could mean"),
        ("count", ",", ["1", "2.000"], "'2.000' could mean"),
        ("count", ",", ["1", "1.500"], "the count is '1.500'"),
        ("count", ",", ["1", "-1"], "the count is '-1'"),
        ("count", ",", ["1", "1e30"], "the count is '1e30'"),
        ("round", ",", ["1", ""], "the round is empty"),
        ("time", ",", ["", "01/02/2024"], "could have the day or the month first"),
        ("time", ",", ["13/02/2024", "02/13/2024"], "has the month first, but '13/02/2024'"),
        ("time", ",", ["", "2024-02-30"], "not a date"),
        ("time", ",", ["", "2024-02-03 10:00 EST"], "not a date"),
        ("time", ",", ["", "March 2024"], "not a date"),
        ("time", ",", ["", "4 March"], "not a date"),
        ("time", ",", ["", "32/03/24"], "not a date"),
        ("time", ",", ["", "14/03/202"], "not a date"),
        ("time", ",", ["", "010224 9:05"], "not a date"),
        ("time", ",", ["", "01 02 2024"], "could have the day or the month first"),
        ("time", ",", ["", "10:00"], "not a date"),
        ("time", ",", ["", "3"], "column named 'round'"),
        ("context", ",", ["home", "Tent"], "is it 'tent'"),
    ],
)
def test_cells_that_are_refused(tmp_path, name, separator, cells, message):
    with pytest.raises(XRayError, match=rf"observations\.csv, line 3: .*{message}"):
        column(tmp_path, name, cells, separator)
