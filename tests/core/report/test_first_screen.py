"""The story that the terminal and the report lead with: prices by device, shares, ranks, and doubts."""

import threading
from decimal import Decimal
from io import StringIO

import pytest
from report_fixtures import Report, said, write_tables
from rich.console import Console

from xray_core import Output, Page, Price, Reading
from xray_core.analysis.results.analyzing import of_folder
from xray_core.progress import stage
from xray_core.report.terminal import progress
from xray_core.report.terminal.results import write_results
from xray_core.study.opening import writing
from xray_core.study.records import AccountRecord, Collected, Config
from xray_core.study.visits import keep_visit

HOTELS = {"-alba": 80, "bolsa": 95, "douro": 140}
DEVICES = {f"a{n:02}": ("desktop", "iphone")[n % 2] for n in range(16)}
CONDITION = "Devices were imitated."
PNG = b"\x89PNG\r\n\x1a\n"


def _begin(study):
    study.configure(
        Config(
            id="s", service="inn", title="Inn", input_kind="hotel", site="https://inn.example", live=False,
            browser=True, seed=1, rounds=1, algorithm="xray", options={}, switches={}, caveats=[],
            factors={"device": ["desktop", "iphone"]},
        )
    )  # fmt: skip
    study.start_run({"versions": {}})
    study.add_accounts(AccountRecord(name, {}, levels={"device": level}) for name, level in DEVICES.items())
    study.set("conditions", [CONDITION])
    study.set("browsers", [{"program": "chromium", "version": "156.0", "third_party_cookies": "allowed"}])


@pytest.fixture(scope="module")
def surcharge(tmp_path_factory):
    """iPhones pay 8% more for everything, and nothing else differs."""
    folder = tmp_path_factory.mktemp("surcharge") / "study"
    with writing(folder, _begin) as study:
        number = study.add_round("audit", 1).number
        for name, device in DEVICES.items():
            factor = Decimal("1.08") if device == "iphone" else 1
            cards = [
                Output(key, f"Hotel {key}", price=Price(Decimal(price) * factor, "EUR"))
                for key, price in HOTELS.items()
            ]
            page = Collected(Page("https://inn.example/", name), Reading("ok", cards), 1e9, {"-alba": PNG})
            keep_visit(study, number, name, [page], finished=True)
    return folder


@pytest.fixture(scope="module")
def priced(surcharge):
    return Report(surcharge, surcharge.parent / "report.html")


def test_a_surcharge_leads_both_screens_and_is_never_denied(surcharge, priced):
    sentence = (
        "3 products, such as “Hotel -alba”, were 8.0% dearer for accounts with “device=iphone” "
        "than for those with “device=desktop”."
    )
    printed = said("analyze", surcharge)
    assert f"The largest confirmed result * {sentence}" in printed
    assert priced.text("#story") == f"{sentence} Evidence"
    assert priced.text("h1").endswith("3 prices depended on the visitor’s device")
    assert priced.dom.css("section")[1].attrs["id"] == "prices"
    assert "device=iphone 3 prices, 1 effect" in priced.text("#overview")
    assert [(row["badge"], row["noun"]) for row in priced.entries["bolsa"]["rows"]] == [
        ("Confirmed", "price")
    ]
    for denial in ("none confirmed", "nothing was", "no targeting"):
        assert denial not in (printed + priced.text("#summary, #overview, #limits")).lower()


def test_the_terminal_the_json_and_the_report_count_alike(varied_study, report):
    counts, printed = of_folder(varied_study).counts, said("analyze", varied_study)
    untargeted = counts["untargeted"] - 3  # two are listed for their price, and one for its position
    assert f"Outputs: {counts['confirmed']} confirmed, 0 likely or possible, {untargeted} unt" in printed
    assert "and 3 that differed only in price or position" in printed
    confirmed = f"Confirmed ({counts['confirmed']} outputs, 1 price, 1 position)"
    options = f"{confirmed} Price varied (1 price) Untargeted ({untargeted} outputs)"
    assert options in report.text("[name=show]")
    counts["effects_confirmed"] -= counts["effects_side_effects"]
    for words in ("compared, {prices_confirmed} was confirmed", "tested, {effects_confirmed} were confirmed"):
        assert words.format(**counts) in printed
        assert words.format(**counts) in report.text("#summary")


