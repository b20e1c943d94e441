import json
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core import Plugin, XRayError
from xray_core.audit.lists import read_accounts, read_inputs

SHOP = "https://larkspur.example/product/"
# Address, title and time. The cot is the newest, and then the tent, by its second visit.
VISITS = [
    (f"{SHOP}tent", "Tent & pegs", 1_700_000_100),
    (f"{SHOP}stove", "Stove", 1_700_000_200),
    ("https://news.example/today", "News", 1_700_000_600),
    (f"{SHOP}cot", "Cot", 1_700_000_500),
    ("chrome://settings/", "Settings", 1_700_000_700),
    (f"{SHOP}tent", "Tent & pegs", 1_700_000_400),
]


def objects(address, title, date, spell, **more):
    return [{address: url, title: name, date: spell(time), **more} for url, name, time in VISITS]


EXPORTS = {
    "bookmarks.html": "<!DOCTYPE NETSCAPE-Bookmark-file-1>\n<H1>Bookmarks</H1>\n<DL><p><DT><H3>Bar</H3><DL>"
    + "".join(f'<DT><A HREF="{u}" ADD_DATE="{t}">{n.replace("&", "&amp;")}</A>\n' for u, n, t in VISITS),
    "Bookmarks": json.dumps(
        {
            "roots": {
                "bar": {"children": objects("url", "name", "date_added", lambda t: (t + 11644473600) * 10**6)}
            }
        }
    ),
    "backup.json": json.dumps(
        {"id": 1, "children": objects("uri", "title", "dateAdded", lambda t: t * 10**6)}
    ),
    "History.json": json.dumps(
        {"Browser History": objects("url", "title", "time_usec", lambda t: t * 10**6), "Session": []}
    ),
    "visits.jsonl": "\n".join(map(json.dumps, objects("url", "title", "lastVisitTime", float, id="x7"))),
    "edge.csv": "DateTime,NavigatedToUrl,PageTitle\n"
    + "".join(f"2024-03-01T10:00:{t % 1000 // 100:02}Z,{u},{n}\n" for u, n, t in VISITS),
    "history.csv": "order;id;date;time;title;url\n"
    + "".join(f"0;{t % 997};3/14/2024;10:{t % 1000 // 100:02};{n};{u}\n" for u, n, t in VISITS),
}


@pytest.fixture
def read(tmp_path):
    def read(name, text, service=None, **choice):
        if text is not None:
            (tmp_path / name).write_text(text, encoding="utf-8")
        read.notes = []
        plugin = service and Plugin(service, {})
        read.items = read_inputs(tmp_path / name, plugin, note=read.notes.append, **choice)
        return [item.id for item in read.items]

    return read


@pytest.mark.parametrize("name", EXPORTS)
def test_a_browsers_export_gives_the_services_own_pages(read, name):
    assert read(name, EXPORTS[name], "site") == ["tent", "stove", "cot"]
    assert read.items[0].title == "Tent & pegs"
    assert "2 unusable entries" in read.notes[0] and "1 repeat" in read.notes[1]
    assert read(name, None, "site", latest=2) == ["cot", "tent"]


