"""Put a video into an account, and establish that it arrived, that it did not, or that nobody can tell."""

from __future__ import annotations

from contextlib import suppress

from xray_core import Account, ArrivalUnknown, InputFailed, Item
from xray_youtube import consent
from xray_youtube.browsing import open_page
from xray_youtube.history import History, Unreadable, moments
from xray_youtube.watching import open_video, play, watch_url

WATCHES = 2


def populate(account: Account, item: Item) -> None:
    # A watch that a crash cut short may count, even if the video can no longer be played.
    begun = account.folder / f"begun-{account.key(item)}"
    if begun.exists() and _was_watched(account, item):
        return None
    trouble = ""
    for _ in range(WATCHES):
        page, served = open_video(account, item.id)
        if (reading := account.read(page)).state == "unavailable":
            trouble = f"cannot be watched. {reading.note} Choose another video."
            break
        begun.touch()
        if error := play(account, served, item.id):
            trouble = f"broke off. {error}"
            continue
        if not account.options["signed_in"]:
            return _require_feed(account, item.id)
        if _shows_in_history(account, item.id, on_any_page=False):
            return None
        trouble = (
            "played, but is not in the watch history. Raise the option watch_seconds or history_wait, "
            "and check that no ad blocker stops the player's reports."
        )
    return _last_look(account, item.id, f"The video {item.id} {trouble}", begun=begun.exists())


def _was_watched(account: Account, item: Item) -> bool:
    """A guest watches again: nothing shows what it holds, and a crash may have cost it its cookies."""
    with suppress(ArrivalUnknown):
        if account.options["signed_in"] and _shows_in_history(account, item.id, on_any_page=True):
            if not item.title:  # the study learns it from the page
                open_page(account, watch_url(item.id))
            return True
    return False


def _shows_in_history(account: Account, video: str, *, on_any_page: bool) -> bool:
    fault: Exception | None = None
    for _ in moments(account):
        try:
            history = History(account)
            history.require_recording()
            if history.recent(video) or (on_any_page and history.everywhere(video)):
                return True
            fault = None
        except (Unreadable, InputFailed) as error:
            fault = error
    if fault:
        raise ArrivalUnknown(f"The video {video} played, but that could not be checked. {fault}") from fault
    return False


def _last_look(account: Account, video: str, message: str, *, begun: bool) -> None:
    """A video that began to play may yet show up, unless the account is seen to record nothing at all."""
    records_nothing = False
    if account.options["signed_in"]:
        for _ in moments(account) if begun else [None]:
            with suppress(Unreadable, InputFailed):
                history = History(account)
                history.require_recording()
                if history.everywhere(video):
                    return
                records_nothing = history.is_blank
    raise ArrivalUnknown(message) if begun and not records_nothing else InputFailed(message)


def _require_feed(account: Account, video: str) -> None:
    """A guest has no history to look at, but its home page is blank until some watch has counted."""
    if account.options["consent"] == consent.REJECT:  # then it should stay blank
        return
    if not any(account.read(open_page(account, "/")[0]).state == "ok" for _ in moments(account)):
        raise ArrivalUnknown(
            f"The video {video} played, but the home page is still blank. YouTube may not personalise for "
            'guests in this country, or without "Accept all".'
        )
