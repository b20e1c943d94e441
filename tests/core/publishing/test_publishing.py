import csv
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pandas as pd
import pytest
from run_support import refusal, succeeds

import xray_core
from xray_core.publishing import verify as verifying
from xray_core.publishing.differences import _unpacked
from xray_core.publishing.masks import Masks
from xray_core.publishing.package import write_lists

NAMES = ["zoe.quill@mail.example", "Ottilie Vance", *(f"bot_{letter}x" for letter in "abcdefghijklmn")]
ADDRESS = "https://kim:hunter22@news.example/story?id=7&session_id=s3cr3t99"


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """A site that greets its visitors by name, and marks up a lamp by 13%."""
    folder = tmp_path_factory.mktemp("given") / "tables"
    folder.mkdir()
    placed = [(name, ADDRESS if at % 2 else "", "Leeds") for at, name in enumerate(NAMES)]
    pd.DataFrame(placed, columns=["account", "input", "town"]).to_csv(folder / "placement.csv", index=False)
    seen = []
    for at, name in enumerate(NAMES):
        seen += [(name, "lamp", "=A lamp, from Ripon", f"{22.6 if at % 2 else 20:.2f} EUR")]
        seen += [(name, f"hello {name}", f"Hello, {name.upper()}!", "")]
        seen += [(name, "stove", "Stove", "")] * (at % 2)
    table = pd.DataFrame(seen, columns=["account", "output", "title", "value"])
    table.to_csv(folder / "observations.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def published(tables):
    return xray_core.publish(tables, tables.with_name("out"), yes=True, hide=["ripon"])


@pytest.fixture
def copy(published, tmp_path):
    return shutil.copytree(published.folder, tmp_path / "copy")


def edit(path, old, new):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode()))


def all_text(folder):
    return "\n".join(_unpacked(path.read_text(encoding="utf-8")) for path in folder.iterdir()).casefold()


def test_nothing_private_is_published_and_the_results_stay(tables, published):
    text = all_text(published.folder)
    for private in ("zoe", "quill", "ottilie", "bot_", "hunter22", "s3cr3t99", "ripon", "leeds", str(tables)):
        assert private not in text
    assert published.addresses == ["https://[hidden]@news.example/story?id=7&session_id=[hidden]"]
    assert not published.warnings and any("town" in sentence for sentence in published.left_out)
    own, theirs = xray_core.read_study(tables).findings, pd.read_csv(published.folder / "findings.csv")
    assert (
        sorted(theirs["q_value"]) == pytest.approx(sorted(own["q_value"])) and theirs["confirmed"].sum() == 1
    )
    assert "13.0% dearer" in (published.folder / "for-reply.txt").read_text(encoding="utf-8")
    assert "'=A lamp" in (published.folder / "outputs.csv").read_text(encoding="utf-8")


def test_addresses_wait_for_approval(tables, tmp_path):
    assert "--yes" in refusal("publish", tables, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_any_change_to_any_file_is_found(published, copy):
    verdict = xray_core.verify(copy)
    assert verdict.sound and verdict.reproduced and published.fingerprint in " ".join(verdict.notes)
    for path in sorted(copy.iterdir()):
        content = path.read_bytes()
        for changed in (content + b"\n", content[:-2], bytes([content[0] ^ 1]) + content[1:]):
            path.write_bytes(changed)
            assert not xray_core.verify(copy).sound, path.name
        path.unlink()
        assert not xray_core.verify(copy).sound, path.name
        path.write_bytes(content)
    (copy / ".DS_Store").touch()
    assert xray_core.verify(copy).sound
    (copy / "extra.html").touch()
    assert "extra.html was added" in xray_core.verify(copy).damage[0]
    assert "does not verify" in refusal("verify", copy)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("report.html", "13.0%", "31.0%"),
        ("for-reply.txt", "13.0%", "31.0%"),
        ("methods.txt", "16 accounts", "61 accounts"),
        ("prices.csv", ",22.6,", ",26.2,"),
        ("observations.csv", "22.60", "26.20"),
    ],
)
def test_a_changed_figure_is_found_even_with_fresh_hashes(copy, name, old, new):
    edit(copy / name, old, new)
    write_lists(copy)
    assert new.strip(",0") in " ".join(xray_core.verify(copy).damage)


