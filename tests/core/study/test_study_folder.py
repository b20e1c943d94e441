import gzip
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from oracle_support import oracle  # noqa: F401
from run_support import KIOSK, fingerprint, printed, query, refusal, succeeds

from xray_core import read_study
from xray_core.study import migrations
from xray_core.study.opening import reading, writing
from xray_core.study.pages import stored_page


def alter(study, sql):
    with closing(sqlite3.connect(study / "study.sqlite")) as db:
        db.executescript(sql)


def released(number, folder):
    """A study as a release stored it. Never make these files again: they stand for users' studies."""
    shutil.unpack_archive(Path(__file__).with_name(f"study-format-{number}.tar.gz"), folder)
    return folder / f"format-{number}"


@pytest.fixture
def format_1(tmp_path):
    return released(1, tmp_path)


@pytest.mark.parametrize("number", range(1, len(migrations.MIGRATIONS) + 1))
def test_every_format_has_a_study_that_stands_for_it(number, tmp_path):
    assert query(released(number, tmp_path), "PRAGMA user_version") == [(number,)]


def test_a_study_of_format_1_opens_whole(format_1):
    with reading(format_1) as study:
        pages = [stored_page(format_1, digest) for (digest,) in study.rows("SELECT sha256 FROM pages")]
        assert (study.config.service, study.config.seed, len(study.accounts())) == ("kiosk", 1, 16)
        assert len(pages) == 16 * 3 + 3 * 7
        stored = {row["output"]: row["rule"] for row in study.results()["findings"] if row["confirmed"]}
    found = {row["output"]: row["rule"] for row in printed("analyze", format_1)["findings"]}
    assert found["tents-0"] == stored["tents-0"] == [["tents"]]
    assert printed("run", "--study", format_1, "--rounds", "2")["rounds_used"] == [1, 2]
    succeeds("verify", format_1)


def test_a_study_of_format_2_opens_whole(tmp_path):
    study = released(2, tmp_path)
    whole = read_study(study)
    arrivals = whole.placement.set_index(["account", "input"])["from_round"]
    assert (arrivals["a01", "puppy-food"], arrivals["a02", "two-person-tent"]) == (5, 6)
    assert ("a02", "language=de-DE") in arrivals.index
    shown = whole.observations.dropna(subset="rank")
    assert len(shown) == 1148 and {"Sponsored", "Picked for you"} <= set(shown["shelf"])
    assert whole.findings.set_index("output").loc["pocket-camp-stove", "proven"] == ["two-person-tent"]
    succeeds("report", study)
    assert "data:image/jpeg" in (study / "report.html").read_text(encoding="utf-8")
    succeeds("verify", study)


@pytest.mark.usefixtures("oracle")
def test_a_study_of_format_3_opens_whole(tmp_path):
    study = released(3, tmp_path)
    answers = read_study(study).observations
    assert len(answers) == 6 * 4 * 3 and set(answers["output"]) == {""}
    assert answers["text"][answers["question"] == "What should I eat?"].str.contains("folate").any()
    succeeds("verify", study)
    alter(study, "UPDATE texts SET text = 'Eat cake.' WHERE page = 1")
    assert "does not verify" in refusal("verify", study)


@pytest.mark.parametrize("number", [1, 2])
def test_an_older_study_keeps_its_seal_when_it_is_migrated(number, tmp_path):
    study = released(number, tmp_path)
    with writing(study):
        pass
    assert query(study, "PRAGMA user_version") == [(len(migrations.MIGRATIONS),)]
    succeeds("verify", study)


def test_a_writer_migrates_and_a_reader_only_seems_to(format_1, monkeypatch):
    later = [*migrations.MIGRATIONS, "ALTER TABLE runs ADD COLUMN weather TEXT DEFAULT 'fair'"]
    for module in ("migrations", "opening"):
        monkeypatch.setattr(f"xray_core.study.{module}.MIGRATIONS", later)
    before = fingerprint(format_1)
    with reading(format_1) as study:
        assert study.value("SELECT weather FROM runs") == "fair"
    assert fingerprint(format_1) == before
    with writing(format_1):
        pass
    assert query(format_1, "PRAGMA user_version") == [(len(later),)]