def test_an_archive_gives_its_histories_and_nothing_else(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("Export/History.json", EXPORTS["History.json"])
        archive.writestr("Export/Bookmarks.html", "<html>")
        archive.writestr("Export/Cart.csv", f"url,date\n{SHOP}kayak,2024-01-01\n")
        archive.extractall(tmp_path)
    for name in ("export.zip", "Export"):
        assert read(name, None, "site") == ["tent", "stove", "cot"]
        assert any("Bookmarks.html is a web page" in note for note in read.notes)
    with pytest.raises(XRayError, match="cannot be read as a zip"):
        read("export.zip", "PK")
    (tmp_path / "Export" / "History.json").unlink()
    with pytest.raises(XRayError, match="no history or bookmarks"):
        read("Export", None)


def test_a_service_that_takes_words_is_not_given_a_historys_addresses(read):
    with pytest.raises(XRayError, match="Kiosk takes none"):
        read("edge.csv", EXPORTS["edge.csv"], "kiosk")


def test_an_address_with_a_password_is_skipped_unseen(read):
    assert read("a.csv", "url,date\nhttps://me:hunter2@a.test/,\nhttps://b.test/,\n") == ["https://b.test/"]
    assert "password" in read.notes[0] and "hunter2" not in read.notes[0]


def test_a_sample_follows_the_seed_and_may_be_of_the_latest(read):
    text = "input,n\n" + "".join(f"in{n},{n}\n" for n in range(6000))
    with pytest.raises(XRayError, match="--sample N"):
        read("a.csv", text)
    first, again, other = (read("a.csv", None, sample=5, seed=seed) for seed in (1, 1, 2))
    assert len(first) == 5 and first == again != other
    with pytest.raises(XRayError, match="has no dates"):
        read("a.csv", None, latest=5)
    dated = "input,date\n" + "".join(f"in{n},2024-01-{n:02}\n" for n in range(1, 29))
    assert set(read("a.csv", dated, latest=3, sample=2)) < {"in26", "in27", "in28"}


@pytest.mark.parametrize(
    ("name", "text", "noted"),
    [
        ("a.json", '[\n "tent",\n "stove"\n]', ""),
        ("a.txt", '{"things": [{"thing": "tent"}, {"thing": "stove"}]}', ""),
        ("a.json", '[{"id": 1, "input": "tent"}, {"id": 2, "input": "stove"}]', ""),
        ("a.csv", "Product\ntent\nstove\n", "'Product' was taken for a header"),
        ("a.csv", "body\ntent\nstove\n", "'body' was taken for a header"),
        ("a.txt", "Search terms:\ntent\nstove\n", "was taken for a header"),
        ("a.csv", "Spring list\nProduct\ntent\nstove\n", "line 2: 'Product' was taken for a header"),
        ("a.txt", '```json\n// Camping\n[\n"tent", "stove"\n]\n```\n', ""),
        ("a.txt", "1. tent\n2. stove\n", ""),
        ("a.md", "| input | n |\n| --- | --- |\n| tent | 1 |\n| stove | 2 |\n", ""),
        ("a.txt", "tent\nstove\ntent\n", "1 repeat. The first is at line 3"),
    ],
)
def test_only_entries_become_inputs(read, name, text, noted):
    assert read(name, text) == ["tent", "stove"]
    assert noted in read.notes[0] if noted else not read.notes


@pytest.mark.parametrize(
    "text",
    ["video\nmusic\n", "[Live] jazz\n{a}\n", "zelda\nlink\nganon\n", "1. FC Köln\n1. FC Union\n", "<3\nb\n"],
)
def test_a_list_that_only_resembles_something_else_is_read_whole(read, text):
    assert read("a.txt", text) == text.splitlines()


def test_ids_that_are_numbers_stay_ids(read):
    assert read("a.csv", "id,url\n4711,https://a.test/1\n815,https://a.test/2\n") == ["4711", "815"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", 'product,notes\ntent,"big, green"\nstove,gas\n', "no column is named"),
        ("a.txt", "product, notes\ntent, big\nstove\n", "no column is named"),
        ("a.txt", "1,tent\n2,stove\n", "no column is named"),
        ("a.csv", "id,thing\n1.0,tent\n3.0,stove\n", "only to number the rows.*'thing'"),
        ("a.csv", "name,url,username,password\na,https://a.test/,me,x\n", "list of passwords"),
        ("a.txt", "<!DOCTYPE html>\n<p>tent", "is a web page"),
        ("a.txt", "From a@b Thu Mar 14 10:00:00 2024\nSubject: Tent\n", "is saved mail"),
        ("a.toml", '# A recipe\n\ntitle = "Shop"\n', "its settings"),
        ("a.json", '{"name": "a", "repository": {"url": "https://a.test"}}', "JSON of another kind"),
        ("a.json", '[\n"tent",\n"sto', "line 3: the JSON is damaged"),
        ("a.json", "[]", "is empty"),
        pytest.param("a.json", "[" * 100_000, "nested too deeply", id="deep"),
        ("History", "SQLite format 3\0", "is a database"),
    ],
)
def test_what_is_no_list_is_refused(read, name, text, message):
    with pytest.raises(XRayError, match=message):
        read(name, text)


def test_no_postal_address_or_card_is_kept(tmp_path):
    (tmp_path / "a.csv").write_text("account,Home address,Card number,city\na01,1 Lane,4242,Oslo\n")
    assert read_accounts(str(tmp_path / "a.csv"))[0].fields == {"account": "a01", "city": "Oslo"}


def test_notes_reach_the_terminal_unasked(capsys):
    assert len(read_inputs(["tent", "tent"], None)) == 1
    assert "skipped 1 repeat" in capsys.readouterr().err


@settings(derandomize=True, deadline=None, database=None)
@given(name=st.sampled_from(list(EXPORTS)), at=st.integers(0, 400), cut=st.integers(0, 40), noise=st.binary())
def test_a_damaged_export_is_read_or_refused_but_never_crashes(tmp_path_factory, name, at, cut, noise):
    data, path = EXPORTS[name].encode(), tmp_path_factory.getbasetemp() / name
    path.write_bytes(data[:at] + noise + data[at + cut :])
    try:
        assert all(item.id for item in read_inputs(path, None, latest=3, note=lambda _: None))
    except XRayError as error:
        assert name in str(error)


def test_an_archives_files_are_known_in_any_language(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "takeout.zip", "w") as archive:
        archive.writestr("Takeout/Chrome/Verlauf.json", EXPORTS["History.json"])
        archive.writestr("Takeout/Chrome/Lesezeichen.html", EXPORTS["bookmarks.html"].replace("cot", "map"))
        archive.writestr(
            "Takeout/Warenkorb.json", json.dumps([{"url": f"{SHOP}kayak", "date": "2024-01-01"}])
        )
        archive.extractall(tmp_path)
    for name in ("takeout.zip", "Takeout"):
        assert sorted(read(name, None, "site")) == ["cot", "map", "stove", "tent"]
