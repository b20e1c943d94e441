import json
import re

import pytest
from campaigns import ASKER, RECIPE, everything_in, volunteers
from typer.testing import CliRunner

import xray_core
from xray_core import XRayError
from xray_core.site.sandbox.shop import Shop
from xray_core.testing import xray
from xray_volunteers.campaign import Refused, open_campaign
from xray_volunteers.commands import app
from xray_volunteers.shares import Share


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.fixture
def start(tmp_path):
    def started(*flags, site="https://shop.example", inputs=("tent", "kayak")):
        (tmp_path / "recipe.toml").write_text(RECIPE.format(site=site))
        (tmp_path / "inputs.txt").write_text("\n".join(inputs))
        given = ("--recipe", tmp_path / "recipe.toml", *("--inputs", tmp_path / "inputs.txt") * bool(inputs))
        return run("start", tmp_path / "study", *ASKER, *given, "--live", *flags)

    return started


@pytest.mark.long
def test_a_rehearsal_gives_an_ordinary_study_whose_findings_are_the_sandboxs_rules(tmp_path):
    study = tmp_path / "study"
    (tmp_path / "inputs.txt").write_text("puppy-food\ninsomnia-workbook\n")
    flags = ("--service", "site", "--inputs", tmp_path / "inputs.txt", "--people", 40, "--days", 5)
    assert "volunteers" in volunteers("rehearse", study, *flags)
    topics = {item.id: item.fields.get("topic") for item in (*Shop.inputs, *Shop.outputs)}
    findings = json.loads(xray("analyze", study, "--json").stdout)["findings"]
    confirmed = [row for row in findings if row["confirmed"] and row["verdict"] == "targeted"]
    right = [row for row in confirmed if topics[row["output"]] in map(topics.get, row["proven"])]
    assert len(right) >= max(3, 0.75 * len(confirmed))
    assert {row["output"] for row in findings} <= topics.keys()


def test_the_start_says_how_many_people_it_takes_and_what_an_open_link_allows(start):
    said = start("--address", "https://study.example/ads")
    needed = xray_core.plan(["tent", "kayak"], stepped=True, rounds=7, people=True)["account"].nunique()
    assert f"about {needed} people" in said
    assert "The link to hand out: https://study.example/ads/\n" in said
    assert "one person can join many times" in said
    with pytest.raises(XRayError, match="holds a study already"):
        start()


@pytest.mark.parametrize(
    ("flags", "more", "message"),
    [
        ((), {"site": "https://mail.provider.example"}, "mailboxes"),
        (("--page", "https://outlook.live.com/"), {}, "mailboxes"),
        (("--page", "https://provider.example/mail/u/0"), {}, "mailboxes"),
        (("--page", "javascript:alert(1)"), {}, "not a web address"),
        (("--address", "http://study.example"), {}, "without https"),
        (("--days", 1), {}, "a day before and a day after"),
        (("--days", 2), {"inputs": "abcde"}, "too much"),
        (("--ask", "age=young"), {}, "two answers or more"),
        (("--step", "Do it"), {}, "needs {input}"),
        (("--cards", "a["), {}, "CSS selector"),
        (("--cards", "a", "--question", "Why?"), {}, "one sort of thing"),
        (("--currency", "dollars"), {}, "such as USD"),
        (("--starts", "next week"), {}, "Give a time"),
        (("--starts", "2001-01-01"), {}, "has passed"),
        (("--who", " "), {}, "who asks"),
    ],
)
def test_a_campaign_that_cannot_work_is_refused_and_leaves_nothing(start, tmp_path, flags, more, message):
    with pytest.raises(XRayError, match=re.escape(message)):
        start(*flags, **more)
    assert not (tmp_path / "study").exists()


def test_a_campaign_with_no_inputs_shows_what_everybody_paid(start, tmp_path):
    start("--product", "https://shop.example/kettle", "--starts", "2999-01-01", inputs=())
    study, typed = tmp_path / "study", ["$20", "20.00", "USD 20", "20", "$ 20.00", *["$23.00"] * 5, "$2000"]
    with open_campaign(study) as campaign:
        for number in range(len(typed)):
            campaign.join(f"token {number}", "", {})
        names = [campaign.inbox.holder_of(f"token {number}") for number in range(len(typed))]
        with pytest.raises(Refused, match="not day 1"):
            campaign.share(names[0], 1, 0, Share(typed=True, price="$20"))
        run("next-day", study)
        for wrong in ("$10 to $20", "free", "$0"):
            with pytest.raises(Refused, match="not one price"):
                campaign.share(names[0], 1, 0, Share(typed=True, price=wrong))
        for name, price in zip(names, typed, strict=True):
            campaign.share(name, 1, 0, Share(typed=True, price=price))
        assert run("next-day", study) == "The campaign has ended.\n"
        campaign.today()
    result = xray_core.read_study(study)
    assert result.prices["gap"].tolist() == [pytest.approx(0.15)]
    assert "All 11 of the pages’ data were typed" in " ".join(result.caveats)


def shared_by_each(study, shares, answers=lambda number: {}):
    """On the only day of a campaign, which then ends."""
    with open_campaign(study) as campaign:
        for number, share in enumerate(shares):
            campaign.join(f"token {number}", "", answers(number))
            campaign.share(campaign.inbox.holder_of(f"token {number}"), 1, 0, share)
        campaign.inbox.begin_next_day()
        campaign.today()


