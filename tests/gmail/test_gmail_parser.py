from pathlib import Path

import pytest

from xray_core import Plugin, XRayError
from xray_core.testing import parse

PAGES = Path(__file__).with_name("pages")
SENDER = '<td class="yX"><div class="yW"><span email="club@example.com">Club</span></div></td>'
DATE = '<td class="xW"><span title="Thu, Dec 18, 2014">Dec 18</span></td>'


def mail(subject="Minutes"):
    return f'<tr class="zA yO">{SENDER}<td><div class="y6"><span>{subject}</span></div></td>{DATE}</tr>'


def listing(*rows):
    return f'<div role="main"><table><tbody>{"".join(rows)}</tbody></table></div>'


def titles(reading):
    return [output.title for output in reading.outputs]


def test_every_reported_marker_is_an_ad_and_mail_that_imitates_one_is_not():
    reading = parse("gmail", (PAGES / "promotions.html").read_text(encoding="utf-8"))
    assert titles(reading) == [
        "Farelark: Lisbon from $329",
        "Brewtide: Coffee by post",
        "Lumenook: Lamps in three sizes",
        "Oddloom Three pairs for two",
        "Taxbadger: File in an hour",
        "Sitesprig: A website tonight",
    ]
    assert {output.kind for output in reading.outputs} == {"ad"}
    assert reading.outputs[0].anchor == "7"
    assert reading.note == ""


def test_an_ad_keeps_its_advertiser_its_tab_and_its_first_place():
    def ad(name):
        return f'<tr class="zA"><td class="am0 yW">{name}</td><td class="y6">Sale</td></tr>'

    body = listing(ad("Farelark"), ad("Brewtide"), mail(), ad("Farelark"))
    reading = parse("gmail", body, "https://mail.google.com/mail/u/0/#category/social")
    assert [ad.attributes for ad in reading.outputs] == [
        {"advertiser": name, "shelf": "Social"} for name in ("Farelark", "Brewtide")
    ]


def test_one_ad_behind_two_urls_is_one_output_and_a_body_cannot_fake_another():
    reading = parse("gmail", (PAGES / "message.html").read_text(encoding="utf-8"))
    assert [(ad.title, ad.anchor) for ad in reading.outputs] == [
        ("heelwright.example/: Train your puppy", "31")
    ]


def test_an_open_message_is_the_input_that_a_table_gives():
    subject = parse("gmail", (PAGES / "message.html").read_text(encoding="utf-8")).subject
    plugin = Plugin("gmail", {})
    tracked = plugin.parse_input({"input": subject.id, "title": subject.title, **subject.fields})
    assert tracked.id == subject.id == plugin.parse_input({"input": "Re: We're getting a puppy 🐶\ufe0f"}).id
    assert tracked.fields["body"].startswith("She's a beagle.\n")


@pytest.mark.parametrize(
    "body",
    [
        listing(mail(), mail("Sponsored"), mail("Ad")),
        (listing('<tr class="TD"><td class="TC">No new mail!</td></tr>')),
        (
            listing(
                f'<tr class="zA apv">{SENDER}<td class="apm"><span title="Monday">Mon</span></td></tr>',
                '<tr class="zA"><td><div class="y6"><span>Minutes</span></div></td></tr>',
                '<tr class="zA apw"><td><span class="y2">Attached</span></td></tr>',
                mail(),
            )
        ),
        (listing(mail(), '<tr class="zA" style="display:none"><td class="am0">Old</td></tr>')),
    ],
)
def test_mail_without_ads_is_empty(body):
    reading = parse("gmail", body)
    assert (reading.state, reading.note) == ("empty", "")


@pytest.mark.parametrize(
    "body", ["", "<div>Loading Gmail</div>", listing(), listing(mail().replace("zA", "qQ"))]
)
def test_no_rows_recognised_is_not_no_ads(body):
    reading = parse("gmail", body)
    assert reading.state == "unrecognised"
    assert "No rows were recognised" in reading.note or not body


@pytest.mark.parametrize("beside", [mail(), '<tr><td class="TC">No new mail!</td></tr>'])
def test_an_ad_in_a_row_that_has_changed_is_not_no_ads(beside):
    body = listing('<tr class="new"><td><span>Sponsored</span><div class="y6">Tea</div></td></tr>', beside)
    reading = parse("gmail", body)
    assert reading.state == "unrecognised" and "row_selector" in reading.note
    assert titles(parse("gmail", body, options={"row_selector": "tr.zA, tr.new"})) == ["Tea"]


@pytest.mark.parametrize("options", [{"ad_selector": ".new"}, {"ad_labels": "Реклама"}])
def test_an_unknown_kind_of_row_spoils_the_page_until_an_option_names_it(options):
    row = '<tr class="zA new"><td><span>Реклама·</span><div class="y6">Fresh coffee</div></td></tr>'
    assert parse("gmail", listing(mail(), row)).state == "unrecognised"
    assert titles(parse("gmail", listing(mail(), row), options=options)) == ["Fresh coffee"]


def test_all_markers_can_be_replaced():
    options = {
        "row_selector": "li",
        "ad_selector": "[data-paid]",
        "advertiser_selector": "b",
        "headline_selector": "i",
    }
    body = "<ul><li data-paid><b>Brewtide</b><i>Coffee</i> 3 minutes ago</li></ul>"
    assert titles(parse("gmail", body, options=options)) == ["Brewtide: Coffee"]


@pytest.mark.parametrize(
    ("body", "url", "state"),
    [
        ('<input id="identifierId"><img id="captchaimg">', "", "signed_out"),
        ("<h1>Verify it's you</h1>", "https://accounts.google.com/v3/signin/challenge", "signed_out"),
        ("<h1>Secure email</h1>", "https://workspace.google.com/intl/en-US/gmail/", "signed_out"),
        ('<form id="captcha-form"></form>', "", "captcha"),
        ('<form action="https://consent.google.com/save"></form>', "", "consent"),
        ("<title>Temporary Error</title>", "", "unavailable"),
    ],
)
def test_stop_signs(body, url, state):
    assert parse("gmail", body, url).state == state


@pytest.mark.parametrize(
    "options",
    [
        {"ad_selector": "tr["},
        {"row_selector": ""},
        {"tabs": "primary"},
        {"smtp_server": "smtp.gmail.com"},
        {"imap_server": "imap.gmail.com:99999"},
        {"sender": "me@example.com\r\nBcc: you@example.com"},
        {"certificates": "not a certificate"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(XRayError, match=f"option {next(iter(options))}"):
        Plugin("gmail", options)
