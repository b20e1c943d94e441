"""Slips of typing give the clean result, or a message that names them."""

import openpyxl
import pandas as pd
import pytest

import xray_core
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.design_file import DesignRecord, write_record
from xray_core.analysis.data.intake import from_files
from xray_core.analysis.results.analyzing import of_tables
from xray_core.errors import XRayError
from xray_core.report import output_sentences, study_sentences

CLEAN = pd.DataFrame(
    {
        "account": f"b{account}",
        "group": ("New York", "Oslo")[account % 2],
        "block": f"day {account // 8}",
        "cluster": f"line {account // 4}",
        "query": "flu shot",
        "output": f"v{video}",
        "stance": "fake news" if video < 1 + 4 * (account % 2) else "true",
    }
    for account in range(16)
    for video in range(6)
)
ASKED = {"factors": ["group"], "by": ["stance"]}


def analysed(folder, table, **asked):
    table.to_csv(folder / "data.csv", index=False)
    return of_tables(from_files(folder / "data.csv", Questions(**asked)), "data", None, None)


def retyped(column, slip):
    return CLEAN.assign(**{column: CLEAN[column].where(CLEAN.index % 18 < 12, CLEAN[column].map(slip))})


def effects(result):
    return [(c.measure, c.subject, c.rule.text, c.inside, c.outside, c.p) for c in result.effects]


@pytest.mark.parametrize("slip", [str.upper, lambda cell: cell.replace(" ", "  ")])
@pytest.mark.parametrize("column", ["group", "block", "cluster", "query", "stance"])
def test_two_spellings_of_a_value_are_one(tmp_path, column, slip):
    clean = analysed(tmp_path, CLEAN, **ASKED)
    typed = analysed(tmp_path, retyped(column, slip), **ASKED)
    assert any(claim.confirmed for claim in clean.effects)
    assert repr(effects(typed)).lower().replace("  ", " ") == repr(effects(clean)).lower()
    assert sum(f"of the {column} that differ only in capitals" in note.text for note in typed.notes) == 1


@pytest.mark.parametrize("slip", [str.upper, lambda cell: cell.replace("b", "b ")])
def test_two_spellings_of_an_account_stop_the_analysis(tmp_path, slip):
    twice = pd.concat([CLEAN, CLEAN.assign(account=CLEAN["account"].map(slip))], ignore_index=True)
    with pytest.raises(XRayError, match=f"line 98: account '{slip('b0')}' differs from 'b0'"):
        analysed(tmp_path, twice, **ASKED)
    with pytest.raises(XRayError, match="row 96: account"):
        xray_core.analyze(twice, **ASKED)


def test_a_placement_as_it_is_typed(tmp_path):
    def read(*inputs):
        placement = pd.DataFrame({"account": ["a", "b"], "input": inputs, "block": ["Mon", "mon"]})
        placement.to_csv(tmp_path / "placement.csv", index=False)
        return placement, from_files(tmp_path, Questions())

    (tmp_path / "observations.csv").write_text("account,output\na,dQw4w9WgXcQ\nb,dQw4w9WgXcq\n")
    placement, videos = read("aBc4w9WgXcQ", "aBc4w9WgXcq")
    assert [videos.placement[name].nunique() for name in ("input", "block")] == [2, 1]
    assert videos.observations["output"].nunique() == 2
    with pytest.raises(XRayError, match="line 3: input 'tent pegs' differs from 'Tent Pegs'"):
        read("Tent Pegs", "tent pegs")
    # XRay may have been asked to compare two ways of writing a search.
    write_record(tmp_path, DesignRecord(), placement)
    assert read("Tent Pegs", "tent pegs")[1].placement["input"].nunique() == 2


