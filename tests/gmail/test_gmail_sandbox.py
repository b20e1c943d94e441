from dataclasses import replace
from pathlib import Path

import httpx
import pytest

from xray_core import AccountPaused, ArrivalUnknown, InputFailed, Item, TryAgain, XRayError
from xray_core.testing import PluginContract, parse, sandbox_account
from xray_gmail import servers
from xray_gmail.emails import email_item
from xray_gmail.imap import open_mailbox
from xray_gmail.plugin import redact_page
from xray_gmail.sandbox import site, smtp, views
from xray_gmail.sandbox.catalogue import ADS, EMAILS, SPARE_EMAILS
from xray_gmail.sandbox.store import Folder, Mail, address_of, mail_in, move, owner_of, receive


class TestContract(PluginContract):
    service = "gmail"
    pages = Path(__file__).with_name("pages")


def subjects(visitor, *folders):
    return [mail.subject for mail in mail_in(visitor, *folders)]


@pytest.mark.parametrize(
    "options", [{}, {"smtp_auth": "xoauth2", "imap_auth": "xoauth2"}, {"starttls": "yes"}], ids=str
)
def test_an_awkward_email_arrives_and_opens_as_itself(options):
    item = email_item(
        'Re: <b>Café</b> & "tea" =?x?=\r\nBcc: a02@gmail.example', ".\n<script>alert(1)</script>"
    )
    with sandbox_account("gmail", options=options) as (account, visitor):
        account.populate_input(item)
        *tabs, opened = account.collect_outputs([item])
        assert visitor.inputs == [item.id]
        assert [account.read(tab).state for tab in tabs] == ["ok", "ok"]
        subject = account.read(opened).subject
    assert (subject.id, subject.fields) == (item.id, item.fields)


@pytest.mark.parametrize("auth", ["password", "xoauth2"])
@pytest.mark.parametrize(("who", "outcome"), [("sender", XRayError), ("a01", AccountPaused)])
def test_a_refused_secret_stops_the_run_or_only_the_account(who, outcome, auth):
    options = {"smtp_auth": auth, "imap_auth": auth}
    with sandbox_account("gmail", options=options, switches={"wrong_password": who}) as (account, visitor):
        with pytest.raises(XRayError, match=r"refused the (password|token) of") as error:
            account.populate_input(EMAILS[0])
        assert (type(error.value), visitor.inputs) == (outcome, [])


def test_a_lost_answer_neither_doubles_nor_loses_an_email():
    with sandbox_account("gmail", switches={"hang_up": "1"}) as (account, visitor):
        taken = []
        for item in EMAILS[:6]:
            with pytest.raises(TryAgain):
                account.populate_input(item)
            taken.append(item.id in visitor.inputs)
            account.populate_input(item)
        assert set(taken) == {True, False}
        assert subjects(visitor, *Folder) == [item.id for item in EMAILS[:6]]


def test_an_email_in_the_senders_sent_folder_is_not_sent_again():
    with sandbox_account("gmail", switches={"hang_up": "1"}) as (account, visitor):
        for item in EMAILS:
            with pytest.raises(TryAgain):
                account.populate_input(item)
            if visitor.inputs:
                break
        move(visitor, mail_in(visitor, Folder.INBOX)[0], Folder.DELETED)  # as if it were still on its way
        with pytest.raises(ArrivalUnknown, match="not sent again"):
            account.populate_input(item)
        assert subjects(visitor, *Folder) == [item.id]


@pytest.mark.parametrize(("bounces", "outcome"), [(True, InputFailed), (False, ArrivalUnknown)])
def test_one_lost_email_is_settled_only_once_later_mail_has_arrived(monkeypatch, bounces, outcome):
    def deliver(handler, mail, owners):
        if mail.subject != EMAILS[0].title:
            plain(handler, mail, owners)
        elif bounces:
            receive(handler._sender, Mail("", "Refused", "", bounce_of=mail.message_id))

    plain = smtp._Handler._deliver
    monkeypatch.setattr(smtp._Handler, "_deliver", deliver)
    with sandbox_account("gmail") as (account, _):
        for _ in range(2):
            with pytest.raises(TryAgain):
                account.populate_input(EMAILS[0])
        account.populate_input(EMAILS[1])
        with pytest.raises(InputFailed) as error:
            account.populate_input(EMAILS[0])
    assert type(error.value) is outcome


def test_an_inbox_without_tabs_is_reported():
    with sandbox_account("gmail", switches={"tabs_off": "a01"}) as (account, _):
        *tabs, inbox = map(account.read, account.collect_outputs())
    assert [(tab.state, tab.note) for tab in tabs] == [("empty", "")] * 2
    assert inbox.state == "empty" and "Smart features" in inbox.note


def test_an_account_that_merely_gets_no_ads_is_not_said_to_have_no_tabs(monkeypatch):
    monkeypatch.setattr(site, "TAB_SLOTS", 0)
    with sandbox_account("gmail") as (account, _):
        readings = [account.read(page) for page in account.collect_outputs()]
    assert [(reading.state, reading.note) for reading in readings] == [("empty", "")] * 2