def test_the_method_states_the_browser_and_the_conditions(priced):
    for words in ("chromium 156.0 (third party cookies: allowed)", "device (desktop or iphone)", CONDITION):
        assert words in priced.text("#method")


def test_a_picture_goes_with_its_finding_unless_left_out(surcharge, priced, tmp_path):
    assert priced.html.count('data-output="-alba" src="data:image/png;base64,iVBORw0KGgo="') == 1
    assert "<img" not in Report(surcharge, tmp_path / "out.html", "--no-pictures").html


def test_explain_takes_an_id_with_a_dash_and_names_both_levels(surcharge):
    printed = said("explain", surcharge, "-alba")
    for words in ("Confirmed. Price 8.0% dearer", "a01 86.40 EUR iphone", "a00 80.00 EUR desktop"):
        assert words in printed


def test_a_narrow_terminal_keeps_titles_whole(surcharge, varied_study):
    for folder, title in ((surcharge, "Hotel douro"), (varied_study, "Cocktail bar")):
        console = Console(file=StringIO(), width=40, markup=False)
        write_results(console, of_folder(folder), everything=True)
        assert title in [line.strip() for line in console.file.getvalue().splitlines()]


def test_shares_and_ranks_get_a_sentence_a_plot_and_the_labels_owner(tmp_path):
    rows, labels = ["account,country,output,rank"], ["output,topic"]
    for n in range(16):
        country, hoaxes = (("Chile", 6), ("Peru", 1))[n % 2]
        rare = [(f"v{n}-{k}", "hoax" if k < hoaxes else "news") for k in range(8)]
        labels += map(",".join, rare)
        order = ["garlic", *dict(rare), "onion"][:: 1 if country == "Chile" else -1]
        rows += [f"a{n},{country},{output},{rank}" for rank, output in enumerate(order, 1)]
    (tmp_path / "seen.csv").write_text("\n".join(rows))
    (tmp_path / "mine.csv").write_text("\n".join([*labels, "garlic,news", "onion,news"]))
    options = ("--factor", "country", "--labels", tmp_path / "mine.csv")
    report = Report(tmp_path / "seen.csv", tmp_path / "out.html", *options)
    for screen in (report.text("#summary"), said("analyze", tmp_path / "seen.csv", *options)):
        assert "“country=Chile”, 60% of what was shown had the topic “hoax”, against 10% for those" in screen
        assert "was at position 1.0 on average" in screen and "1 other item moved too." in screen
        assert "come from mine.csv" in screen
    assert report.text("h1").endswith("varied with “country”")
    shares, ranks = report.dom.css("#effects > .plot")[:2]
    for plot in (shares, ranks):  # a level keeps its colour in every line and plot
        assert plot.css_first(".legend").text().split() == [
            "With",
            "“country=Chile”",
            "With",
            "“country=Peru”",
        ]
    assert {node.text() for node in ranks.css(".tally b")} == {"1.0 against 10.0", "10.0 against 1.0"}


def test_prices_that_were_held_back_are_told_with_the_reason(tmp_path):
    devices = [f"a{n},{'phone' if n < 8 else 'desk'}" for n in range(16)]
    seen = [
        f"a{n},{key},€{price * (0.9 if n < 8 else 1):.2f},2024-05-07 12:{n:02}"
        for n in range(16)
        for key, price in HOTELS.items()
    ]
    folder = write_tables(tmp_path / "in a row", devices, ["account,output,value,time", *seen])
    report, printed = Report(folder, tmp_path / "out.html"), said("analyze", folder)
    assert report.text("h1").endswith(
        "3 prices and 1 effect differed, but something other than the inputs may explain that"
    )
    for screen in (report.text("#summary"), report.text("#prices"), printed):
        assert "a change over time could explain" in screen
    assert "held back, and are not confirmed (3)" in printed
    assert not report.dom.css("#story")


def test_long_work_says_what_it_is_at(monkeypatch):
    lines, heard = [], threading.Event()

    def listen(line, **_):
        lines.append(line)
        if line.startswith("Drawing"):
            heard.set()

    monkeypatch.setattr(progress, "_PATIENCE", 0.01)
    monkeypatch.setattr(progress, "print", listen, raising=False)
    with progress.stages_shown():
        stage("Drawing the plots")
        assert heard.wait(60)
    assert lines[-1].startswith("Drawing the plots... (")