@pytest.mark.parametrize("cells", [["0.44", "58%"], ["58 %", "44"], ["$1.50", "150"]])
def test_a_sign_on_some_numbers_stops_the_analysis(tmp_path, cells):
    table = CLEAN.assign(score=[cells[row // 6 % 2] for row in CLEAN.index])
    with pytest.raises(XRayError, match=r"line 8: the score is .* Use one unit"):
        analysed(tmp_path, table, factors=["group"], means=["score"])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([(0.58, "0%"), (0.44, "0.0%"), (0, "General")], [0.58, 0.44, 0]),
        ([(40, '"$"#,##0.00'), (44, "General")], [40, 44]),
        ([(0.58, "0%"), (44, "General")], "'44' here, but '58%' above"),
        ([(40, "[$$-409]0.00"), (44, "0.00 [$€-407]")], "'€44.0000' here"),
    ],
)
def test_units_that_a_workbook_only_shows(tmp_path, cells, expected):
    book = openpyxl.Workbook()
    book.active.append(["account", "group", "score"])
    for row, (number, form) in enumerate(cells, 2):
        book.active.append(["a", "x", number])
        book.active.cell(row, 3).number_format = form
    book.save(path := tmp_path / "data.xlsx")
    asked = Questions(factors=["group"], means=["score"])
    if isinstance(expected, str):
        with pytest.raises(XRayError, match=expected):
            from_files(path, asked)
    else:
        assert from_files(path, asked).observations["score"].tolist() == expected


PRICES = pd.DataFrame(
    {
        "account": f"b{account}",
        "device": ("desktop", "phone")[account % 2],
        "half": account % 2,
        "history": ("none", "luxury")[account // 8],
        "output": product,
        "price": f"${(40 + 4 * (account % 2) if product == 'room' else 9) + day}",
        "time": f"2024-03-0{day} 10:00",
    }
    for account in range(16)
    for product in ("room", "breakfast")
    for day in (1, 2)
)


@pytest.mark.parametrize(
    ("role", "factors"),
    [("block", ["history"]), ("block", ["history", "device"]), ("cluster", ["history", "device"])],
)
def test_prices_that_differ_between_blocks_are_not_the_same_for_all(tmp_path, role, factors):
    result = analysed(tmp_path, PRICES, columns={role: "device"}, factors=factors)
    assert (result.counts["prices_same"], result.counts["prices_varied"]) == (1, 1)
    assert "1 was the same for all" in study_sentences.price_tally(result)
    room = next(claim for claim in result.prices if claim.subject == "room")
    assert "it varied" in output_sentences.price_facts(None, room)[0]
    assert "1 price, such as that of 'room', differed at one time" in " ".join(map(str, result.notes))
    assert {"block": "prices_differ_by_block", "cluster": "one_cluster"}[role] in [
        n.code for n in result.notes
    ]


@pytest.mark.parametrize("factors", [["device"], ["history", "device"]])
@pytest.mark.parametrize("columns", [{"block": "device"}, {"round": "half"}])
def test_a_column_that_repeats_a_factor_is_named(tmp_path, columns, factors):
    result = analysed(tmp_path, PRICES, columns=columns, factors=factors)
    (note,) = (note for note in result.notes if note.code == "prices_kept_apart")
    assert "'device=phone'" in note.text and "history" not in note.text
    assert not any(
        note.code == "prices_kept_apart" for note in analysed(tmp_path, PRICES, factors=factors).notes
    )


def test_prices_that_change_places_are_not_the_same_for_all(tmp_path):
    rooms = PRICES[PRICES["output"] == "room"]
    swapped = rooms.assign(price=["$40", "$44", "$44", "$40"] * 8)
    assert analysed(tmp_path, swapped, factors=["history"]).counts["prices_same"] == 0


@pytest.mark.parametrize(("role", "code"), [("query", "queries_kept_apart"), ("cluster", "one_cluster")])
def test_queries_or_clusters_that_repeat_a_factor_are_named(tmp_path, role, code):
    def noted(table):
        return [note.text for note in analysed(tmp_path, table, **ASKED).notes if note.code == code]

    assert "'group=Oslo'" in noted(CLEAN.assign(**{role: CLEAN["group"]}))[0]
    assert not noted(CLEAN.assign(**{role: CLEAN["block"]}))
