import json
import zipfile

import pytest

from xray_core import Plugin, XRayError
from xray_core.testing import xray
from xray_tiktok import download
from xray_tiktok.habits import habit_of, read_habit
from xray_tiktok.videos import Video

BREAD = Video("1", "oven", "My RYE bread, at last", "food", ("#sourdough",))


@pytest.mark.parametrize(
    ("row", "key", "title"),
    [
        ({"input": " Food "}, "food", "lingering on food"),
        ({"input": "linger: food"}, "food", "lingering on food"),
        (
            {"input": "#Rye #oats, rye  bread"},
            "#rye, #oats, rye bread",
            "lingering on #rye, #oats, rye bread",
        ),
        ({"input": "Search:vans"}, "search: vans", "searching for vans"),
        ({"input": "search: dune: part two"}, "search: dune: part two", "searching for dune: part two"),
        ({"input": "vans", "action": "Search", "title": "Vans"}, "search: vans", "Vans"),
    ],
)
def test_a_habit_has_one_id_however_it_is_written(row, key, title):
    item = Plugin("tiktok", {}).parse_input(row)
    assert (item.id, item.title) == (key, title)
    assert habit_of(item).item.id == key


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ({"input": "serach: vans"}, "no action"),
        ({"input": "search: vans", "action": "like"}, "two actions"),
        ({"input": "search: ,#"}, "names no topic"),
        ({"input": "https://www.tiktok.com/@oven/video/1"}, "needs a topic"),
        ({"input": "follow: @oven"}, "needs a topic"),
        ({"input": "x" * 201}, "at most 200"),
        ({"input": "like: food"}, "likes_and_follows=yes"),
        ({"input": "follow: food"}, "likes_and_follows=yes"),
    ],
)
def test_a_bad_habit_is_refused_with_its_remedy(row, said):
    with pytest.raises(XRayError, match=said):
        Plugin("tiktok", {"signed_in": True}).parse_input(row)


@pytest.mark.parametrize(
    ("written", "fits"),
    [
        *[(each, True) for each in ("food", "#sourdough", "sourdough", "rye bread", "cars, bread")],
        *[(each, False) for each in ("#sour", "#bread", "read", "cars", "r.e")],
    ],
)
def test_what_a_topic_fits(written, fits):
    assert read_habit(written).is_about(BREAD) == fits
    assert not read_habit(written).is_about(Video(**{**vars(BREAD), "is_ad": True}))


@pytest.mark.parametrize("text", ["#skincare\nrye, oats\n", 'habit,action\n#skincare,\n"rye, oats",linger\n'])
def test_a_hashtag_in_a_list_is_no_comment(tmp_path, text):
    (path := tmp_path / ("habits.csv" if "action" in text else "habits.txt")).write_text(text)
    done = xray("plan", "--service", "tiktok", "--inputs", path, "--out", tmp_path / "plan")
    assert done.returncode == 0, done.stderr
    assert all(each in (tmp_path / "plan/placement.csv").read_text() for each in ("#skincare", "rye, oats"))


def data(section="Your Activity"):
    searches = [{"Date": f"2025-01-{day:02} 10:00:00", "SearchTerm": f"once {day}"} for day in range(1, 21)]
    terms = ("Rye, dark", "rye dark", "", "\x1b[32mrye")
    searches += [{"date": "2024-01-01 10:00:00", "searchTerm": term} for term in terms]
    tags = [{"Date": "2026-01-01 10:00:00", "Link": "https://www.tiktok.com/tag/caf%C3%A9?lang=en"}]
    lists = {"Searches": {"SearchList": searches}, "Hashtag": {"HashtagList": None}}
    return json.dumps(
        {section: lists, "Likes and Favorites": {"Favorite Hashtags": {"FavoriteHashtagList": tags}}}
    )


@pytest.mark.parametrize("form", ["zip", "folder", "renamed"])
def test_the_download_suggests_its_commonest_searches_and_hashtags_newest_first(tmp_path, form):
    path = {"zip": tmp_path / "data.zip", "folder": tmp_path, "renamed": tmp_path / "mine.json"}[form]
    if form == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("__MACOSX/._user_data_tiktok.json", "junk")
            archive.writestr("TikTok/user_data_tiktok.json", data())
    else:
        (tmp_path / "user_data.json" if form == "folder" else path).write_text(data("Activity"), "utf-8-sig")
    with pytest.warns(UserWarning, match="commonest of its 22 searches and hashtags"):
        suggested = [item.id for item in download.read(path)]
    assert suggested == ["#café", *(f"search: once {day}" for day in range(20, 14, -1)), "search: rye dark"]


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("user_data_tiktok.json", data()[:200], "cut off"),
        ("user_data_tiktok.json", '{"Your Activity": {"Watch History": {"VideoList": []}}}', "no search"),
        ("Searches.txt", "Date: 2025", "format TXT"),
    ],
)
def test_a_download_that_cannot_be_used_says_why(tmp_path, name, text, said):
    (tmp_path / name).write_text(text)
    with pytest.raises(XRayError, match=said):
        download.read(tmp_path)


def test_another_json_file_is_left_to_the_core(tmp_path):
    (tmp_path / "habits.json").write_text('["food"]')
    assert download.read(tmp_path / "habits.json") is None
