"""The adapter in live mode, against Dovecot and an SMTP server that delivers into it."""

import os
import shutil
import socket
import ssl
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from email import message_from_bytes
from itertools import count
from pathlib import Path

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from imapclient import IMAPClient

from xray_core import AccountPaused, ArrivalUnknown, InputFailed, Item, TryAgain, XRayError
from xray_core.testing import live_account
from xray_gmail.servers import tls_context

pytestmark = [pytest.mark.dovecot, pytest.mark.filterwarnings("ignore:Session.login_data")]

SECRET = "abcdefghijklmnop"
EMAIL, OTHER = Item("Café on Friday", fields={"body": "At noon?"}), Item("Minutes")
SPAM, BIN = "Indésirables", "Corbeille"
NUMBERS = count()

SETTINGS = """
base_dir = {folder}/run
state_dir = {folder}/state
log_path = {folder}/log
protocols = imap
listen = 127.0.0.1
ssl = required
auth_mechanisms = plain xoauth2
auth_failure_delay = 0
first_valid_uid = 1
mail_fsync = never
default_login_user = {login_user}
default_internal_user = {user}
default_internal_group = {group}
service anvil {{
  chroot =
  unix_listener anvil-auth-penalty {{
    mode = 0
  }}
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = 0
  }}
  inet_listener imaps {{
    port = {port}
  }}
}}
namespace inbox {{
  inbox = yes
  mailbox Indésirables {{
    auto = create
    special_use = \\Junk
  }}
  mailbox Corbeille {{
    auto = create
    special_use = \\Trash
  }}
  mailbox Projets {{
    auto = create
  }}
}}
ssl_cert = <{folder}/server.pem
ssl_key = <{folder}/server.pem
mail_location = maildir:{folder}/mail/%n
passdb {{
  driver = static
  args = password={secret}
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}/mail/%n
}}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Servers:
    """Also the SMTP server's handler. It files mail under `folder`, or holds it back if that is None."""

    def __init__(self, folder):
        self.authority, self.imap_port, self.smtp_port = trustme.CA(), free_port(), free_port()
        self.certificate = self.authority.issue_cert("127.0.0.1")
        self.trusted = folder / "authority.pem"
        self.authority.cert_pem.write_to_path(self.trusted)
        self.reset()

    def reset(self):
        self.address = f"a{next(NUMBERS)}@example.com"
        self.folder, self.hang_up, self.accepted = "INBOX", False, []

    @contextmanager
    def client(self):
        trust = ssl.create_default_context(cafile=self.trusted)
        with IMAPClient("127.0.0.1", self.imap_port, ssl_context=trust, timeout=30) as client:
            client.login(self.address, SECRET)
            yield client

    def file(self, message, folder):
        with self.client() as client:
            client.append(folder, message)

    def counts(self):
        with self.client() as client:
            sizes = {name: client.select_folder(name)[b"EXISTS"] for _, _, name in client.list_folders()}
        return {name: size for name, size in sizes.items() if size}

    async def handle_DATA(self, server, session, envelope):
        self.accepted.append(envelope.original_content)
        if self.folder:
            self.file(envelope.original_content, self.folder)
        if self.hang_up:
            server.transport.abort()
        return "250 OK"


@contextmanager
def dovecot(folder, servers):
    import grp  # not at the top, since Windows has neither
    import pwd

    # Dovecot will not serve mail as root, and without root it cannot change its user.
    is_root = os.geteuid() == 0
    user = pwd.getpwnam("nobody") if is_root else pwd.getpwuid(os.geteuid())
    folder.chmod(0o755)
    (folder / "mail").mkdir()
    os.chown(folder / "mail", user.pw_uid, user.pw_gid)
    servers.certificate.private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
    settings = SETTINGS.format(
        folder=folder,
        port=servers.imap_port,
        secret=SECRET,
        user=user.pw_name,
        group=grp.getgrgid(user.pw_gid).gr_name,
        login_user="dovenull" if is_root else user.pw_name,
    )
    (folder / "dovecot.conf").write_text(settings, encoding="utf-8")
    program = shutil.which("dovecot") or "/usr/sbin/dovecot"
    with subprocess.Popen([program, "-F", "-c", folder / "dovecot.conf"]) as process:
        try:
            for _ in range(600):
                assert process.poll() is None, "Dovecot did not start"
                with (
                    suppress(ConnectionRefusedError),
                    socket.create_connection(("127.0.0.1", servers.imap_port)),
                ):
                    break
                time.sleep(0.05)
            yield
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def running():
    # Not under pytest's folder, which other users cannot enter and whose path is too long for a socket.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        servers, tls = Servers(Path(name)), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        servers.certificate.configure_cert(tls)
        smtp = Controller(
            servers,
            "127.0.0.1",
            servers.smtp_port,
            server_hostname="test",
            ready_timeout=30,
            tls_context=tls,
            authenticator=lambda *login: AuthResult(success=login[-1].password == SECRET.encode()),
        )
        with dovecot(Path(name), servers):
            smtp.start()
            yield servers
            smtp.stop()


@pytest.fixture
def servers(running, monkeypatch):
    running.reset()
    monkeypatch.setenv("XRAY_GMAIL_ME_EXAMPLE_COM", "abcd efgh\xa0ijkl mnop\n")  # as pasted from Google
    monkeypatch.setenv(variable(running), SECRET)
    return running


