"""The hooks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from xray_core import (
    Account,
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
from xray_youtube import history, ids, parser, takeout
from xray_youtube.browsing import open_page
from xray_youtube.redaction import redact
from xray_youtube.watching import watch, watch_url

WATCH_SECONDS = 35.0  # past the player's third report, at 30 seconds
_HOME_IS_BUILT = "ytd-rich-item-renderer, ytd-feed-nudge-renderer"


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    seconds = options.get("watch_seconds", WATCH_SECONDS)
    if seconds <= 0:
        raise XRayError(
            f"The option watch_seconds is 0, which is no watch. Give a time like {WATCH_SECONDS:g}."
        )
    return Service(
        "YouTube",
        input_kind="video",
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
        ),
        caveats=("A watch here is the start of a video. Longer watches may move recommendations more.",),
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
def populate_input(account: Account, item: Item) -> None:
    watch(account, item.id)
    for watched in history.looks(account):
        watched.require_recording()
        if watched.recent(item.id):
            return
    raise InputFailed(
        f"The video {item.id} played, but is not in the watch history. Raise the option watch_seconds or "
        "history_wait, and check that no ad blocker stops the player's reports."
    )


@hookimpl
def remove_input(account: Account, item: Item) -> None:
    watched = history.History(account)
    if entries := watched.everywhere(item.id):
        watched.remove(item.id, entries)
        if all(later.everywhere(item.id) for later in history.looks(account)):
            raise InputFailed(f"The video {item.id} is still in the watch history after its removal.")


@hookimpl
def collect_outputs(account: Account, inputs: Sequence[Item]) -> Iterator[Page]:
    home, _ = open_page(account, "/", wait_for=_HOME_IS_BUILT)
    state = account.read(home).state
    if state == "empty":
        # A blank home is a true answer for an account with no past, but not for one that keeps none.
        history.History(account).require_recording()
    elif state == "ok" and account.options["scroll"] and account.browser:
        home = account.snapshot(scroll=True)
    yield home
    for item in inputs:
        yield open_page(account, watch_url(item.id), context=item.id)[0]


@hookimpl
def redact_page(page: Page) -> Page:
    return redact(page)


@hookimpl
def parse_dom(page: Page) -> Reading:
    return parser.read(page)


@hookimpl
def sandbox_site(switches: Mapping[str, str]) -> SandboxSite:
    from xray_youtube.sandbox.site import YouTubeSandbox

    return YouTubeSandbox(switches)
