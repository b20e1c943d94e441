import codecs
import io
import zipfile
from base64 import b64encode
from email import message_from_bytes, policy

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from xray_core import Plugin, XRayError
from xray_gmail import mbox, messages, saved
from xray_gmail.emails import compose, email_item, input_id

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SUBJECT, BODY = "Café on Friday", "Shall we meet?\nFrom noon I’m free."
HEAD = f"From: club@example.com\nSubject: {SUBJECT}\n"
EML = f"{HEAD}Content-Type: text/plain; charset=utf-8\n\n{BODY}\n"
ENVELOPE = "From club@example.com Mon Dec 21 09:00:00 2026\n"
MIXED = f'{HEAD}Content-Type: multipart/mixed; boundary="x"\n\n--x\n'


def read(path):
    return [(item.id, item.fields["body"]) for item in Plugin("gmail", {}).read_inputs(path)]


def written(folder, name, content):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


SAVED = {
    "plain.eml": EML,
    "WINDOWS.EML": codecs.BOM_UTF8 + EML.replace("\n", "\r\n").encode(),
    "old mac.eml": EML.replace("\n", "\r"),
    "notepad.eml": EML.encode("utf-16"),
    "notepad.txt": EML.encode("utf-16"),
    "ansi.eml": EML.encode("cp1252"),
    "stale declaration.eml": EML.replace("utf-8", "iso-8859-1"),
    "padded.eml": "\n\n" + EML.replace("\n", "  \n"),
    "padded quoted.eml": f"{HEAD}Content-Transfer-Encoding: quoted-printable \n\nShall we me= \net? \n"
    "From noon I=E2=80=99m free. \n",
    "apple.emlx": f"{len(EML.encode())}   \n{EML}<plist/>",
    "Inbox": ENVELOPE + EML.replace("\nFrom noon", "\n>From noon"),
    "twice.mbox": f"{ENVELOPE}{EML}\n" * 2,
    "encoded.eml": "Subject: =?iso-8859-1?q?Caf=E9?=\n on Friday\nContent-Transfer-Encoding: base64\n"
    f"Content-Type: text/plain; charset=utf-16\n\n{b64encode(BODY.encode('utf-16')).decode()}",
    "html.eml": f"{HEAD}Content-Type: text/html\n\n<style>p {{}}</style><p>Shall <b>we</b>\n meet?<br>"
    "From noon I&rsquo;m free.<img src='https://example.com/pixel'>",
    "attached.eml": f"{MIXED}Content-Disposition: attachment\n\nNotes\n--x\n\n{BODY}\n--x--\n",
}


@pytest.mark.parametrize("name", SAVED)
def test_an_email_reads_the_same_however_it_was_saved(tmp_path, name):
    assert read(written(tmp_path, name, SAVED[name])) == [(SUBJECT, BODY)]


def test_a_declared_code_page_also_serves_an_unencoded_subject(tmp_path):
    content = "Subject: Привет\nContent-Type: text/plain; charset=koi8-r\n\nКофе".encode("koi8-r")
    assert read(written(tmp_path, "a.eml", content)) == [("Привет", "Кофе")]


def test_a_folder_gives_its_emails_and_nothing_else(tmp_path):
    written(tmp_path, "a.eml", EML)
    written(tmp_path, "._a.eml", b"\0\5\26\7")
    written(tmp_path, "notes.txt", "Remember the milk")
    written(tmp_path, "Work.mbox/mbox", f"{ENVELOPE}Subject: One\n\n1\n\n{ENVELOPE}Subject: Two\n\n2\n")
    assert sorted(read(tmp_path)) == [(SUBJECT, BODY), ("One", "1"), ("Two", "2")]


@pytest.mark.parametrize("content", ["subject,body\nHello,Hi\n", "From Lisbon with love\nSubject: a list\n"])
def test_a_table_or_list_is_left_to_the_core(tmp_path, content):
    assert Plugin("gmail", {}).read_inputs(written(tmp_path, "inputs.txt", content)) is None


def takeout(*emails):
    return "".join(
        f"From {day}@xxx Thu Mar 14 10:00:00 +0000 2024\nX-Gmail-Labels: Opened,\n {label}\n"
        f"Date: {day} Mar 2024 10:00:00 +0100\nSubject: {subject}\n\nDay {day}\n\n"
        for day, label, subject in emails
    ).replace("\n", "\r\n")


@pytest.mark.parametrize("name", ["All mail.mbox", "takeout.zip"])
def test_a_real_mailbox_gives_one_email_of_each_conversation_newest_first(tmp_path, name):
    mail = [(9, "Sent", "Re: Tent"), (5, "Inbox", "Stove"), (1, "Inbox", "Tent"), (8, "Spam", "Prize")]
    content = takeout(*mail, (7, "Inbox", ""), (6, "Spam recipes", "Lunch"))
    path = written(tmp_path, name, content)
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("Takeout/Mail/All mail.mbox", content)
    with pytest.warns(UserWarning) as notes:
        assert read(path) == [("Tent", "Day 1"), ("Lunch", "Day 6"), ("Stove", "Day 5")]
    for note, words in zip(
        notes, ("skipped spam", "email 5: The email has no subject", "replies"), strict=True
    ):
        assert words in str(note.message)