def variable(servers):
    return f"XRAY_GMAIL_{servers.address.upper().replace('@', '_').replace('.', '_')}"


@pytest.fixture
def process(servers, tmp_path):
    """Each call is a new run of the same study."""

    def run(hook, item=EMAIL, **changes):
        options = {
            "sender": "me@example.com",
            "smtp_server": f"127.0.0.1:{servers.smtp_port}",
            "starttls": "yes",
            "imap_server": f"127.0.0.1:{servers.imap_port}",
            "certificates": servers.trusted,
            "delivery_wait": 0.1,
            **changes,
        }
        with live_account("gmail", tmp_path, options=options, fields={"email": servers.address}) as account:
            getattr(account, hook)(item)

    return run


@pytest.mark.parametrize("folder", ["INBOX", "Projets"])
def test_an_email_arrives_once_and_is_deleted_for_good(servers, process, folder):
    servers.folder = folder
    for item in (EMAIL, OTHER, EMAIL):
        process("populate_input", item)
    assert servers.counts() == {folder: 2}
    for _ in range(2):
        process("remove_input")
    assert servers.counts() == {folder: 1}
    process("populate_input", OTHER)
    assert len(servers.accepted) == 2


@pytest.mark.parametrize("folder", [SPAM, BIN])
def test_spam_is_found_by_attribute_and_counts_as_absent(servers, process, folder):
    servers.folder = folder
    for _ in range(2):
        with pytest.raises(InputFailed, match="spam"):
            process("populate_input")
    assert (servers.counts(), len(servers.accepted)) == ({}, 1)


@pytest.mark.parametrize("hang_up", [False, True])
def test_an_email_that_is_on_its_way_is_never_sent_again(servers, process, hang_up):
    servers.folder, servers.hang_up = None, hang_up
    with pytest.raises(TryAgain):
        process("populate_input")
    with pytest.raises(ArrivalUnknown, match="not sent again"):
        process("populate_input")
    servers.file(servers.accepted[0], "INBOX")
    process("populate_input")
    assert (servers.counts(), len(servers.accepted)) == ({"INBOX": 1}, 1)


def test_an_email_whose_id_was_rewritten_is_still_found(servers, process):
    servers.folder = None
    with pytest.raises(TryAgain):
        process("populate_input")
    renamed = b"Message-ID: <new@example.com>\r\nX-Google-Original-Message-ID:"
    servers.file(servers.accepted[0].replace(b"Message-ID:", renamed), "INBOX")
    process("remove_input")
    assert servers.counts() == {}


def test_only_a_final_bounce_lets_an_email_be_sent_again_and_only_once(servers, process):
    def notice(kind):
        message_id = message_from_bytes(servers.accepted[0])["Message-ID"]
        head = f"From: MAILER-DAEMON@example.com\r\nSubject: Delivery Status Notification ({kind})"
        with IMAPClient("127.0.0.1", servers.imap_port, ssl_context=trust, timeout=30) as client:
            client.login("me@example.com", SECRET)
            client.append("INBOX", f"{head}\r\nReferences: {message_id}\r\n\r\nSorry")

    trust = ssl.create_default_context(cafile=servers.trusted)
    servers.folder = None
    for kind, outcome, sent in [
        ("", TryAgain, 1),
        ("Delay", ArrivalUnknown, 1),
        ("Failure", TryAgain, 2),
        ("", ArrivalUnknown, 2),
    ]:
        if kind:
            notice(kind)
        with pytest.raises(outcome):
            process("populate_input", sender_imap=f"127.0.0.1:{servers.imap_port}")
        assert len(servers.accepted) == sent


def test_a_python_with_no_authorities_of_its_own_trusts_certifis(servers, process, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", os.devnull)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    monkeypatch.setattr("certifi.where", lambda: str(servers.trusted))
    monkeypatch.setattr("xray_gmail.servers.tls_context", tls_context.__wrapped__)
    process("populate_input", certificates="")
    assert servers.counts() == {"INBOX": 1}


def test_a_token_signs_in(servers, process):
    process("populate_input", imap_auth="xoauth2")
    assert servers.counts() == {"INBOX": 1}


@pytest.mark.parametrize("auth", ["password", "xoauth2"])
def test_a_wrong_secret_pauses_the_account_before_anything_is_sent(servers, process, monkeypatch, auth):
    monkeypatch.setenv(variable(servers), "not-the-secret")
    with pytest.raises(AccountPaused, match=variable(servers)) as error:
        process("populate_input", imap_auth=auth)
    assert "not-the-secret" not in str(error.value)
    assert servers.accepted == []


def test_an_unknown_authority_is_refused(process):
    with pytest.raises(XRayError, match="cannot be trusted"):
        process("populate_input", certificates="")


def test_the_sender_cannot_be_an_audited_account(servers, process):
    with pytest.raises(XRayError, match="Send from another mailbox"):
        process("populate_input", sender=servers.address.replace("@", "+xray@"))


def test_no_secret_is_kept(process, tmp_path):
    process("populate_input")
    kept = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert kept and not any(SECRET.encode() in content for content in kept)