def cut_off(study):
    database = study / "study.sqlite"
    database.write_bytes(database.read_bytes()[:50_000])


def scribble(study):
    with (study / "study.sqlite").open("r+b") as file:
        file.seek(4096)
        file.write(b"\xff" * 60_000)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda study: alter(study, "PRAGMA user_version = 99"), "format 99"),
        (lambda study: (study / "study.sqlite").write_text("a letter"), "damaged"),
        (lambda study: (study / "study.sqlite").write_text(""), "damaged"),
        (cut_off, "damaged"),
        (scribble, "damaged"),
    ],
)
def test_a_damaged_or_newer_study_is_left_untouched(finished, harm, message):
    harm(finished)
    before = fingerprint(finished)
    for command in (("run", "--study"), ("analyze",), ("verify",)):
        assert message in refusal(*command, finished)
    assert fingerprint(finished) == before


@pytest.mark.parametrize(
    "difference",
    [
        ("--service", "site"),
        ("--seed", "2"),
        ("--accounts", "22"),
        ("--option", "card=p"),
        ("--sandbox", "targeting=no"),
        ("--live",),
    ],
)
def test_another_study_in_the_folder_is_refused(finished, difference):
    before = fingerprint(finished)
    assert "holds another study" in refusal("run", *KIOSK, "--study", finished, *difference)
    assert fingerprint(finished) == before


def test_other_inputs_make_another_study(finished, inputs_file):
    assert "its inputs are not" in refusal(
        "run", "--study", finished, "--inputs", inputs_file("tents", "cots")
    )


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    assert "thesis.tex" in refusal("run", *KIOSK, "--study", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_only_the_owner_can_read_a_study(undisturbed):
    paths = [undisturbed, *undisturbed.rglob("*")]
    assert not [path for path in paths if path.stat().st_mode & 0o077]


def test_the_study_records_its_configuration_and_versions(undisturbed):
    with reading(undisturbed) as study:
        (run,) = study.runs()
    assert run["versions"]["kiosk"] == "1.0"
    assert run["options"][""]["card"] == "li"


def test_verify_passes_a_sound_study_and_writes_nothing(finished):
    before = fingerprint(finished)
    assert "Verified: 190 pages" in succeeds("verify", finished).stdout
    assert fingerprint(finished) == before


def first_page(study):
    return min((study / "pages").rglob("*.gz"))


@pytest.mark.parametrize(
    "harm",
    [
        lambda study: first_page(study).write_bytes(gzip.compress(b"<li id=forged>")),
        lambda study: first_page(study).write_bytes(b"noise"),
        lambda study: first_page(study).unlink(),
        lambda study: alter(study, "DELETE FROM observations WHERE page = 1"),
        lambda study: alter(
            study, "UPDATE results SET document = replace(document, '\"untargeted\"', '\"targeted\"')"
        ),
    ],
)
def test_verify_notices_any_change(finished, harm):
    harm(finished)
    assert "does not verify" in refusal("verify", finished)


def test_an_export_analyses_like_its_study(undisturbed, tmp_path):
    out = tmp_path / "out"
    succeeds("export", undisturbed, "--out", out)
    before = fingerprint(out)
    original, imported = printed("analyze", undisturbed), printed("analyze", out, "--seed", "1")
    assert fingerprint(out) == before
    assert imported["source"] == "imported" and "an export of a study" in imported["caveats"][-1]
    assert "sandbox" in imported["caveats"][0]
    for table in ("findings", "prices"):
        claims = [
            {row["output"]: (row["rule"], row["p_value"]) for row in results[table] if row["confirmed"]}
            for results in (original, imported)
        ]
        assert claims[0] and claims[0] == claims[1]
    assert "not an empty folder" in refusal("export", undisturbed, "--out", out)
    succeeds("report", out, "--out", tmp_path / "report.html", "--plots", tmp_path / "plots")
    assert "<title>SANDBOX" in (tmp_path / "report.html").read_text(encoding="utf-8")
    plots = [plot.read_text(encoding="utf-8") for plot in (tmp_path / "plots").glob("*.svg")]
    assert plots and all("SANDBOX" in plot for plot in plots)
    assert "SANDBOX" in succeeds("analyze", out).stdout.strip().splitlines()[0]
