"""An account over plain HTTP and in a real browser, against servers that the tests script."""

import signal
import socket
import time
from contextlib import suppress
from email.utils import formatdate
from urllib.parse import parse_qs

import psutil
import pytest
from run_support import outcome, progress, query, scripted_site, start, succeeds, wait_until

from xray_core import AccountPaused, TryAgain, XRayError
from xray_core.accounts.resources import Resources
from xray_core.accounts.transport import retry_after
from xray_core.testing import live_account, sandbox_account

CARD = "<li id=x>x</li>"

both = pytest.mark.parametrize("browser", [False, pytest.param(True, marks=pytest.mark.browser)])


def account_on(site, folder, browser):
    return live_account("kiosk", folder, browser=browser, options={"address": site.address})


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(Resources, "back_off", lambda self, attempt: 0)


@both
@pytest.mark.parametrize("lifetime", ["", "; Max-Age=9999"])
def test_cookies_last_and_belong_to_one_profile(tmp_path, browser, lifetime):
    with scripted_site(lambda request: (200, {"Set-Cookie": f"who=me{lifetime}"}, CARD)) as site:
        for folder in ("one", "one", "other"):
            (tmp_path / folder).mkdir(exist_ok=True)
            with account_on(site, tmp_path / folder, browser) as account:
                account.open("/")
    assert [request.headers.get("Cookie") for request in site.requests] == [None, "who=me", None]


@both
@pytest.mark.parametrize("body", ["Slow down", ""])
def test_retry_after_is_honoured(tmp_path, browser, body, impatient):
    def answer(request):
        return (429, {"Retry-After": "1"}, body) if len(site.requests) == 1 else (200, {}, CARD)

    with scripted_site(answer) as site, account_on(site, tmp_path, browser) as account:
        assert account.read(account.open("/")).state == "ok"
    first, second = site.requests
    assert second.time - first.time >= 1


def test_retry_after_may_be_a_date():
    assert retry_after(formatdate(time.time() + 7200, usegmt=True)) == pytest.approx(7200, abs=600)
    assert retry_after("soon") is None


def test_a_very_long_retry_after_pauses_the_account(tmp_path):
    with (
        scripted_site(lambda request: (503, {"Retry-After": "7200"}, "")) as site,
        account_on(site, tmp_path, False) as account,
        pytest.raises(AccountPaused, match="120 minutes"),
    ):
        account.open("/")
    assert len(site.requests) == 1


@both
def test_one_broken_page_is_told_from_a_site_that_is_down(tmp_path, browser, impatient):
    working = {"/"}

    def answer(request):
        return (
            (200, {}, CARD)
            if request.path in working
            else (404 if request.path == "/gone" else 500, {}, "No")
        )

    with scripted_site(answer) as site, account_on(site, tmp_path, browser) as account:
        assert account.read(account.open("/gone")).state == "unavailable"
        assert len(site.requests) == 1
        assert account.read(account.open("/broken")).state == "unavailable"
        working.clear()
        with pytest.raises(TryAgain, match="status 500"):
            account.open("/broken")


@both
def test_a_robot_check_is_not_retried_whatever_its_status(tmp_path, browser):
    with (
        scripted_site(lambda request: (503, {}, "<p id=captcha>Who are you?")) as site,
        account_on(site, tmp_path, browser) as account,
        pytest.raises(AccountPaused, match="robot check"),
    ):
        account.open("/")
    assert len(site.requests) == 1


@both
def test_no_network(tmp_path, browser, impatient):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        options = {"address": f"http://127.0.0.1:{unheard.getsockname()[1]}"}
        with (
            live_account("kiosk", tmp_path, browser=browser, options=options) as account,
            pytest.raises(TryAgain, match=r"127\.0\.0\.1:\d+ did not answer"),
        ):
            account.open("/")