def test_spam_is_absent():
    with sandbox_account("gmail", switches={"spam": "1"}) as (account, visitor):
        with pytest.raises(InputFailed, match="spam"):
            account.populate_input(EMAILS[0])
        assert (visitor.inputs, subjects(visitor, Folder.DELETED)) == ([], [EMAILS[0].id])


@pytest.mark.parametrize("folder", [Folder.INBOX, Folder.ARCHIVE, Folder.BIN])
def test_removal_leaves_no_copy_in_the_archive_or_the_bin(folder):
    with sandbox_account("gmail") as (account, visitor):
        account.populate_input(EMAILS[0])
        move(visitor, mail_in(visitor, Folder.INBOX)[0], folder)
        account.remove_input(EMAILS[0])
        assert ([mail.folder for mail in mail_in(visitor, *Folder)], visitor.inputs) == (["deleted"], [])


def test_an_expunge_in_the_inbox_only_archives_as_in_gmail():
    with sandbox_account("gmail") as (account, visitor):
        account.populate_input(EMAILS[0])
        with open_mailbox(servers.imap_login(account)) as mailbox:
            mailbox._client.select_folder("INBOX")
            mailbox._client.delete_messages([1], silent=True)
            mailbox._client.uid_expunge([1])
        assert subjects(visitor, Folder.ARCHIVE) == visitor.inputs == [EMAILS[0].id]


def test_an_email_is_looked_for_beyond_the_first_page(monkeypatch):
    monkeypatch.setattr(site, "PAGE_SIZE", 2)
    with sandbox_account("gmail") as (account, _):
        for item in EMAILS[:5]:
            account.populate_input(item)
        assert list(account.collect_outputs(EMAILS[:1]))[-1].context == EMAILS[0].id
        with pytest.raises(AccountPaused, match="no longer includes the email 'Minutes'"):
            list(account.collect_outputs([Item("Minutes")]))


def test_a_profile_that_is_signed_in_to_another_mailbox_is_paused():
    with sandbox_account("gmail") as (account, _):
        account.fields = {"email": "a02@gmail.example"}
        with pytest.raises(AccountPaused, match=r"signed in to a01@gmail\.example, not to a02"):
            list(account.collect_outputs())


@pytest.mark.parametrize("state", ["captcha", "signed_out"])
def test_a_stop_page_pauses_the_account(state):
    with sandbox_account("gmail", switches={state: "a01"}) as (account, _):
        with pytest.raises(AccountPaused) as error:
            list(account.collect_outputs())
        assert error.value.reason == state


def test_stored_pages_hold_no_session_token(monkeypatch):
    tokens = (
        '<script>ID="s3cret"</script><input type="hidden" value="s3cret"><a href="?ui=2&amp;ik=s3cret">x</a>'
    )
    plain = site._page
    monkeypatch.setattr(site, "_page", lambda title, body: plain(title, body + tokens))
    with sandbox_account("gmail") as (account, _):
        page = redact_page(next(iter(account.collect_outputs())))
    assert "?ui=2" in page.body and "s3cret" not in page.body


def test_a_guest_finds_the_samples_and_no_ads_in_the_primary_tab():
    with sandbox_account("gmail") as (account, _):
        response = httpx.get(f"{account.site}/mail/u/0/h/inbox", trust_env=False)
    assert "require-trusted-types-for 'script'" in response.headers["Content-Security-Policy"]
    reading = parse("gmail", response.text)
    assert (reading.state, reading.note) == ("empty", "")
    assert response.text.count('role="row"') == len(EMAILS + SPARE_EMAILS)


def test_an_ad_that_the_catalogue_lacks_is_shown_as_one_of_its_own():
    ads = [ADS[0], replace(ADS[0], id="ad-0", title=f"{ADS[0].title} 2")]
    rows = [views.ad_row(ad, "0") for ad in ads]
    outputs = parse("gmail", views.html(views.mail_list("inbox", "#", [], rows))).outputs
    assert [ad.attributes["advertiser"] for ad in outputs] == ["Cradlewren"] * 2
    assert outputs[0].id == ADS[0].id != outputs[1].id and outputs[1].title.startswith(ads[1].title)


@pytest.mark.parametrize("name", ["a01", "A01", "me@gmail.com", "zoë 100%=41"])
def test_any_account_name_has_a_mailbox_of_its_own(name):
    assert owner_of(address_of(name)) == name


@pytest.mark.parametrize("switch", [{"spam": "2"}, {"quota": "-1"}, {"hang_up": "nan"}])
def test_a_bad_switch_is_named(switch):
    with (
        pytest.raises(XRayError, match=f"switch {next(iter(switch))}"),
        sandbox_account("gmail", switches=switch),
    ):
        pass


def test_a_long_tail_gives_new_ads_of_the_same_advertisers_with_no_email_open():
    with sandbox_account("gmail", switches={"long_tail": "yes"}) as (account, _):
        outputs = [each for page in account.collect_outputs() for each in account.read(page).outputs]
    assert len({output.id for output in outputs} - {ad.id for ad in ADS}) > len(outputs) / 2
    assert {output.attributes["advertiser"] for output in outputs} <= {ad.fields["advertiser"] for ad in ADS}
