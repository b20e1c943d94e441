"""The check before a live run, whose "real site" is a loopback server of the test's."""

import pytest
from run_support import query, refusal, scripted_site, succeeds

from xray_core.testing import xray

CARD = "<li id=x>x</li>"
NAMES = ["ada", "bo", "cy", "di", "ed", "flo"]


@pytest.fixture
def live(study, inputs_file, tmp_path):
    def command(site, *more, named=False):
        accounts = tmp_path / "accounts.txt"
        accounts.write_text("\n".join(NAMES))
        # A quota rules out a throwaway profile, and the kiosk has one. This recipe's site has none.
        recipe = tmp_path / "recipe.toml"
        recipe.write_text(
            f'site = "{site.address}"\n[input]\nvisit = "/leaflet/{{input}}"\narrived = "h1"\n'
            '[pages]\nread = ["/"]\n[[outputs]]\nitem = "li"\nid = "@id"\nempty = "#nothing"\n'
            '[stop]\nsigned_out = "#wall"\n'
        )
        words = ("--service", "site", "--option", f"recipe={recipe}", "--live", "--yes", "--no-browser")
        words += ("--inputs", inputs_file("tents", "cots", "loans"), "--accounts", accounts if named else "6")
        return ("run", *words, "--pace", "0", "--rounds", "1", "--seed", "1", "--study", study, *more)

    return command


def remembering(fresh, seasoned):
    """A site whose home page depends on whether the visitor has opened an input."""

    def answer(request):
        if request.path != "/":
            return 200, {"Set-Cookie": "seen=1; Path=/"}, f"<h1>A leaflet</h1>{CARD}"
        return 200, {}, seasoned if "seen" in request.headers.get("Cookie", "") else fresh

    return answer


def checks(study):
    """What was done before the first job."""
    first = "coalesce((SELECT min(id) FROM actions WHERE kind = 'job'), 1e9)"
    return query(
        study, f"SELECT account, kind FROM actions WHERE kind != 'open' AND id < {first} ORDER BY id"
    )


@pytest.mark.parametrize("named", [False, True])
def test_an_unreadable_site_stops_the_run_before_any_account_has_an_input(named, live, study, tmp_path):
    answer = remembering("<div>new</div>", "<div>new</div>")
    with scripted_site(lambda request: answer(request)) as site:
        message = refusal(*live(site, named=named))
        assert "outputs" in message and "(li) matches nothing" in message and "xray bug-report" in message
        assert len(site.requests) <= 7 and not query(study, "SELECT * FROM placement")
        assert "page-1.html" in succeeds("bug-report", study, "--out", tmp_path / "bundle.zip").stdout
        answer = remembering(CARD, CARD)
        succeeds(*live(site, named=named))
        asked = len(site.requests)
        succeeds(*live(site, named=named))
        assert len(site.requests) == asked and not (study / "check").exists()


def test_a_throwaway_profile_takes_the_input_so_a_bare_page_for_newcomers_is_no_fault(live, study):
    with scripted_site(remembering("<p>Welcome", CARD)) as site:
        succeeds(*live(site))
    (who, first), (same, second) = checks(study)
    assert (
        who == same and who.startswith("check-") and (first, second) == ("populate_input", "collect_outputs")
    )
    assert not (study / "profiles" / who).exists()


def test_a_named_account_only_collects_and_may_be_shown_an_empty_page(live, study):
    odd = iter(["<p id=wall>", "<p>An experiment"])
    usual = remembering("<p id=nothing>", CARD)
    with scripted_site(lambda r: (200, {}, page) if (page := next(odd, "")) else usual(r)) as site:
        assert "Account ada is paused" in succeeds(*live(site, named=True)).stderr
    assert checks(study) == [(name, "collect_outputs") for name in ("ada", "bo", "bo")]


def test_the_check_can_be_skipped_where_it_cannot_know(live, monkeypatch):
    with scripted_site(remembering("<p>Welcome", CARD)) as site:
        assert "XRAY_SKIP_CHECK=1" in refusal(*live(site, named=True))
        monkeypatch.setenv("XRAY_SKIP_CHECK", "1")
        succeeds(*live(site, named=True))


def test_signed_out_accounts_stop_the_run_and_a_synced_folder_is_pointed_out(live, study):
    (study.parent / ".stfolder").mkdir()
    with scripted_site(lambda request: (200, {}, "<p id=wall>")) as site:
        done = xray(*live(site))
    assert done.returncode == 1 and "No account could be visited" in done.stderr
    assert done.stderr.count("xray login") == 6 and "seems to be synced" in done.stderr