@both
def test_a_form_is_sent_as_a_browser_sends_it(tmp_path, browser):
    form = """<form method=post action=/send><input type=hidden name=token value=t1><input name=q value=old>
        <input type=checkbox name=off><input type=checkbox name=on checked><input name=no disabled value=1>
        <select name=size><option>S<option selected value=m>M</select><textarea name=note>hi</textarea>
        <button name=buy value=1>Buy</button><button id=save name=save value=1>Save</button></form>"""
    with (
        scripted_site(lambda request: (200, {}, CARD if request.body else form)) as site,
        account_on(site, tmp_path, browser) as account,
    ):
        answer = account.submit(account.open("/"), "#save", {"q": "a&b=c é'\"</script>"})
        assert account.read(answer).state == "ok"
        with pytest.raises(XRayError, match="not a form"):
            account.submit(answer, "li")
    expected = {"token": "t1", "q": "a&b=c é'\"</script>", "on": "on", "size": "m", "note": "hi", "save": "1"}
    assert parse_qs(site.requests[1].body) == {name: [value] for name, value in expected.items()}


def test_a_stop_sign_that_redaction_drops_is_still_heeded(tmp_path):
    with (
        scripted_site(lambda request: (200, {}, "<script>challenge()</script>")) as site,
        account_on(site, tmp_path, False) as account,
        pytest.raises(AccountPaused, match="robot check"),
    ):
        account.open("/")


def test_a_page_is_decoded_as_it_declares(tmp_path):
    page = '<meta charset="shift_jis"><li id=x>テント</li>'.encode("shift_jis")
    with (
        scripted_site(lambda request: (200, {"Content-Type": "text/html"}, page)) as site,
        account_on(site, tmp_path, False) as account,
    ):
        assert account.read(account.open("/")).outputs[0].title == "テント"


def test_a_sandbox_account_stays_on_its_sandbox():
    # Another name for the test's own machine stands for any other site.
    with scripted_site(lambda request: (200, {}, CARD)) as site, sandbox_account("kiosk") as (account, _):
        with pytest.raises(XRayError, match="Only --live"):
            account.open(site.address.replace("127.0.0.1", "localhost"))
        assert account.secret("key") == "sandbox-secret"
    assert not site.requests


@pytest.mark.browser
def test_scrolling_loads_what_is_lazy(tmp_path):
    page = """<div style="height: 4000px"></div><ul id=end></ul><script>
        new IntersectionObserver(async ([entry], observer) => {
          if (!entry.isIntersecting) return;
          observer.disconnect();
          end.innerHTML = await (await fetch("/more")).text();
        }).observe(end);</script>"""
    with (
        scripted_site(lambda request: (200, {}, CARD if request.path == "/more" else page)) as site,
        account_on(site, tmp_path, True) as account,
    ):
        assert not account.read(account.open("/")).outputs
        assert account.read(account.open("/", scroll=True)).outputs


def browsers_of(study):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            words = " ".join(process.cmdline())
            if f"--user-data-dir={study}" in words and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@pytest.mark.browser
@pytest.mark.posix
def test_a_crashed_browser_a_frozen_one_and_a_killed_run_lose_nothing_and_leave_nothing(
    tmp_path, inputs_file
):
    small = (
        "--service",
        "kiosk",
        "--inputs",
        inputs_file("tents", "cots"),
        "--accounts",
        "4",
        "--rounds",
        "1",
    )
    calm, study = tmp_path / "calm", tmp_path / "study"
    succeeds("run", *small, "--study", calm)
    command = ("run", *small, "--study", study, "--browser", "--workers", "1", "--timeout", "4")
    process = start(*command, "--pace", "0.5")

    def failures():
        return len(query(study, "SELECT 1 FROM actions WHERE outcome = 'browser'"))

    def strike(harm):
        # A blow that lands while a browser is quitting does no harm, so strike until one has.
        wanted = failures() + 1
        while failures() < wanted:
            wait_until(lambda: browsers_of(study), process)
            jobs = progress(study)
            for victim in browsers_of(study):
                with suppress(psutil.Error):
                    victim.send_signal(harm)
            wait_until(lambda done=jobs: progress(study) > done, process)

    wait_until(lambda: progress(study) >= 0, process)
    strike(signal.SIGKILL)
    strike(signal.SIGSTOP)
    wait_until(lambda: browsers_of(study), process)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate()
    wait_until(lambda: not browsers_of(study) and not any(map(alive, family)))
    succeeds(*command)
    assert outcome(study) == outcome(calm)
    assert not browsers_of(study)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False
