"""The hooks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from xray_core import (
    Account,
    Directions,
    InputFailed,
    Item,
    Option,
    Page,
    Reading,
    SandboxSite,
    Service,
    XRayError,
    hookimpl,
)
from xray_youtube import arrival, consent, history, ids, parser, takeout
from xray_youtube.browsing import open_page, snapshot
from xray_youtube.directions import directions
from xray_youtube.redaction import redact
from xray_youtube.watching import open_video

WATCH_SECONDS = 35.0  # past the player's third report, at 30 seconds
CONTROL_VIDEO = "jNQXAC9IVRw"  # the site's first video, which is public in every country
_SHORT_WATCH = "A watch here is the start of a video. Longer watches may move recommendations more."
_GUESTS = (
    "The visitors were signed out, and YouTube may treat accounts differently. Such visitors have no watch "
    "history, so it was checked that each video played, but not that YouTube counted it."
)
_REJECTED = (
    'Wherever YouTube asked for consent, the answer was "Reject all", which turns personalisation off.'
)
_HOME_IS_BUILT = "ytd-rich-item-renderer, ytd-feed-nudge-renderer"


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    seconds = options.get("watch_seconds", WATCH_SECONDS)
    if seconds <= 0:
        raise XRayError(
            f"The option watch_seconds is 0, which is no watch. Give a time like {WATCH_SECONDS:g}."
        )
    if not ids.video_as_typed(control := options.get("control_video", CONTROL_VIDEO)):
        raise XRayError(f"The option control_video is {control!r}. Give the id or link of a public video.")
    caveats = {
        _SHORT_WATCH: True,
        _GUESTS: not options.get("signed_in", True),
        _REJECTED: options.get("consent") == consent.REJECT,
    }
    return Service(
        "YouTube",
        input_kind="video",
        input_verb="watched",
        site="https://www.youtube.com",
        pace=10,
        rounds=3,
        contexts=3,
        needs_browser=True,
        columns=("video", "video_id", "video id", "video_url", "url", "link"),
        options=(
            Option("watch_seconds", WATCH_SECONDS, "How long to play each video, without its ads."),
            Option(
                "history_wait", 20.0, "Seconds that a watch or a removal may take to show in the history."
            ),
            Option("scroll", True, "Scroll the home page for more recommendations."),
            Option("signed_in", True, "With no, audit signed-out visitors, who need no Google account."),
            Option(
                "consent",
                consent.ASK,
                "The answer to YouTube's consent question. With ask, the account pauses for you.",
                choices=consent.CHOICES,
            ),
            Option(
                "control_video",
                CONTROL_VIDEO,
                "A public video, opened but not played, that tells a blocked account from a removed video.",
                adjustable=True,
            ),
        ),
        caveats=tuple(caveat for caveat, applies in caveats.items() if applies),
        pages_per_input=2,
        seconds_per_input=seconds,
    )


@hookimpl
def parse_input(row: Mapping[str, str]) -> Item:
    video = ids.video_as_typed(row["input"])
    if not video:
        raise XRayError(
            f"{row['input']!r} is not a YouTube video. Give its 11-character id or its link, such as "
            "https://www.youtube.com/watch?v=pregnancy01. Playlists and channels cannot be inputs."
        )
    return Item(video, row.get("title", ""))


@hookimpl
def read_inputs(path: Path) -> Sequence[Item] | None:
    return takeout.read(path)


@hookimpl
def describe_directions(options: Mapping[str, Any]) -> Directions:
    return directions(options["watch_seconds"])


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    arrival.populate(account, item)


@hookimpl
def remove_input(account: Account, item: Item) -> None:
    if not account.options["signed_in"]:
        raise XRayError(
            "A signed-out visitor has no watch history to remove a video from. "
            "Audit deletion in a study without --option signed_in=no."
        )
    watched = history.History(account)
    if entries := watched.everywhere(item.id):
        watched.remove(item.id, entries)
        if all(history.History(account).everywhere(item.id) for _ in history.moments(account)):
            raise InputFailed(f"The video {item.id} is still in the watch history after its removal.")


@hookimpl
def collect_outputs(account: Account, inputs: Sequence[Item]) -> Iterator[Page]:
    home, _ = open_page(account, "/", wait_for=_HOME_IS_BUILT)
    state = account.read(home).state
    if state == "empty" and account.options["signed_in"]:
        # A blank home is a true answer for an account with no past, but not for one that keeps none.
        history.History(account).require_recording()
    elif state == "ok" and account.options["scroll"] and account.browser:
        home = snapshot(account, scroll=True)
    yield home
    for item in inputs:
        yield open_video(account, item.id, context=item.id)[0]


@hookimpl
def redact_page(page: Page) -> Page:
    return redact(page)


@hookimpl
def parse_dom(page: Page) -> Reading:
    return parser.read(page)


@hookimpl
def sandbox_site(options: Mapping[str, Any], switches: Mapping[str, str]) -> SandboxSite:
    from xray_youtube.sandbox.site import YouTubeSandbox

    return YouTubeSandbox(switches, signed_in=options["signed_in"])
