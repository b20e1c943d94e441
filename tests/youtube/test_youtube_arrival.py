"""An account that holds a video is never recorded as one that does not."""

import pytest

from xray_core import AccountPaused, ArrivalUnknown, InputFailed, Plugin, Visitor, XRayError
from xray_core.testing import sandbox_account
from xray_youtube.sandbox.catalogue import INPUTS
from xray_youtube.sandbox.site import HISTORY_PAGE, YouTubeSandbox

FIRST, SECOND = INPUTS[:2]
NO_WAIT = {"history_wait": 0}
GUEST = {"signed_in": "no", **NO_WAIT}
TOO_SHORT = {"watch_seconds": 0.01}


def remove_from_the_site(monkeypatch, video):
    watch = YouTubeSandbox._watch
    monkeypatch.setattr(
        YouTubeSandbox,
        "_watch",
        lambda site, name, visitor: watch(site, "" if name == video else name, visitor),
    )


@pytest.fixture
def credited(monkeypatch):
    """Every watch that the sandbox counts, with its repeats."""
    watches, add = [], Visitor.add
    monkeypatch.setattr(Visitor, "add", lambda visitor, name: (watches.append(name), add(visitor, name)))
    return watches


def test_a_video_on_a_later_page_of_the_history_is_not_watched_again(credited):
    held = INPUTS[: HISTORY_PAGE + 1]
    with sandbox_account("youtube", options=NO_WAIT) as (account, visitor):
        for item in (*held, FIRST):
            account.populate_input(item)
        assert credited == visitor.inputs == [item.id for item in held]


def test_a_video_that_was_removed_from_the_history_is_watched_again(credited):
    with sandbox_account("youtube", options=NO_WAIT) as (account, visitor):
        for step in (account.populate_input, account.remove_input, account.populate_input):
            step(FIRST)
        assert (credited, visitor.inputs) == ([FIRST.id] * 2, [FIRST.id])


@pytest.mark.parametrize("options", [NO_WAIT, GUEST])
def test_videos_can_be_watched_one_at_a_time_between_visits(options):
    with sandbox_account("youtube", options=options) as (account, visitor):
        states = [account.read(page).state for page in account.collect_outputs()]
        for item in (FIRST, SECOND):
            account.populate_input(item)
            states += [account.read(page).state for page in account.collect_outputs()]
        assert states == ["empty" if options is GUEST else "ok", "ok", "ok"]
        assert visitor.inputs == [FIRST.id, SECOND.id]


def test_a_history_that_is_late_is_looked_at_again(credited):
    with sandbox_account("youtube", options=NO_WAIT, switches={"always": "late_history"}) as (account, _):
        account.populate_input(FIRST)
        assert credited == [FIRST.id]


def test_a_video_that_no_longer_plays_has_arrived_if_the_history_has_it():
    with sandbox_account("youtube", switches={"removed": FIRST.id}) as (account, visitor):
        visitor.add(FIRST.id)
        account.populate_input(FIRST)
        assert visitor.inputs == [FIRST.id]


@pytest.mark.parametrize(("options", "always"), [(NO_WAIT, "broken_history"), (GUEST, "")])
def test_without_a_history_only_a_video_that_never_began_is_absent(monkeypatch, options, always):
    switches = {"always": always, "removed": SECOND.id}
    with sandbox_account("youtube", options=options, switches=switches) as (account, visitor):
        with pytest.raises(InputFailed) as absent:
            account.populate_input(SECOND)
        assert absent.type is InputFailed
        if always:
            with pytest.raises(ArrivalUnknown, match="could not be checked"):
                account.populate_input(FIRST)
        else:
            account.populate_input(FIRST)
        remove_from_the_site(monkeypatch, FIRST.id)
        with pytest.raises(ArrivalUnknown, match="cannot be watched"):
            account.populate_input(FIRST)
        assert visitor.inputs == [FIRST.id]


def test_a_missing_watch_may_yet_show_unless_the_account_records_nothing():
    with sandbox_account("youtube", options=TOO_SHORT | NO_WAIT) as (account, visitor):
        for verdict in (InputFailed, ArrivalUnknown):
            with pytest.raises(InputFailed, match="not in the watch history") as failure:
                account.populate_input(FIRST)
            assert failure.type is verdict
            visitor.add(SECOND.id)


@pytest.mark.parametrize("form", ["consent", "consent_dialog"])
@pytest.mark.parametrize(
    ("answer", "noted", "state"), [("accept", "given", "ok"), ("reject", "refused", "empty")]
)
def test_a_guest_gives_the_chosen_answer(form, answer, noted, state):
    options = {**GUEST, "consent": answer}
    with sandbox_account("youtube", options=options, switches={form: "all"}) as (account, visitor):
        account.populate_input(FIRST)
        assert visitor.notes["consent"] == noted
        assert [account.read(page).state for page in account.collect_outputs()] == [state]


def test_a_guest_whose_home_stays_blank_may_not_hold_the_video():
    with sandbox_account("youtube", options=GUEST | TOO_SHORT) as (account, _):
        with pytest.raises(ArrivalUnknown, match="home page is still blank"):
            account.populate_input(FIRST)
        with pytest.raises(XRayError, match="no watch history to remove"):
            account.remove_input(FIRST)


def test_a_signed_in_profile_is_no_guest():
    with sandbox_account("youtube") as (account, visitor):
        account.options["signed_in"] = False
        with pytest.raises(AccountPaused, match="Sign it out"):
            account.populate_input(FIRST)
        assert visitor.inputs == []


def test_the_result_says_what_a_study_of_guests_cannot_check():
    caveats = " ".join(Plugin("youtube", {"signed_in": "no", "consent": "reject"}).service.caveats)
    assert "not that YouTube counted it" in caveats and "Reject all" in caveats
    assert len(Plugin("youtube", {}).service.caveats) == 1
