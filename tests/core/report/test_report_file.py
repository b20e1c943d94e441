import re
from hashlib import sha256
from xml.etree import ElementTree

import pytest
from report_fixtures import ANALYSED, FORMULA, HOLDS, MARKUP, SECRET, Report, write_tables, xray

from xray_core import XRayError
from xray_core.report.html import output_list
from xray_core.study.pages import stored_page

TWO_ARMS = [f"a{n},{'yacht' * (n % 2)}" for n in range(24)]


def test_the_first_screen_says_what_was_audited_and_found(report):
    assert report.text("h1").startswith(
        "On Post, 7 ads, 1 price and the order of what was shown depended on which emails an account had, "
        "and some prices also differed for no confirmed reason."
    )
    summary = report.text("#summary")
    for words in (
        "48 test accounts got a random selection of 7 emails",
        "6 outputs were shown more to accounts with certain emails, and 1 was shown less",
        "Of 3 prices compared, 1 was confirmed",
        "persisted for 1; it fell for 1, with no sign of persisting",
        "1 in 20",
        "Only the inbox was read.",
    ):
        assert words in summary
    assert not report.dom.css(".warning")


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("bar", "Shown less to accounts with “Baby news”"),
        ("camp", "“Stove” and “Tent”"),
        ("fuel", "“Stove” or “Tent”"),
        ("litter", "the group of “Cat”, “Kitten”"),
    ],
)
def test_every_kind_of_rule_is_spelt_out_without_javascript(report, output, words):
    assert words in report.entries[output]["rows"][0]["claim"]
    assert words in report.text("#list .entry.confirmed")


def test_the_evidence_is_what_each_account_saw(report, varied_study):
    pram = report.entries["pram"]
    held = ["baby" in HOLDS[name] for name in ANALYSED]
    visits = 2  # the late input splits the four rounds into two periods
    assert pram["scope"] == "".join("01"[has] for has in held)
    assert pram["counts"].split() == [str(2 * visits * has) for has in held]
    times = visits * sum(held)
    assert pram["places"] == [["With no input open", times], ["Beside “Baby news”", times]]
    assert len(pram["pages"]) == pram["pagesInAll"] == 2 * times
    for key in pram["pages"]:
        time, number, account, digest = report.data["pages"][str(key)]
        assert stored_page(varied_study, digest).startswith(f"{ANALYSED[account - 1]} {number}")
        assert time == f"2001-09-{9 + number} 01:46:40"


def test_a_late_input_is_judged_on_its_own_rounds(report):
    clock = report.entries["clock"]
    assert "2 rounds, from 3 to 4" in clock["facts"][-1]
    assert set(clock["counts"].split()) == {"0", "2"}


def test_prices_deletion_failures_and_method(report):
    confirmed, unconfirmed = (
        row.text() for row in report.dom.css("#prices > .plot:not(.compact) .line.ruled")
    )
    assert "Sofa" in confirmed
    assert "10.0% dearer" in confirmed
    assert "Rug" in unconfirmed
    assert "not confirmed" in unconfirmed
    assert "dearer" not in unconfirmed
    assert "The median was 110.00 EUR with it, 100.00 EUR without" in report.text("#prices .compact")
    assert "Lamp 20.00 EUR" in report.text("#prices .same")
    assert re.search(r"Persists \(1\).*onerror.*Stopped \(1\).*Crème pram", report.text("#deletion"))
    assert "1 (page not recognised: 1)" in report.text("#limits")
    assert "Unrecognised pages in round 1: 1." in report.text("#limits")
    assert "Seed 7 Versions post 2.5" in report.text("#method")


def test_every_plot_is_saved_with_its_numbers_and_text_stays_text(varied_study, tmp_path):
    report = Report(varied_study, tmp_path / "out.html", "--plots", tmp_path / "plots")
    saved = {path.name: path.read_bytes().decode() for path in (tmp_path / "plots").rglob("*.*")}
    for figure in report.dom.css("figure"):
        name = figure.css_first(".save").attrs["data-file"]
        assert report.plots["files"][name].keys() == {"svg", "csv"}
        assert {f"{name}.svg", f"{name}.csv"} <= saved.keys()
    drawings = [ElementTree.fromstring(text) for name, text in saved.items() if name.endswith(".svg")]
    tags = {node.tag.partition("}")[2] for drawing in drawings for node in drawing.iter()}
    assert tags <= {"svg", "title", "rect", "circle", "text", "path", "g"}
    assert any(MARKUP in drawing[0].text for drawing in drawings)
    assert {f"'{FORMULA}", MARKUP} <= {row["title"] for row in report.numbers("#overview")}
    assert not [name for name, text in saved.items() if "example.org" in text or "\x1b" in text]


def test_the_overview_puts_each_finding_at_its_gap(report):
    row = next(line for line in report.dom.css("#overview .line") if "Baby news" in line.text())
    assert {dot.text(): dot.attrs["cx"] for dot in row.css(".dot.confirmed")} == {
        "Crème pram": "97%",
        "Cocktail bar": "3%",
    }


