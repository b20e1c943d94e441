"""`--vary` through the commands: levels are dealt once, and an account keeps them wherever it goes."""

from collections import Counter, defaultdict
from secrets import token_hex

import pytest
from run_support import printed, refusal, scripted_site, succeeds

from xray_core.accounts.browser import sign_in
from xray_core.cli.login import login
from xray_core.study.opening import reading

VARIED = ("--vary", "device=desktop,iphone", "--vary", "language=en,de")


@pytest.fixture
def site():
    """It tells visitors apart by a cookie, and keeps the device and language of their every request."""
    seemed = defaultdict(set)

    def answer(request):
        cookie = request.headers["Cookie"] or f"who={token_hex(8)}"
        seemed[cookie].add(("iPhone" in request.headers["User-Agent"], request.headers["Accept-Language"]))
        return 200, {"Set-Cookie": f"{cookie}; Path=/"}, "<li id=x>x</li>"

    with scripted_site(answer) as site:
        site.seemed = seemed
        site.live = ("--service", "kiosk", "--option", f"address={site.address}", "--live", "--yes")
        yield site


def levels_in(study):
    with reading(study) as opened:
        return {account.name: dict(account.levels) for account in opened.accounts()}


def test_levels_are_balanced_and_last_through_a_second_run_with_more_accounts(site, study, inputs_file):
    size = ("--accounts", 8, "--rounds", 1, "--no-matching", "--no-browser")
    printed("run", *site.live, *size, *VARIED, "--inputs", inputs_file("tents", "cots"), "--study", study)
    first = levels_in(study)
    with reading(study) as opened:
        held = opened.cells("arrival", "done")
    for factor in ("device", "language"):
        holders = Counter((key, first[name][factor]) for name, keys in held.items() for key in keys)
        assert list(holders.values()) == [2] * 4

    succeeds("add", study, "--accounts", 4)
    printed("run", "--live", "--study", study, "--rounds", 2)

    assert first.items() < levels_in(study).items()
    assert list(Counter(map(frozenset, site.seemed.values())).values()) == [3] * 4
    assert "device" in refusal("run", "--live", "--study", study, "--vary", "device=desktop,android")


@pytest.mark.browser  # a live study is made only if there is one
def test_a_prepared_study_contacts_nothing_and_signs_each_account_in_with_its_levels(
    site, study, monkeypatch
):
    done = succeeds("run", *site.live, *VARIED, "--accounts", 4, "--study", study, "--prepare")
    assert "xray login" in done.stderr and not site.requests
    opened = {}
    monkeypatch.setattr(sign_in, "sign_in", lambda _, name, plugin, levels: opened.update({name: levels}))
    login(study, live=True)
    assert opened == levels_in(study) and len({tuple(each.values()) for each in opened.values()}) == 4


def test_what_only_a_browser_can_vary_is_refused_before_a_study_is_made(site, study):
    said = refusal("run", *site.live, "--no-browser", "--vary", "timezone=UTC,Asia/Tokyo", "--study", study)
    assert "Only a browser can vary timezone" in said and not study.exists() and not site.requests
