import re
import time

import pytest
from selenium.webdriver import ActionChains

from xray_core.testing import sandbox_account
from xray_youtube import consent
from xray_youtube.embedded import from_scripts
from xray_youtube.sandbox.awkward import FORMS
from xray_youtube.sandbox.catalogue import INPUTS, OUTPUTS
from xray_youtube.sandbox.pages import CONSENT_FORM

pytestmark = pytest.mark.browser
FIRST, SECOND = INPUTS[:2]


def eventually(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def hover(account):
    thumbnail = account.browser.find_element(
        "css selector", ":is(yt-lockup-view-model, ytd-video-renderer):has(h3) a"
    )
    ActionChains(account.browser, duration=0).move_to_element(thumbnail).perform()


def test_a_careless_visitor_gains_inputs_by_hovering_and_by_autoplay():
    with sandbox_account("youtube", browser=True, switches={"clip": "1"}) as (account, visitor):
        account.open("/")
        hover(account)
        eventually(lambda: len(visitor.inputs) == 1)

        first = account.open(f"/watch?v={FIRST.id}")
        eventually(lambda: FIRST.id in visitor.inputs and FIRST.id not in account.browser.current_url)
        # The page has moved on, and its JSON has not.
        reading = account.read(account.snapshot())
        assert reading.state == "ok"
        assert reading.subject.id != FIRST.id == account.read(first).subject.id
        eventually(lambda: reading.subject.id in visitor.inputs)


def test_the_adapter_adds_its_input_and_no_other():
    options = {"watch_seconds": 30}  # longer than the video
    with sandbox_account("youtube", browser=True, options=options, switches={"clip": "1"}) as (
        account,
        visitor,
    ):
        account.populate_input(FIRST)
        for _ in account.collect_outputs([SECOND]):
            hover(account)
            time.sleep(2)  # long enough for a preview, or for the ad, the video and autoplay
        assert visitor.inputs == [FIRST.id]
        assert SECOND.id in account.browser.current_url
        account.remove_input(FIRST)
        assert visitor.inputs == []


def test_the_pre_roll_is_waited_out_and_both_layers_name_the_same_outputs():
    with sandbox_account("youtube", browser=True) as (account, visitor):
        account.populate_input(FIRST)  # for less time than the pre-roll takes
        assert visitor.inputs == [FIRST.id]
        for item in INPUTS:  # enough interests to fill more than the first page
            visitor.add(item.id)
        (home,) = account.collect_outputs()

        def shown(pattern):
            page = type(home)(home.url, re.sub(pattern, "", home.body, flags=re.DOTALL))
            return {(o.id, o.title, o.kind) for o in account.read(page).outputs}

        on_screen, served = shown("<script.*?</script>"), shown("<ytd-app.*</ytd-app>")
        assert served < on_screen <= {(item.id, item.title, item.fields["kind"]) for item in OUTPUTS}


def test_a_guest_answers_both_consent_forms_and_reads_pages_whose_data_was_removed():
    options = {"signed_in": "no", "consent": "accept"}
    switches = {"always": ",".join(FORMS), "consent_dialog": "all"}
    with sandbox_account("youtube", browser=True, options=options, switches=switches) as (account, visitor):
        account.populate_input(FIRST)
        assert (visitor.inputs, visitor.notes["consent"]) == ([FIRST.id], "given")
        home, beside = account.collect_outputs([FIRST])
        assert 'yt-initial-data" type' not in account.browser.page_source
        known = {(item.id, item.title, item.fields["kind"]) for item in OUTPUTS}
        for page in (home, beside):
            assert set() < {(o.id, o.title, o.kind) for o in account.read(page).outputs} <= known
        stored = from_scripts(beside.dom())
        assert stored.data and stored.player["videoDetails"]["videoId"] == FIRST.id

        account.browser.execute_script("document.body.innerHTML = arguments[0]", CONSENT_FORM)
        account.options["consent"] = "reject"
        consent.answer_page(account, "/")
        assert visitor.notes["consent"] == "refused"


def test_a_player_that_breaks_off_has_still_placed_its_video():
    switches = {"always": "player_error,json_script,late_history"}
    options = {"watch_seconds": 1, "history_wait": 0}
    with sandbox_account("youtube", browser=True, options=options, switches=switches) as (account, visitor):
        account.populate_input(FIRST)
        assert visitor.inputs == [FIRST.id]
