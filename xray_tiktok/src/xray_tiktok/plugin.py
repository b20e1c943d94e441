"""The hooks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xray_core import Account, Item, Option, Page, Reading, SandboxSite, Service, XRayError, hookimpl
from xray_tiktok import download, parser
from xray_tiktok.habits import habit_of, read_habit, require_allowed
from xray_tiktok.redaction import redact
from xray_tiktok.screen import SPEED, BrowserScreen, Screen
from xray_tiktok.visit import Visit

VIDEOS, LINGER_SECONDS, SKIP_SECONDS = 60, 30.0, 2.0
MOST_VIDEOS = 1000
LINGERED_SHARE = 0.3  # of a visit's videos, for the estimate of its time
_OPTIONS = (
    Option("videos", VIDEOS, "How many videos a visit swipes through, ads included."),
    Option("linger_seconds", LINGER_SECONDS, "How long to stay on a video that a habit lingers on."),
    Option("skip_seconds", SKIP_SECONDS, "How long to stay on any other video, and on every ad."),
    Option("signed_in", False, "With yes, audit accounts that you have signed in with `xray login`."),
    Option(
        "likes_and_follows", False, "Allow habits that like or follow, which add to other people's counts."
    ),
    Option("consent", "none", "The answer to the cookie banner.", choices=("none", "all", "necessary")),
)
_WEB = "These are feeds of TikTok's website. Its app knows more about a person, and may choose differently."
_GUESTS = "The visitors were signed out, and TikTok may treat accounts differently."
_CATEGORIES = (
    "TikTok gives each category only a number. The names, such as “food”, are XRay's reading of them. "
    "A video that fits a habit's hashtags or words has those as its topic, in place of its category."
)


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    settled: dict[str, Any] = {option.name: option.default for option in _OPTIONS} | dict(options)
    videos, linger, skip = settled["videos"], settled["linger_seconds"], settled["skip_seconds"]
    if not 1 <= videos <= MOST_VIDEOS:
        raise XRayError(f"The option videos is {videos}. Give a number from 1 to {MOST_VIDEOS:,}.")
    if linger <= skip:
        raise XRayError(
            f"The option linger_seconds is {linger:g}, and skip_seconds is {skip:g}. Linger for longer."
        )
    manner = f"Lingering was {linger:g} seconds on a video. Other videos, and all ads, got about {skip:g}."
    return Service(
        "TikTok",
        input_kind="habit",
        input_verb="began",
        site="https://www.tiktok.com",
        sign_in="/login",
        pace=10,
        coverage=0.9,
        rounds=4,
        needs_browser=True,
        habits=True,
        output_noun="video",
        columns=("habit", "topic", "hashtag"),
        options=_OPTIONS,
        caveats=(_WEB, *[_GUESTS] * (not settled["signed_in"]), manner, _CATEGORIES),
        pages_per_input=0,
        seconds_per_visit=videos * (skip + LINGERED_SHARE * (linger - skip)),
    )


@hookimpl
def parse_input(row: Mapping[str, str], options: Mapping[str, Any]) -> Item:
    habit = read_habit(row["input"], row.get("action", ""))
    require_allowed(habit, options)
    return Item(habit.item.id, row.get("title") or habit.item.title, habit.item.fields)


@hookimpl
def read_inputs(path: Path) -> Sequence[Item] | None:
    return download.read(path)


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    """A habit acts in the visits. An `Item` that was made in Python has not been checked yet."""
    require_allowed(habit_of(item), account.options)


@hookimpl
def collect_outputs(account: Account, habits: Sequence[Item]) -> list[Page]:
    return Visit(account, _screen(account), habits).run()


@hookimpl
def redact_page(page: Page) -> Page:
    return redact(page)


@hookimpl
def parse_dom(page: Page, study_habits: Sequence[Item]) -> Reading:
    return parser.read(page, study_habits)


@hookimpl
def sandbox_site(options: Mapping[str, Any], switches: Mapping[str, str]) -> SandboxSite:
    from xray_tiktok.sandbox.site import TikTokSandbox

    return TikTokSandbox(switches, signed_in=options["signed_in"])


def _screen(account: Account) -> Screen:
    if account.browser:
        return BrowserScreen(account)
    if SPEED not in account.options:
        raise XRayError("TikTok can only be audited in a browser. Leave out --no-browser.")
    from xray_tiktok.sandbox.player import StandInScreen

    return StandInScreen(account)
