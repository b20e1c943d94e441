"""Finding a banner by what it is, and giving only the answer that was chosen."""

import pytest

from xray_core import Page, consent_doubt
from xray_core.accounts.consent.question import Choice, Question

NOTICE = "<p>We and our partners use cookies.</p>"


def banner(*labels, more=""):
    buttons = "".join(f"<button>{label}</button>" for label in labels)
    return f'<main>News</main><div role="dialog">{NOTICE}{more}{buttons}</div>'


def pressed(body, answer):
    button = Question(Page("https://post.example/", body), Choice(answer)).button()
    return button and button.text()


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        ("Accept all cookies", "Accept only necessary cookies"),
        ("I agree", "I do not agree"),
        ("Yes, I’m happy", "No, thank you"),
        ("Accept non-essential cookies", "Reject non-essential cookies"),
        ("Alle akzeptieren", "Nur notwendige Cookies akzeptieren"),
        ("Zustimmen und weiter", "Weiter ohne Einwilligung"),
        ("J’accepte", "Continuer sans accepter →"),
        ("Aceptar y continuar", "Rechazar todo"),
        ("Accetta tutto", "Continua senza accettare"),
        ("Aceitar todos", "Não aceito"),
        ("Alles toestaan", "Niet akkoord"),
        ("Zgadzam się", "Nie zgadzam się"),
        ("Godkänn alla", "Endast nödvändiga"),
        ("Tillad alle", "Kun nødvendige"),
        ("Hyväksy kaikki", "Vain välttämättömät"),
        ("Souhlasím", "Nesouhlasím"),
        ("Összes elfogadása", "Nem fogadom el"),
        ("Αποδοχή όλων", "Απόρριψη όλων"),
    ],
)
def test_each_answer_finds_its_button_in_either_order(yes, no):
    for body in (banner(yes, no), banner(no, yes)):
        assert (pressed(body, "all"), pressed(body, "necessary"), pressed(body, "")) == (yes, no, None)


@pytest.mark.parametrize(
    "label",
    [
        "Reject and subscribe",
        "Refuser et s’abonner",
        "Ablehnen für 2,99 €",
        "Rechazar y pagar",
        "Continue without ads",
        "Accept selected",
        "Auswahl erlauben",
        "Save preferences",
        "Do not reject",
        "Accept the terms",
        "No",
        "×",
    ],
)
def test_what_pays_or_is_unclear_is_never_pressed(label):
    body = banner(label)
    assert (pressed(body, "all"), pressed(body, "necessary")) == (None, None)
    assert "asks for consent" in consent_doubt(Page("", body))


def test_a_buttons_name_speaks_only_where_its_words_cannot():
    def named(label):
        return f'<div id="cookie-bar"><button id="rejectAll">{label}</button></div>'

    assert pressed(named("すべて拒否"), "necessary") == "すべて拒否"
    assert pressed(named("Subscribe"), "necessary") is pressed(named("Accept all"), "necessary") is None
    assert pressed(banner(more='<a href="/subscribe?from=consent">Reject</a>'), "necessary") is None


def test_beside_boxes_to_tick_only_accept_all_accepts_all():
    boxes = '<label><input type="checkbox">Ads</label>'
    assert pressed(banner("OK", "Accept", more=boxes), "all") is None
    assert pressed(banner("Accept", "Accept all", more=boxes), "all") == "Accept all"


@pytest.mark.parametrize(
    "body",
    [
        "<dialog open>Our terms and privacy policy have changed. <button>I agree</button></dialog>",
        f'<dialog open>Sign up. {NOTICE}<input type="email"><button>Accept</button></dialog>',
        "<div>Your cookies are in the oven. <button>OK</button></div>",
        '<main>Ann invites you. <button>Accept</button></main><footer><a href="/c">Cookies</a></footer>',
        f'<div class="video-placeholder">{NOTICE}<button>Accept all</button></div>',
        f'<div id="cookie-banner" style="display: none">{NOTICE}<button>Accept all</button></div>',
    ],
)
def test_what_is_no_open_banner(body):
    assert (pressed(body, "all"), consent_doubt(Page("", body))) == (None, "")


@pytest.mark.parametrize(
    "body",
    ['<iframe name="__tcfapiLocator"></iframe>', '<iframe title="SP Consent Message" src="/m"></iframe>'],
)
def test_a_banner_that_cannot_be_read_is_still_a_doubt(body):
    assert "consent" in consent_doubt(Page("", body))


def test_an_ad_that_looks_like_a_banner_is_not_pressed():
    page = Page("", f'<div class="ad">{banner("Accept all")}</div>')
    assert Question(page, Choice("all")).button()
    assert Question(page, Choice("all", ads=lambda dom: dom.css(".ad"))).button() is None
