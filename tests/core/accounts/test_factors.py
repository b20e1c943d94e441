"""What `--vary` accepts, and the conditions that it states."""

import pytest

from xray_core import XRayError
from xray_core.accounts.persona import Persona, caveats, check_factor
from xray_core.accounts.places import coordinates
from xray_core.accounts.proxies import proxy_of


def check(name, levels, browser=True, live=True):
    return check_factor(name, levels.split(","), browser=browser, live=live)


@pytest.mark.parametrize(
    ("name", "given", "stored"),
    [
        ("device", "Desktop, iPhone", "desktop,iphone"),
        ("language", "DE,pt_br,zh-hant-tw,es-419", "de,pt-BR,zh-Hant-TW,es-419"),
        ("timezone", "utc,america/new york", "UTC,America/New_York"),
        ("location", "None,New York,-33.9/18.4", "none,New York,-33.9/18.4"),
        (
            "referrer",
            "None,example.com,http://a.example/?q=é",
            "none,https://example.com,http://a.example/?q=é",
        ),
        ("cookies", "allowed,BLOCKED", "allowed,blocked"),
    ],
)
def test_levels_are_stored_in_one_spelling(name, given, stored):
    assert check(name, given) == check(name, stored) == stored.split(",")


@pytest.mark.parametrize(
    ("name", "levels", "words"),
    [
        ("colour", "red,blue", "Choose from: device, language"),
        ("device", "desktop,nokia", "Choose from: desktop"),
        ("device", "iphone", "two levels"),
        ("device", "desktop,windows", "are the same"),
        ("language", "en,german", "like de"),
        ("language", "en,en-UK", "en-GB"),
        ("language", "en,", "like de"),
        ("timezone", "UTC,../zones", "Europe/Berlin"),
        ("location", "52.52,13.40", "latitude/longitude"),
        ("location", "none,91/0", "latitude/longitude"),
        ("location", "1/2,1.0/2.0", "are the same"),
        ("referrer", "none,google", "an address like"),
        ("referrer", "none,https://a.example/\r\nX: 1", "an address like"),
        ("referrer", "none,ftp://a.example", "an address like"),
        ("referrer", "none,https://me:hush@a.example", "login"),
        ("proxy", "none,http://me:hush@127.0.0.1:1", "never an address"),
        ("proxy", "none,direct", "are the same"),
    ],
)
def test_a_bad_factor_is_refused_with_the_remedy(name, levels, words):
    with pytest.raises(XRayError, match=words) as refusal:
        check(name, levels)
    assert "hush" not in str(refusal.value)


def test_what_needs_a_browser_or_a_real_site_says_so():
    for name, levels in {
        "timezone": "UTC,CET",
        "location": "none,Lima",
        "cookies": "allowed,blocked",
    }.items():
        with pytest.raises(XRayError, match="Add --browser"):
            check(name, levels, browser=False)
    with pytest.raises(XRayError, match="--live"):
        check("proxy", "none,far", live=False)


def test_places_and_referrers_are_made_exact():
    assert coordinates("sao paulo") == pytest.approx((-23.53, -46.62), abs=0.02)
    assert coordinates("London") == pytest.approx((51.5, -0.12), abs=0.02)
    assert Persona.of({"referrer": "bü.example?q=é#top"}).referrer == "https://xn--b-eha.example/?q=%C3%A9"


@pytest.mark.parametrize("address", ["hush:80", "socks4://hush:1", "http://me:hush/x@h:1", "http://[hush"])
def test_a_proxy_address_that_cannot_be_read_is_not_repeated(address, monkeypatch):
    monkeypatch.setenv("XRAY_PROXY_FAR", address)
    with pytest.raises(XRayError, match="XRAY_PROXY_FAR") as refusal:
        check("proxy", "none,far")
    assert "hush" not in str(refusal.value) and not refusal.value.__context__


def test_accounts_spread_over_a_levels_proxies_and_keep_theirs(monkeypatch):
    def ports(addresses):
        monkeypatch.setenv("XRAY_PROXY_FAR", addresses)
        return [proxy_of(f"a{number:02}", "far").port for number in range(20)]

    before = ports("http://h:1 socks5://me:a,b@h:2")
    assert set(before) == {1, 2} and before == ports("socks5://me:new@h:2,http://h:1")


def test_a_single_proxy_is_said_to_be_confounded_with_its_address(monkeypatch):
    monkeypatch.setenv("XRAY_PROXY_ONE", "http://hush:1")
    monkeypatch.setenv("XRAY_PROXY_TWO", "http://hush:1, http://hush:2")
    own, one, two = stated = caveats({"proxy": check("proxy", "none,one,two")})
    assert "confounded" in own and "confounded" in one and "at most 2" in two
    assert "hush" not in str(stated)
    assert "network address did not change" in caveats({"timezone": ["UTC", "CET"]})[0]