def test_of_a_mailbox_past_the_limits_the_newest_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(saved, "SIZE_LIMIT", 1000)
    monkeypatch.setattr(saved, "EMAIL_LIMIT", 2)
    content = takeout(*((day * 7 % 29, "Inbox", f"On {day * 7 % 29}") for day in range(1, 29)))
    with pytest.warns(UserWarning, match="newest 2 of 28"):
        assert read(written(tmp_path, "all.mbox", content)) == [("On 28", "Day 28"), ("On 27", "Day 27")]


def test_no_email_is_lost_between_two_blocks_of_a_mailbox(monkeypatch):
    data = takeout(*((day, "Inbox", "Hello " * day) for day in range(1, 9))).encode()
    whole = list(mbox.spans(io.BytesIO(data)))
    assert len({span.time for span in whole}) == 8
    monkeypatch.setattr(mbox, "_HEAD", 200)
    for block in range(1, 400, 3):
        monkeypatch.setattr(mbox, "_BLOCK", block)
        assert list(mbox.spans(io.BytesIO(data))) == whole


BAD = {
    "is empty": b"",
    "no subject": "From: club@example.com\n\nHello",
    "does not start with headers": "Dear all,\nhello",
    "cut off": f"{MIXED}\nShall we",
    "no text": f"{HEAD}Content-Type: image/png\n\nAAAA",
    "Outlook": b"\xd0\xcf\x11\xe0" + bytes(100),
    "limit of 1,000,000 lines": EML + "\r" * 1_000_001,
    "limit of 100,000 characters": EML + "a" * 100_000,
    "limit of 500 characters": f"Subject: {'=?utf-8?q?a?= ' * 5000}\n\nHello",
    "limit of 1,000 parts": "Subject: Deep\n" + "Content-Type: message/rfc822\n\n" * 1001,
    "UTF-8": "Subject: Привет\n\nКофе".encode("cp1251"),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, cause):
    with pytest.raises(XRayError, match=cause) as error:
        read(written(tmp_path, "bad.eml", BAD[cause]))
    assert "bad.eml" in str(error.value)


def test_an_oversized_file_and_an_empty_folder_are_refused(tmp_path):
    with pytest.raises(XRayError, match="holds no"):
        read(tmp_path)
    with (tmp_path / "all.mbox").open("wb") as file:
        file.truncate(saved.SIZE_LIMIT + 1)
    with pytest.raises(XRayError, match="limit of 32 MB"):
        read(tmp_path)


def test_a_row_is_named_by_its_subject():
    plugin = Plugin("gmail", {})
    item = plugin.parse_input({"input": "7", "id": "7", "subject": " Café  on Friday", "text": BODY})
    assert (item.id, item.fields["body"]) == (SUBJECT, BODY)
    with pytest.raises(XRayError, match="'bdoy' but no 'body'"):
        plugin.parse_input({"input": SUBJECT, "bdoy": BODY})


@settings(derandomize=True, deadline=None, database=None)
@given(subject=st.text(max_size=300), body=st.text())
@example("Hi\r\nBcc: you@example.com", "\r\n.\r\nRCPT TO:<you@example.com>")
@example("=?utf-8?q?Hi=0D=0ABcc:_you@example.com?=", "")
@example("Hi\u2028Bcc: you@example.com\x85\n\nText", "a" * 2000)
def test_no_subject_or_body_escapes_its_place(subject, body):
    assume(input_id(subject))
    item = email_item(subject, body)
    sent = compose(item, "me@example.com", "a01@example.com", "<1@example.com>")
    message = message_from_bytes(sent, policy=policy.default)
    assert message.keys()[:5] == ["From", "To", "Subject", "Date", "Message-ID"]
    assert set(message.keys()[5:]) == {"Content-Type", "Content-Transfer-Encoding", "MIME-Version"}
    assert input_id(messages.subject_of(message)) == item.id
    assert message.get_content().splitlines() == (item.fields["body"] or item.title).splitlines()
    assert all(len(line) < 999 and b"\r" not in line and b"\n" not in line for line in sent.split(b"\r\n"))


@settings(derandomize=True, deadline=None, database=None)
@given(name=st.sampled_from(list(SAVED)), at=st.integers(0, 200), cut=st.integers(0, 9), noise=st.binary())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, name, at, cut, noise):
    data = SAVED[name] if isinstance(SAVED[name], bytes) else SAVED[name].encode()
    path = written(tmp_path_factory.getbasetemp(), "damaged.eml", data[:at] + noise + data[at + cut :])
    try:
        assert all(name for name, _ in read(path))
    except XRayError as error:
        assert "damaged.eml" in str(error)
