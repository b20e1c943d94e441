import json
import zipfile
from html import escape

import pytest

from xray_core import Item, Plugin, XRayError
from xray_youtube import takeout

A, B, C = (letter * 11 for letter in "abc")
WATCH = "https://www.youtube.com/watch?v="
# Newest first: the verb, the title, the link, and whether it was an ad.
ACTIVITY = [
    ("Watched", "Kites & <string>", WATCH + A, False),
    ("Watched", "Buy now", WATCH + C, True),
    ("Watched", "a video that has been removed", "", False),
    ("Watched", WATCH + C, WATCH + C, False),
    ("Viewed", "A post", "https://www.youtube.com/post/Ugk", False),
    ("Liked", "Knots", WATCH + C, False),
    ("Watched", "Crème brûlée", f"https://music.youtube.com/watch?v={B}", False),
    ("Watched", "Kites & <string>", WATCH + A, False),
]
VIDEOS = [Item(A, "Kites & <string>"), Item(B, "Crème brûlée"), Item(A, "Kites & <string>")]


def as_json(activity, wording="{verb} {title}"):
    rows = [
        {"header": "YouTube", "title": wording.format(verb=verb, title=title)}
        | {"time": f"2025-01-{28 - age}T10:00:00.000Z"}
        | ({"titleUrl": link} if link else {})
        | ({"details": [{"name": "From Google Ads"}]} if is_ad else {})
        for age, (verb, title, link, is_ad) in enumerate(activity)
    ]
    return json.dumps(rows[::-1])


def as_html(activity):
    cells = (
        f'<div class="outer-cell"><div class="content-cell">{verb}\xa0'
        + (f'<a href="{link}">{escape(title)}</a>' if link else title)
        + '<br>Jan 1, 2025</div><div class="content-cell mdl-typography--caption"><b>Products:</b> YouTube'
        + ("<b>Details:</b><br>From Google Ads<br>" if is_ad else "")
        + '<b>Why is this here?</b> Saved to your Google Account. See <a href="/">here</a>.</div></div>'
        for verb, title, link, is_ad in activity
    )
    return f"<html><body>{''.join(cells)}</body></html>"


def read(path, service="youtube"):
    return Plugin(service, {}).read_inputs(path)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(("suffix", "write"), [("json", as_json), ("html", as_html)])
def test_a_history_reads_alike_alone_zipped_and_unpacked(tmp_path, suffix, write):
    name = f"Takeout/YouTube und YouTube Music/Verlauf/Wiedergabeverlauf.{suffix}"
    searches = write([("Searched for", "kites", "https://www.youtube.com/results?search_query=kites", False)])
    archive = zipped(
        tmp_path / "export.zip", {name.replace("Wiedergabe", "Such"): searches, name: write(ACTIVITY)}
    )
    with zipfile.ZipFile(archive) as files:
        files.extractall(tmp_path)
    for path in (archive, tmp_path / "Takeout", tmp_path / name):
        with pytest.warns(UserWarning, match="removed or private videos: 2; searches.*: 2; ads: 1"):
            assert read(path) == VIDEOS


def test_a_verb_in_another_language_is_never_part_of_a_title(tmp_path):
    (tmp_path / "verlauf.json").write_text(as_json([ACTIVITY[0], ACTIVITY[3]], "{title} angesehen"))
    with pytest.warns(UserWarning, match="removed or private videos: 1"):
        assert read(tmp_path / "verlauf.json") == [Item(A)]


def test_other_files_are_left_to_the_core(tmp_path):
    files = {"list.json": f'["{A}"]', "bookmarks.html": f'<a href="{WATCH}{A}">A</a>', "list.txt": A}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    others = (*files, "missing.json", ".", zipped(tmp_path / "other.zip", files))
    assert [read(tmp_path / name) for name in others] == [None] * len(others)


def test_an_export_that_cannot_be_used_says_why(tmp_path, monkeypatch):
    (tmp_path / "cut.json").write_text(as_json(ACTIVITY)[:-20])
    whole = zipped(tmp_path / "whole.zip", {"watch-history.json": as_json(ACTIVITY) + " " * 5000})
    (tmp_path / "cut.zip").write_bytes(whole.read_bytes()[:-40])
    zipped(tmp_path / "mail.zip", {"Takeout/Mail/All.mbox": ""})
    monkeypatch.setattr(takeout, "LIMIT", 5000)
    causes = {"cut.json": "cut off", "cut.zip": "zip archive", "mail.zip": "no watched", whole: "limit"}
    for name, cause in causes.items():
        with pytest.raises(XRayError, match=cause):
            read(tmp_path / name)