def test_nothing_private_is_published(report, varied_study):
    for private in (
        SECRET,
        "example.org",
        str(varied_study.parent),
        "parser.py",
        "\x1b",
        "\u202e",
        "\\u001b",
    ):
        assert private not in report.html + report.packed + str(report.plots)
    assert report.entries["litter"]["title"].endswith("for [account]")


def test_markup_stays_text_and_nothing_is_linked_outside(report):
    assert MARKUP in report.text("#list")
    assert len(report.dom.css("script")) == 3
    assert not report.dom.css("[src], [style], [onerror]")
    assert {node.attrs["href"][0] for node in report.dom.css("a")} == {"#"}
    assert report.dom.css_first("[http-equiv]").attrs["content"].startswith("default-src 'none';")


def test_the_same_study_gives_the_same_file(report, varied_study):
    before = sha256(report.path.read_bytes()).digest()
    xray("report", varied_study, "--out", report.path)
    assert sha256(report.path.read_bytes()).digest() == before


def test_only_a_report_is_replaced(varied_study, tmp_path):
    (notes := tmp_path / "notes.html").write_text("<!DOCTYPE html>mine")
    for path, cause in ((notes, "not an XRay report"), (tmp_path, "is a folder")):
        with pytest.raises(XRayError, match=cause):
            xray("report", varied_study, "--out", path)
    assert notes.read_text() == "<!DOCTYPE html>mine"


def test_finding_nothing_comes_with_the_studys_strength(tmp_path):
    folder = write_tables(tmp_path / "null", TWO_ARMS, ["account,output", *(f"a{n},ad" for n in range(24))])
    report = Report(folder, tmp_path / "out.html")
    assert report.text("h1") == "In the data set “null”, no targeting was confirmed"
    assert "would probably have confirmed" in report.text("#summary")
    assert "only a correlation" in report.text("#summary")
    assert sorted(path.name for path in folder.iterdir()) == ["observations.csv", "placement.csv"]


@pytest.mark.parametrize(
    ("placement", "observations", "headline"),
    [
        (TWO_ARMS, [f"a{n},," for n in range(24)], "no output was seen"),
        (["a0,", "a1,"], ["a0,ad,", "a1,ad,"], "no targeting was confirmed"),
        (TWO_ARMS[:2], ["a0,ad,$1", "a1,ad,$900"], "though no input was confirmed as the cause"),
        (TWO_ARMS[:2], ["a0,ad,$1", "a1,ad,$1"], "no targeting or price difference"),
        (TWO_ARMS, [f"a{n},ad,{9 - n % 2}" for n in range(24)], "1 price varied with “yacht”"),
    ],
)
def test_thin_data_get_a_true_headline(tmp_path, placement, observations, headline):
    folder = write_tables(tmp_path / "thin", placement, ["account,output,value", *observations])
    assert headline in Report(folder, tmp_path / "out.html").text("h1")


def test_inputs_that_cannot_be_told_apart_are_both_named(tmp_path):
    twins = [*TWO_ARMS, *(f"a{n},jet" for n in range(1, 24, 2))]
    seen = ["account,output", *(f"a{n},{'ad' * (n % 2)}" for n in range(24))]
    report = Report(write_tables(tmp_path / "twins", twins, seen), tmp_path / "out.html")
    assert "The rule is uncertain" in report.text("#summary .card")
    for words in ("cannot be told apart", "“jet”", "“yacht”"):
        assert words in report.text("#list .facts") + report.text("#list .claim")


def test_a_lead_is_never_worded_as_a_fact(tmp_path):
    seen = ["account,output,count", *(f"a{n},ad{k},{5 * (n % 2)}" for n in range(4) for k in range(9))]
    report = Report(write_tables(tmp_path / "few", TWO_ARMS[:4], seen), tmp_path / "out.html")
    assert "no targeting was confirmed" in report.text("h1")
    assert report.text("#list .likely .claim").startswith("May be shown")
    assert not report.dom.css("#list .confirmed, .card")


def test_a_large_report_says_what_it_leaves_out(varied_study, tmp_path, monkeypatch):
    monkeypatch.setattr(output_list, "_WITHOUT_SCRIPT", 6)
    monkeypatch.setattr(output_list, "_MOST_COUNTS", 10)
    report = Report(varied_study, tmp_path / "out.html")
    assert len(report.dom.css("#list .entry")) == 6
    assert "Only each input’s strongest" in report.text("#status")
    assert "counts" in report.entries["pram"]
    assert "counts" not in report.entries["filler1"]


@pytest.mark.long
def test_a_run_ends_by_writing_a_report_marked_as_a_sandbox(tmp_path):
    run = ("run", "--service", "amazon", "--study", tmp_path, "--accounts", 8, "--rounds", 1, "--no-matching")
    path = tmp_path / "report.html"
    assert f"The report is in {path}" in xray(*run)
    assert "<title>SANDBOX" in path.read_text(encoding="utf-8")
    assert "<h1>In a simulation of Amazon" in path.read_text(encoding="utf-8")
    path.write_text("my notes")
    assert "not an XRay report" in xray(*run)
    assert path.read_text() == "my notes"
