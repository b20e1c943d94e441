import csv
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from run_support import refusal, succeeds

import xray_core
from xray_core.publishing import verify as verifying
from xray_core.publishing.differences import _unpacked
from xray_core.publishing.masks import Masks
from xray_core.publishing.package import write_lists
from xray_core.publishing.pseudonyms import masks_for
from xray_core.study.records import AccountRecord
from xray_core.testing import xray

NAMES = ["zoe.quill@mail.example", "Ottilie Vance", "王伟", *(f"bot_{letter}x" for letter in "abcdefghijklm")]
ADDRESS = "https://kim:hunter22@news.example/story?id=7&session_id=s3cr3t99"


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """A site that greets its visitors by name, and marks up a lamp by 13%."""
    folder = tmp_path_factory.mktemp("given") / "tables"
    folder.mkdir()
    placed = [(name, ADDRESS if at % 2 else "", "Leeds", "at Fred’s") for at, name in enumerate(NAMES)]
    pd.DataFrame(placed, columns=["account", "input", "town", "block"]).to_csv(
        folder / "placement.csv", index=False
    )
    seen = []
    for at, name in enumerate(NAMES):
        seen += [(name, "lamp", "=A lamp, from Ripon", f"{22.6 if at % 2 else 20:.2f} EUR")]
        seen += [
            (name, f"hello {name}", f"你好{name}!" if at == 2 else f"Hello, {name.upper().split()[0]}!", "")
        ]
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
    for private in (
        "zoe",
        "王伟",
        "fred",
        "quill",
        "ottilie",
        "bot_",
        "hunter22",
        "s3cr3t99",
        "ripon",
        "leeds",
        str(tables),
    ):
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
    assert verdict.sound and not verdict.reproduced and not verdict
    assert "Verified" not in verdict.notes[0] and "31.0%" in " ".join(verdict.notes)


def test_a_forger_gains_nothing_by_another_engine_or_another_file(copy):
    (copy / "summary.txt").write_bytes(b"Everybody pays 92% more. \xff")
    write_lists(copy)
    assert "summary.txt is not among" in xray_core.verify(copy).damage[0]
    edit(copy / "about.json", '"code": "', '"code": "0')
    write_lists(copy)
    done = xray("verify", copy)
    assert done.returncode == 3 and "forged" in done.stdout


def test_other_commands_read_a_published_folder_and_leave_it_alone(copy):
    assert xray_core.read_study(copy).findings["title"].eq("Stove").any()
    assert "must stay as it is" in refusal("report", copy)
    edit(copy / "observations.csv", "22.60", "26.20")
    assert "observations.csv was changed" in refusal("analyze", copy)


def test_hiding_that_changes_a_figure_or_fails_is_told(tmp_path):
    rows = [(f"a{n}", "ab"[n % 2], "Go to Upper Ripon Vale now " * (1 + n % 2)) for n in range(20)]
    pd.DataFrame(rows, columns=["account", "arm", "answer"]).to_csv(tmp_path / "t.csv", index=False)
    made = xray_core.publish(
        tmp_path / "t.csv",
        tmp_path / "out",
        factors=["arm"],
        text="answer",
        hide=["Upper Ripon Vale", "XRay"],
    )
    assert "changes the results" in made.warnings[0] and "'XRay' could not be hidden" in made.warnings[1]


def test_details_from_the_list_of_accounts_are_hidden_in_any_spelling():
    accounts = [
        AccountRecord(f"Test {name}", {"phone": "+44 7700 900123"}) for name in ("José", "Иван", "Bo")
    ]
    masked = masks_for(accounts, []).text("Test for josé, Иван: /?tel=447700900123")
    assert masked == "Test for [name], [name]: /?tel=[hidden]"


def test_a_folder_of_the_first_format_still_gives_its_results(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("published-format-1.tar.gz"), tmp_path)
    assert xray_core.verify(tmp_path / "published").sound
    analysis = xray_core.read_study(tmp_path / "published")
    assert analysis.registered["confirmed"].tolist() == [True] and len(analysis.accounts) == 14


def test_masked_ids_stay_apart_and_words_stay_whole():
    masks = Masks(["Ann", "a1", "2024"], [])
    assert len({masks.id(name) for name in ("ann/x", "ANN/x", "[name]/x")}) == 3
    assert masks.text("Annual a1 sale 2024 for ann_b") == "Annual a1 sale 2024 for [name]_b"
    assert masks.text("/?keyword=tent&key=abc") == "/?keyword=tent&key=[hidden]"


@pytest.mark.long
def test_a_study_is_published_with_its_pages_its_deletion_audit_and_its_growth(tmp_path):
    study, out, accounts = tmp_path / "study", tmp_path / "out", tmp_path / "accounts.csv"
    accounts.write_text("account,email\n" + "".join(f"wren{n}q,zyxw{n}@mail.example\n" for n in range(24)))
    registered = (
        "--vary",
        "referrer=none,https://deals.example/?token=zyxw77",
        "--expect",
        "tents: higher prices",
    )
    (inputs := tmp_path / "inputs.txt").write_text("tents\nloans\n")
    kiosk = ("--service", "kiosk", "--accounts", accounts, "--inputs", inputs)
    succeeds("run", *kiosk, "--study", study, *registered, "--prepare")
    succeeds("run", "--study", study, "--no-matching")
    succeeds("run", "--study", study, "--rounds", 4)
    own = json.loads(succeeds("forget", study, "--json").stdout)
    succeeds("publish", study, "--out", out, "--pages", "--yes")
    assert succeeds("verify", out).stdout.startswith("Verified")

    for table, key in (("findings", "q_value"), ("effects", "q_value"), ("deletion", "q_dropped")):
        assert pd.read_csv(out / f"{table}.csv")[key].tolist() == pytest.approx(
            [row[key] for row in own[table]]
        )
    box = (out / "methods.txt").read_text(encoding="utf-8")
    assert own["deletion"] and len(box.split()) < 200 and "The study was extended" in box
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