def test_a_campaign_with_no_inputs_counts_who_saw_what_and_shows_nothing_rare(start, tmp_path):
    start(inputs=())
    pages = [["Stove", *["Lamp"] * (number < 5), *["Insulin"] * (number < 4)] for number in range(12)]
    shared_by_each(study := tmp_path / "study", [Share(typed=True, names=names) for names in pages])
    assert xray("report", study, "--out", tmp_path / "out/report.html").returncode == 0
    assert xray("export", study, "--out", tmp_path / "out/tables").returncode == 0
    published = everything_in(tmp_path / "out").decode()
    assert "12 volunteers shared what they saw, and no cause was tested</h1>" in published
    assert "1 were shown to all 12 volunteers who shared, and 1 to fewer than half" in published
    assert "“Stove” (12) and “Lamp” (5)" in published
    assert "The prices of 0 products" not in published and "Prices may still differ" not in published
    assert "insulin" not in published.lower()


def test_prices_that_the_floor_hides_are_not_reported_as_one_price_for_all(start, tmp_path):
    start("--product", "https://shop.example/kettle", inputs=())
    prices = [*["$20"] * 8, "$21", "$22", "$23"]
    shared_by_each(tmp_path / "study", [Share(typed=True, price=price) for price in prices])
    xray("report", tmp_path / "study", "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "apart from any price that fewer than five of them saw</h1>" in report
    assert "That removed 3 sightings of a price" in report
    assert "at the same time, apart from any price that fewer than five saw" in report
    assert "or with a price that too few saw, which were skipped: 3" in report


def test_a_price_for_each_person_is_reported_as_prices_that_differed_and_none_is_shown(start, tmp_path):
    start("--product", "https://shop.example/kettle", inputs=())
    shared_by_each(tmp_path / "study", [Share(typed=True, price=f"${n}71.37") for n in range(1, 13)])
    assert xray("publish", tmp_path / "study", "--out", tmp_path / "out").returncode == 0
    published = everything_in(tmp_path / "out").decode()
    assert (
        "reported different prices for 1 product on the same day, and no cause was confirmed</h1>"
        in published
    )
    assert "12 of the 12 who gave" in published and "many were too rare to be shown" in published
    assert "Check that collection works" not in published and "71.37" not in published


def by_phone(number):
    return {"phone": ("old", "new")[number % 2]}


def test_what_nobody_assigned_would_have_been_noticed_but_not_confirmed(start, tmp_path):
    start("--product", "https://shop.example/kettle", "--ask", "phone=old,new", inputs=())
    shared_by_each(tmp_path / "study", [Share(typed=True, price="$20")] * 20, by_phone)
    assert "would probably have noticed a mark-up" in xray_core.read_study(tmp_path / "study").advice


def test_no_mark_up_is_ruled_out_whose_prices_the_floor_would_have_hidden(start, tmp_path):
    start("--product", "https://shop.example/kettle", "--days", 6, inputs=("tent",))
    with open_campaign(tmp_path / "study") as campaign:
        for number in range(8):
            campaign.join(f"token {number}", "", {})
        for day in range(1, 7):  # the price changes daily, so a mark-up would split the eight who see each
            for number in range(8):
                name = campaign.inbox.holder_of(f"token {number}")
                campaign.share(name, day, 0, Share(typed=True, price=f"${day}3.07"))
            campaign.inbox.begin_next_day()
        campaign.today()
    assert "missed even a mark-up" in xray_core.read_study(tmp_path / "study").advice


def test_a_name_is_one_output_on_any_keyboard(start, tmp_path):
    start("--ask", "phone=old,new", inputs=())
    typed = (["Joe's Co-op", "Disney+", "Disney"], ["1. JOE’S co op!", "• Disney+", "Ｄisney"])
    shared_by_each(tmp_path / "study", [Share(typed=True, names=names) for names in typed * 6], by_phone)
    findings = xray_core.read_study(tmp_path / "study").findings
    assert sorted(findings["output"]) == ["disney", "disney+", "joes co op"]


def test_the_planner_trades_days_for_people_and_says_what_it_assumes():
    said = run("plan", 10)
    days, people = zip(*re.findall(r"in (\d+) days, about (\d+) people", said), strict=True)
    assert days == ("5", "7", "14", "28")  # 4 would be more than two steps a day
    assert sorted(map(int, people), reverse=True) == list(map(int, people))
    assert "These are guesses" in said


def test_a_withdrawal_that_a_kill_cut_short_is_finished_at_the_next_start(start, tmp_path):
    start()
    with open_campaign(tmp_path / "study") as campaign:
        campaign.join("token", "", {})
        campaign.inbox.remove_volunteer(name := campaign.inbox.holder_of("token"))
    assert name.encode() in (tmp_path / "study/study.sqlite").read_bytes()
    with open_campaign(tmp_path / "study"):
        pass
    assert name.encode() not in (tmp_path / "study/study.sqlite").read_bytes()


def test_a_damaged_campaign_is_named(start, tmp_path):
    with pytest.raises(XRayError, match=r"has no campaign\.sqlite"):
        run("key", tmp_path)
    start()
    (tmp_path / "study/campaign.sqlite").write_text("not a database at all")
    with pytest.raises(XRayError, match=r"campaign\.sqlite cannot be used"):
        run("key", tmp_path / "study")