def test_another_engine_is_no_damage_but_is_not_called_verified(copy, monkeypatch):
    newer = {"version": "9.0", "code": "other", "libraries": ""}
    monkeypatch.setattr(verifying, "this_engine", lambda: newer)
    assert xray_core.verify(copy).reproduced
    edit(copy / "report.html", "13.0%", "31.0%")
    assert not xray_core.verify(copy).sound
    write_lists(copy)
    verdict = xray_core.verify(copy)
    assert verdict.sound and not verdict.reproduced
    assert "Verified" not in verdict.notes[0] and "31.0%" in " ".join(verdict.notes)


def test_masked_ids_stay_apart_and_words_stay_whole():
    masks = Masks(["Ann", "a1", "2024"], [])
    assert len({masks.id(name) for name in ("ann/x", "ANN/x", "[name]/x")}) == 3
    assert masks.text("Annual a1 sale 2024 for ann_b") == "Annual a1 sale 2024 for [name]_b"
    assert masks.text("/?keyword=tent&key=abc") == "/?keyword=tent&key=[hidden]"


@pytest.mark.long
def test_a_study_is_published_with_its_pages_its_deletion_audit_and_its_growth(tmp_path):
    study, out, accounts = tmp_path / "study", tmp_path / "out", tmp_path / "accounts.csv"
    accounts.write_text("account,email\n" + "".join(f"wren{n}q,zyxw{n}@mail.example\n" for n in range(20)))
    succeeds("run", "--service", "kiosk", "--study", study, "--accounts", accounts, "--no-matching")
    succeeds("run", "--study", study, "--rounds", 4)
    own = json.loads(succeeds("forget", study, "--json").stdout)
    succeeds("publish", study, "--out", out, "--pages")
    assert succeeds("verify", out).stdout.startswith("Verified")

    for table, key in (("findings", "q_value"), ("effects", "q_value"), ("deletion", "q_dropped")):
        assert pd.read_csv(out / f"{table}.csv")[key].tolist() == pytest.approx(
            [row[key] for row in own[table]]
        )
    assert own["deletion"] and len((out / "methods.txt").read_text(encoding="utf-8").split()) < 200
    with closing(sqlite3.connect(study / "study.sqlite")) as db:
        hashes = sorted(digest for (digest,) in db.execute("SELECT sha256 FROM pages"))
    assert sorted(pd.read_csv(out / "pages.csv")["sha256"]) == hashes
    with zipfile.ZipFile(out / "pages.zip") as archive:
        assert {name[:64] for name in archive.namelist()} == set(hashes)
        pages = b"".join(map(archive.read, archive.namelist())).decode()
    (out / "pages.zip").unlink()
    assert not [word for word in ("wren", "zyxw", str(tmp_path)) if word in all_text(out) + pages]

    for resource in json.loads((out / "datapackage.json").read_text(encoding="utf-8"))["resources"]:
        assert resource["description"], resource["path"]
        if "schema" in resource:
            with (out / resource["path"]).open(encoding="utf-8") as file:
                assert [field["name"] for field in resource["schema"]["fields"]] == next(csv.reader(file))
            unexplained = [f for f in resource["schema"]["fields"] if "under this name" in f["description"]]
            assert not unexplained or resource["name"] in ("observations", "after_deletion")


def test_an_edited_report_fails_its_study(undisturbed, tmp_path):
    study = shutil.copytree(undisturbed, tmp_path / "study")
    assert xray_core.verify(study).reproduced
    succeeds("report", study, "--algorithm", "bayes")
    verdict = xray_core.verify(study)
    assert (
        verdict.sound and not verdict.reproduced and "The report is not verified" in " ".join(verdict.notes)
    )
    succeeds("report", study)
    edit(study / "report.html", "20 test accounts", "200 test accounts")
    assert "200 test accounts" in xray_core.verify(study).damage[0]
