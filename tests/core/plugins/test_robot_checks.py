"""A firewall's check pauses an account, whichever service it stands in front of."""

import pytest

from xray_core.testing import parse

CHECK = """<title>Just a moment...</title><noscript><span id="challenge-error-text">Enable JavaScript</span>
</noscript><script>window._cf_chl_opt = {cType: "managed"};</script>"""


@pytest.mark.parametrize("body", [CHECK, '<iframe src="https://geo.captcha-delivery.com/captcha/"></iframe>'])
def test_a_recipe_needs_no_selector_for_it(body):
    assert parse("site", body).state == "captcha"


@pytest.mark.parametrize(
    "body",
    [
        '<script src="/cdn-cgi/challenge-platform/scripts/jsd/main.js"></script><h1>News</h1>',
        "<h1>News</h1><code>window._cf_chl_opt</code><form><div class=g-recaptcha></div></form>",
        f'<form id="challenge-form"></form><p>{"A riddle for our readers. " * 50}',
    ],
)
def test_an_ordinary_page_is_none(body):
    assert parse("site", body).state == "unrecognised"
