import json
from pathlib import Path
from random import Random

import pytest

from xray_core import Page
from xray_core.testing import parse
from xray_tiktok import parser
from xray_tiktok.habits import read_habit
from xray_tiktok.redaction import redact

PAGES = Path(__file__).with_name("pages")
REPLY, HOME = ((PAGES / name).read_text("utf-8") for name in ("reply.json", "foryou.html"))
FEED = "https://www.tiktok.com/api/recommend/item_list/"


def test_a_reply_gives_its_posts_and_ads_and_no_live_room():
    ad = {
        "channel": "@mill.shop",
        "hashtags": "#sourdough",
        "ad_reasons": "Your age range: 25-34 | Your location",
    }
    assert [(each.id, each.kind, each.attributes) for each in parse("tiktok", REPLY, FEED).outputs] == [
        ("7001", "recommendation", {"channel": "@oven.one", "topic": "food", "hashtags": "#sourdough"}),
        ("7002", "ad", ad),
        ("7003", "recommendation", {"channel": "@album"}),
        ("7004", "recommendation", {"channel": "@album", "topic": "category 131"}),
    ]


def test_photo_posts_and_live_rooms_have_no_player():
    assert [video.has_player for video in parser.fetched(Page(FEED, REPLY))] == [
        True,
        False,
        True,
        False,
        False,
    ]


def test_the_first_videos_are_in_the_page():
    (video,) = parse("tiktok", HOME).outputs
    assert (video.id, video.title, video.attributes["topic"]) == ("7000", "</script> Puppy", "animals")


def test_a_studys_own_topics_take_the_place_of_the_category_but_not_for_an_ad():
    habits = [read_habit(written).item for written in ("food", "search: #sourdough", "猫")]
    topics = [each.attributes.get("topic") for each in parser.read(Page(FEED, REPLY), habits).outputs]
    assert topics == ["#sourdough", None, None, "猫"]


@pytest.mark.parametrize(
    ("body", "url", "state"),
    [
        ("", FEED, "unrecognised"),
        (REPLY[:300], FEED, "unrecognised"),
        ('{"itemList": [{"key": 1}]}', FEED, "unrecognised"),
        ('{"statusCode": 0, "hasMore": true}', FEED, "unrecognised"),
        ('{"statusCode": 0, "hasMore": false}', FEED, "empty"),
        ('{"statusCode": 10101}', FEED, "unavailable"),
        ('{"type": "verify"}', FEED, "captcha"),
        (REPLY, "https://www.tiktok.com/api/post/item_list/", "unrecognised"),
        (HOME + '<div id="captcha-verify-container-main-page"></div>', "", "captcha"),
        (HOME + '<div data-e2e="login-modal"></div>', "", "signed_out"),
        (HOME + '<div data-e2e="login-modal"><b data-e2e="modal-close-inner-button"></b></div>', "", "ok"),
    ],
    ids=lambda value: value[-25:],
)
def test_states(body, url, state):
    assert parse("tiktok", body, url).state == state


def test_search_results_are_not_recommendations():
    body = json.dumps({"data": [{"type": 4}, {"type": 1, "item": json.loads(REPLY)["itemList"][0]}]})
    (found,) = parse("tiktok", body, "https://www.tiktok.com/api/search/general/full/").outputs
    assert (found.id, found.kind) == ("7001", "search_result")


@pytest.mark.parametrize("body", [REPLY, HOME], ids=["reply", "page"])
def test_redaction_leaves_no_secret_and_the_same_reading(body):
    stored = redact(Page(f"{FEED}?msToken=secret-token", body))
    assert "secret" not in stored.url + stored.body
    assert parse("tiktok", stored.body, stored.url) == parse("tiktok", body, FEED)


def test_no_value_of_an_odd_type_crashes_the_parser():
    draw = Random(1)

    def spoilt(value):
        if draw.random() < 0.08:
            return draw.choice([None, True, 7, 1.5, "", "\ud83d", [], [None], {}])
        if isinstance(value, dict):
            return {key: spoilt(each) for key, each in value.items()}
        return list(map(spoilt, value)) if isinstance(value, list) else value

    habits = [read_habit("rye bread").item]
    readings = [parser.read(Page(FEED, json.dumps(spoilt(json.loads(REPLY)))), habits) for _ in range(300)]
    assert all(output.id for reading in readings for output in reading.outputs)
    assert sum(reading.state == "ok" for reading in readings) > 200
