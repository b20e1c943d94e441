"""A stepped study: eight accounts, in which a stove follows a tent a round late, and for three rounds."""

import re

import pytest
from report_fixtures import Report, said, write_tables, xray

ROUNDS = range(1, 15)
ARRIVALS = dict(zip("abcdefgh", (5, 2, 9, 3, 7, 4, 8, 6), strict=True))
MISSED = ("c", 4)
REACTION = (
    "showed 1 round (about 2.0 hours) after the first visit that followed it, "
    "and fell below half of its peak after 3 rounds (about 6.0 hours)."
)


@pytest.fixture(scope="module")
def stepped(tmp_path_factory):
    seen = ["account,round,time,output"]
    for account, arrival in ARRIVALS.items():
        for number in ROUNDS:
            outputs = ["soap", *["stove", "pegs"] * (1 <= number - arrival <= 3)]
            time = f"2024-05-{1 + number // 12:02} {2 * number % 24:02}:00"
            seen += [
                f"{account},{number},{time},{output}" for output in outputs if (account, number) != MISSED
            ]
    placement = [f"{account},tent,{arrival}" for account, arrival in ARRIVALS.items()]
    folder = tmp_path_factory.mktemp("stepped") / "tables"
    return write_tables(folder, placement, seen, "account,input,from_round")


def test_the_report_lines_the_accounts_up_on_the_arrival(stepped, tmp_path):
    report = Report(stepped, tmp_path / "out.html")
    assert "was shown more after accounts got “tent”: in 24 of 76 visits after, 0 of 35" in report.text(
        "#story"
    )
    assert REACTION in report.text("#summary")
    rows = [line for line in report.dom.css("#summary .line") if "Account" in line.text()]
    places = {tuple(box.attrs["x"] for box in row.css(".strong")) for row in rows}
    assert (len(rows), [len(each) for each in places]) == (8, [3])
    numbers = report.numbers("#summary")
    assert {row["rounds_since_arrival"] for row in numbers if row["times_shown"] == "1"} == {"1", "2", "3"}
    assert [(row["round"], row["times_shown"]) for row in numbers if row["visited"] == "false"] == [("4", "")]


def test_explain_draws_the_timeline_and_saves_it(stepped, tmp_path):
    printed = xray("explain", stepped, "stove", "--plots", tmp_path)
    rows = re.findall(r"^ \d [a-h] .*", printed, re.MULTILINE)
    assert len(rows) == 8
    assert len({row.index("| . # # # .") for row in rows}) == 1
    assert [row[3] for row in rows if "?" in row] == [MISSED[0]]
    assert REACTION in said("analyze", stepped)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["output-stove.csv", "output-stove.svg"]
