import json

import pytest

from xray_core import AccountPaused, Item, Response, XRayError
from xray_core.testing import live_account, sandbox_account, xray
from xray_tiktok.habits import read_habit
from xray_tiktok.sandbox.catalogue import niche_of_post, niches
from xray_tiktok.sandbox.site import TikTokSandbox

MEMBER = {"signed_in": "yes", "likes_and_follows": "yes"}


def visit(account, *written):
    pages = account.collect_outputs(habits=[read_habit(each).item for each in written])
    outputs = [output for page in pages for output in account.read(page).outputs]
    return sorted(outputs, key=lambda output: output.position)


def remembered(visitor, key):
    return [each for load in json.loads(visitor.notes["loads"]).values() for each in load.get(key, ())]


def test_only_what_came_on_screen_counts_in_its_order():
    with sandbox_account("tiktok") as (account, visitor):
        outputs = visit(account)
        served = list(dict.fromkeys(remembered(visitor, "served")))
    assert len(served) > 60
    assert [(each.position, each.id) for each in outputs] == list(enumerate(served[:60], 1))


def test_a_habit_lingers_on_its_topic_and_never_on_an_ad(monkeypatch):
    lingered = []
    with sandbox_account("tiktok", options={"videos": 300}) as (account, _):
        monkeypatch.setattr(account, "log", lambda deed, key, **_: deed == "linger" and lingered.append(key))
        outputs = visit(account, "comedy, try our")  # every ad's caption starts so
    assert sum(each.kind == "ad" for each in outputs) > 5
    comedy = [each for each in outputs if each.attributes.get("topic") == "comedy"]
    assert lingered == [each.id for each in comedy if each.kind != "ad"]


@pytest.mark.parametrize(
    ("habit", "targeting", "grows"), [("food", "yes", True), ("food", "no", False), ("society", "yes", False)]
)
def test_the_feed_learns_from_dwell_time(habit, targeting, grows):
    with sandbox_account("tiktok", options={"videos": 400}, switches={"targeting": targeting}) as (
        account,
        _,
    ):
        late = visit(account, habit)[200:]
    assert (sum(each.attributes.get("topic") == habit for each in late) > 24) == grows


def test_likes_and_follows_are_never_pressed_twice():
    with sandbox_account("tiktok", options={**MEMBER, "videos": 150}) as (account, visitor):
        outputs = visit(account, "like: comedy", "follow: comedy") + visit(account, "follow: comedy")
        liked, followed = remembered(visitor, "liked"), remembered(visitor, "followed")
    comedy = [each for each in outputs if each.attributes.get("topic") == "comedy" and each.kind != "ad"]
    assert liked and liked == [each.id for each in comedy[: len(liked)]]
    assert sorted(followed) == sorted({each.attributes["channel"][1:] for each in comedy})


def test_a_like_made_in_python_needs_the_option_too():
    with sandbox_account("tiktok") as (account, _), pytest.raises(XRayError, match="other people's counts"):
        account.populate_input(Item("like: food"))


def test_a_feed_that_stops_is_loaded_again():
    with sandbox_account("tiktok", options={"videos": 8}, switches={"blank": "1"}) as (account, _):
        assert [each.position for each in visit(account)] == list(range(1, 9))


@pytest.mark.parametrize(
    ("switches", "reason"), [({"blank": "1"}, "rate_limited"), ({"guest": "a01"}, "signed_out")]
)
def test_the_account_pauses(switches, reason):
    with (
        sandbox_account("tiktok", options=MEMBER, switches=switches) as (account, _),
        pytest.raises(AccountPaused) as paused,
    ):
        visit(account)
    assert paused.value.reason == reason


def test_a_reply_that_cannot_be_read_is_kept_and_ends_the_visit(monkeypatch):
    monkeypatch.setattr(TikTokSandbox, "_more", lambda *_: Response('{"statusCode": 0, "videos": []}'))
    with sandbox_account("tiktok") as (account, _):
        states = [account.read(page).state for page in account.collect_outputs()]
    assert states[0] == "ok" and "unrecognised" in states


def test_the_stand_in_for_the_browser_never_meets_the_real_site(tmp_path):
    with live_account("tiktok", tmp_path) as account:
        account.site = "http://127.0.0.1:0"  # which is no server
        with pytest.raises(XRayError, match="only be audited in a browser"):
            visit(account)


def test_the_truth_names_the_topics_that_the_parser_gives():
    sandbox = TikTokSandbox({}, signed_in=False)
    assert sandbox.learnt_topics([read_habit(each).item for each in ("beauty", "#skincare", "fitness")]) == {
        "beauty": ["#skincare", "beauty"],
        "#skincare": ["#skincare"],
        "fitness": [],
    }


@pytest.mark.browser
def test_the_trial_passes_in_a_browser():
    done = xray("try", "--service", "tiktok", "--browser", "--option", "videos=20", "--json")
    assert done.returncode == 0, done.stderr
    assert [step["outcome"] for step in json.loads(done.stdout)["steps"]] == ["ok"] * 3


@pytest.fixture
def many_photos(monkeypatch):
    """At the usual share, one visit in eight has none, and a browser's timing decides which."""

    def forget():
        niches.cache_clear()
        niche_of_post.cache_clear()

    monkeypatch.setattr("xray_tiktok.sandbox.catalogue.PHOTO_SHARE", 0.25)
    forget()
    yield
    forget()


@pytest.mark.browser
@pytest.mark.usefixtures("many_photos")
def test_a_browser_counts_what_its_page_showed_through_prompts_blanks_photos_and_live_rooms(monkeypatch):
    monkeypatch.setattr("xray_tiktok.sandbox.recommender.LIVE_SHARE", 0.2)
    switches = {"prompt": "1", "blank": "0.3", "speed": "100"}
    with sandbox_account("tiktok", browser=True, options={"videos": 50}, switches=switches) as (
        account,
        visitor,
    ):
        outputs = visit(account, "food", "search: cars")
        served, interests = set(remembered(visitor, "served")), visitor.inputs
        last = account.browser.execute_script("return items.slice(0, current + 1).map((item) => item.id)")
    shown = [each.id for each in outputs]
    assert len(shown) == 50 and set(shown) < served
    assert "" in last and shown[-len(list(filter(None, last))) :] == list(filter(None, last))
    photos = {post["id"] for niche in niches() for post in niche.posts if not post["video"]["duration"]}
    assert photos & set(shown)
    assert {"food", "search: cars"} <= set(interests)


@pytest.mark.browser
def test_a_browser_likes_and_follows_on_the_video_that_fits():
    with sandbox_account("tiktok", browser=True, options={**MEMBER, "videos": 12}) as (account, visitor):
        outputs = visit(account, "like: comedy, games", "follow: comedy, games")
        account.sleep(0.2)
        liked, followed = remembered(visitor, "liked"), remembered(visitor, "followed")
    fitting = [o for o in outputs if o.attributes.get("topic") in ("comedy", "games") and o.kind != "ad"]
    assert liked and liked == [each.id for each in fitting]
    assert set(followed) == {each.attributes["channel"][1:] for each in fitting}


@pytest.mark.browser
@pytest.mark.parametrize(
    ("hurdle", "reason"), [("puzzle", "captcha"), ("verify", "captcha"), ("wall", "signed_out")]
)
def test_a_browser_pauses_at_what_appears_in_mid_feed(hurdle, reason):
    with (
        sandbox_account("tiktok", browser=True, switches={hurdle: "a01"}) as (account, _),
        pytest.raises(AccountPaused) as paused,
    ):
        visit(account)
    assert paused.value.reason == reason
