"""A shop's cookie banner is answered only as the person chose."""

from urllib.parse import parse_qsl

import pytest

BANNER = """<div role="dialog" id="cookie-banner"><p>We use cookies to personalise offers.</p>
<form method="post" action="/consent"><button name="choice" value="all">Accept all</button>
<button name="choice" value="necessary">Reject all</button></form></div>"""


@pytest.fixture
def answers(storefront, monkeypatch):
    handler, given = storefront.RequestHandlerClass, []
    plain = handler.answer

    def record(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        given.append(form["choice"])
        plain(self, self.cookies() | {"asked": "yes"}, "<h1>Thank you</h1>")

    def with_banner(self, jar, main, status=200):
        plain(self, jar, main + BANNER * ("asked" not in jar), status)

    monkeypatch.setattr(handler, "do_POST", record)
    monkeypatch.setattr(handler, "answer", with_banner)
    return given


def test_the_chosen_answer_is_given_once_in_each_account(storefront, answers):
    result = storefront.audit(2, {"accept": "necessary"}, accounts=4, rounds=1)
    assert answers == ["necessary"] * 5  # the check before the audit has an account of its own
    assert len(result.prices) == 2


def test_with_no_choice_the_banner_stays_and_the_result_says_so(storefront, answers):
    result = storefront.audit(2, accounts=4, rounds=1)
    assert not answers
    assert len(result.prices) == 2
    assert any("banner" in note for note in result.notes)
