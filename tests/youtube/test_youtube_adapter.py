import re
from collections import defaultdict
from dataclasses import replace

import pytest

from xray_core import AccountPaused, InputFailed, Item, Visitor, XRayError
from xray_core.testing import sandbox_account
from xray_youtube.embedded import find, from_scripts, text
from xray_youtube.plugin import redact_page
from xray_youtube.sandbox.awkward import FORMS
from xray_youtube.sandbox.catalogue import INPUTS, OUTPUTS
from xray_youtube.sandbox.site import HISTORY_PAGE

FIRST, SECOND = INPUTS[:2]
NO_WAIT = {"history_wait": 0}


def test_a_page_load_is_no_watch_and_collecting_adds_none():
    with sandbox_account("youtube") as (account, visitor):
        account.open(f"/watch?v={SECOND.id}")
        account.request("GET", f"/api/stats/watchtime?docid={SECOND.id}&et=30")
        account.populate_input(FIRST)
        account.populate_input(FIRST)
        home, beside = account.collect_outputs([FIRST])
        assert visitor.inputs == [FIRST.id]
        assert (beside.context, account.read(beside).subject.id) == (FIRST.id, FIRST.id)
        known = {(item.id, item.title, item.fields["kind"]) for item in OUTPUTS}
        for page in (home, beside):
            outputs = account.read(page).outputs
            assert {(o.id, o.title, o.kind) for o in outputs} <= known
            assert {o.kind for o in outputs} == {"ad", "recommendation"}
            assert '"XSRF_TOKEN":"REDACTED"' in redact_page(page).body


def test_each_topic_has_a_channel_of_its_own():
    topics = defaultdict(set)
    for item in OUTPUTS:
        topics[item.fields["channel"]].add(item.fields.get("topic"))
    assert {len(each) for each in topics.values()} == {1}


def test_the_sandbox_shows_copies_that_its_catalogue_lacks(monkeypatch):
    copies = [replace(item, id=item.id[:-3] + "007", title=f"{item.title}, part 7") for item in OUTPUTS]
    monkeypatch.setattr(
        Visitor, "shown", lambda *_, kind, **__: [c for c in copies if c.fields["kind"] == kind]
    )
    with sandbox_account("youtube") as (account, _):
        (home,) = account.collect_outputs()
        outputs = {output.title: output for output in account.read(home).outputs}
        opened = account.open(f"/watch?v={copies[0].id}")
        assert account.read(opened).subject.title == copies[0].title
        owner = find(from_scripts(opened.dom()).data, "videoOwnerRenderer")
        assert text(owner["title"]) == copies[0].fields["channel"]
    for copy in copies:
        output, form = outputs[copy.title], copy.fields["form"]
        assert output.id == copy.id or form == "ad"  # which is named by its words
        said = output.attributes.get("channel") or output.attributes.get("advertiser")
        assert said == copy.fields["channel"] or output.attributes == {"shelf": "Shorts"}


def test_a_watch_that_the_history_lacks_has_failed():
    with sandbox_account("youtube", options={"watch_seconds": 0.01, **NO_WAIT}) as (account, visitor):
        with pytest.raises(InputFailed, match="not in the watch history"):
            account.populate_input(FIRST)
        assert visitor.inputs == []


def test_removal_reaches_later_pages_of_the_history_and_can_be_repeated():
    held = [item.id for item in INPUTS[: 2 * HISTORY_PAGE + 1]]
    with sandbox_account("youtube") as (account, visitor):
        for name in held:
            visitor.add(name)
        account.remove_input(FIRST)
        account.remove_input(FIRST)
        assert visitor.inputs == held[1:]


def altered(account, monkeypatch, old, new):
    """Make the sandbox's pages reach the adapter as a changed site would send them."""
    plain_open = account.open

    def changed_open(url, **how):
        page = plain_open(url, **how)
        return replace(page, body=re.sub(old, new, page.body))

    monkeypatch.setattr(account, "open", changed_open)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("lockupViewModel|videoRenderer", "nextYearsCard"),
        ("FEhistory", "FEelse"),
        ("feedbackEndpoint", "otherEndpoint"),
    ],
)
def test_a_history_that_cannot_be_read_is_never_taken_for_a_removal(monkeypatch, old, new):
    with sandbox_account("youtube") as (account, visitor):
        visitor.add(FIRST.id)
        altered(account, monkeypatch, old, new)
        with pytest.raises(XRayError, match="probably changed the page"):
            account.remove_input(FIRST)


def test_a_removed_video_fails_alone():
    with sandbox_account("youtube", switches={"removed": FIRST.id}) as (account, visitor):
        with pytest.raises(InputFailed, match=f"{FIRST.id} cannot be watched.*removed by the uploader"):
            account.populate_input(FIRST)
        account.populate_input(SECOND)
        assert visitor.inputs == [SECOND.id]
        states = [account.read(page).state for page in account.collect_outputs([FIRST, SECOND])]
        assert states == ["ok", "unavailable", "ok"]


@pytest.mark.parametrize(
    ("switch", "reason", "words"),
    [
        ("consent", "consent", "Accept all"),
        ("consent_dialog", "consent", "Accept all"),
        ("expired", "signed_out", "as a guest"),
        ("history_off", "history_off", "watch history is off"),
    ],
)
def test_an_account_that_is_not_personalised_pauses(switch, reason, words):
    with sandbox_account("youtube", switches={switch: "all"}) as (account, visitor):
        for step in (lambda: account.populate_input(FIRST), lambda: list(account.collect_outputs())):
            with pytest.raises(AccountPaused, match=words) as paused:
                step()
            assert paused.value.reason == reason
        assert visitor.inputs == []


@pytest.mark.parametrize("form", FORMS)
def test_an_awkward_form_shows_the_same_outputs(form):
    def shown(switches):
        with sandbox_account("youtube", switches=switches) as (account, _):
            account.populate_input(FIRST)
            pages = list(account.collect_outputs([FIRST]))
            outputs = [[(o.id, o.title, o.kind) for o in account.read(page).outputs] for page in pages]
            return outputs, [page.body for page in pages]

    (usual, usual_pages), (awkward, awkward_pages) = shown({}), shown({"always": form})
    assert usual == awkward and all(usual) and usual_pages != awkward_pages


def test_an_unreadable_page_is_loaded_again(monkeypatch):
    with sandbox_account("youtube") as (account, _):
        plain_open, detours = account.open, ["/pagead/aclk"]
        monkeypatch.setattr(
            account, "open", lambda url, **how: plain_open(detours.pop() if detours else url, **how)
        )
        assert [account.read(page).state for page in account.collect_outputs()] == ["ok"]


def test_a_blocked_account_pauses_in_any_language_and_blames_no_video():
    with sandbox_account("youtube", switches={"blocked": "all"}) as (account, _):
        for step in (lambda: account.populate_input(FIRST), lambda: list(account.collect_outputs([FIRST]))):
            with pytest.raises(AccountPaused, match=r"seems to be blocked.*nicht verfügbar"):
                step()


def test_consent_once_given_lasts():
    with sandbox_account("youtube", switches={"consent": "all"}) as (account, visitor):
        account.request("POST", "/save")
        account.populate_input(Item("anyVideo_id"))
        assert visitor.inputs == ["anyVideo_id"]


@pytest.mark.parametrize(
    "switches", [{"removed": "kites"}, {"clip": "0"}, {"clip": "long"}, {"always": "rain"}]
)
def test_a_malformed_switch_is_refused(switches):
    with pytest.raises(XRayError, match="The switch"), sandbox_account("youtube", switches=switches):
        pass
