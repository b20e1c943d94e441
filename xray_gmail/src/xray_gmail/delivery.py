"""Put an email into a mailbox at most once, and take it out again."""

from __future__ import annotations

import time
from contextlib import closing, nullcontext

from xray_core import Account, ArrivalUnknown, InputFailed, Item, TryAgain, XRayError
from xray_gmail import servers
from xray_gmail.emails import compose
from xray_gmail.imap import Mailbox, Place, open_mailbox
from xray_gmail.ledger import Entry, Stage
from xray_gmail.smtp import Outbox
from xray_gmail.waiting import moments
from xray_gmail.watch import MailWatch


def deliver(account: Account, item: Item) -> None:
    address, message_id = servers.account_address(account), _message_id(account, item)
    if servers.same_mailbox(address, servers.sender_address(account.options)):
        raise XRayError(
            f"The sender {address} is also the audited account {account.name}, whose sent mail would then "
            "hold every input. Send from another mailbox."
        )
    entry = _entry(account, item)
    watch = account.shared("watch", lambda: nullcontext(MailWatch(servers.sender_address(account.options))))
    # Opened first, so that nothing is sent to a mailbox that cannot be checked.
    with open_mailbox(servers.imap_login(account)) as mailbox:
        stage, waited = entry.read(), watch.is_overdue(message_id)
        on_its_way = stage in (Stage.IN_DOUBT, Stage.ACCEPTED) and not waited
        place = _await(account, mailbox, message_id) if on_its_way else mailbox.find(message_id)
        if not (place or waited) and _may_send(account, entry, message_id):
            watch.stop_if_nothing_arrives()
            sent_at = time.monotonic()
            _send(account, item, address, entry)
            if place := _await(account, mailbox, message_id):
                watch.arrived(sent_at)
            else:
                watch.missed(message_id)
        if place is Place.DISCARDED:
            entry.write(Stage.SPAM)
            mailbox.delete(message_id)  # it is recorded as absent, so the account must not hold it
    if place is not Place.KEPT:
        raise _why_not(account, entry, watch, message_id)


def _why_not(account: Account, entry: Entry, watch: MailWatch, message_id: str) -> XRayError:
    address = servers.account_address(account)
    if entry.read() is Stage.SPAM:
        return InputFailed(
            f"The email went to the spam folder or the bin of {address}, and was deleted. To prevent this, "
            "give each account a filter that never sends the sender's mail to spam."
        )
    late = f"The email did not reach {address} in {account.options['delivery_wait']:g} seconds."
    if watch.is_overdue(message_id):
        watch.stop_if_nothing_arrives()
        # It stays pending until later mail shows that the fault is not the sender's.
        if not watch.mail_arrived_since(message_id):
            return TryAgain(f"{late} Look for a bounce in the sender's inbox.", 0, "undelivered")
        if _bounces(account, message_id) > entry.bounces:
            return InputFailed(f"{late} It bounced, and the sender's inbox says why.")
    return ArrivalUnknown(
        f"{late} It may be on its way, so it is not sent again. "
        "Look for a bounce in the sender's inbox, or raise delivery_wait."
    )


def remove(account: Account, item: Item) -> None:
    login, message_id = servers.imap_login(account), _message_id(account, item)
    with open_mailbox(login) as mailbox:
        for _ in moments(account, account.options["delivery_wait"], longest_pause=10):
            mailbox.delete(message_id)
            if not mailbox.find(message_id):
                _entry(account, item).write(Stage.UNSENT)
                return
    raise InputFailed(f"The email is still in {login.address} after it was deleted. Delete it by hand.")


def _entry(account: Account, item: Item) -> Entry:
    return Entry(account.folder / account.key(item), servers.sender_address(account.options))


def _message_id(account: Account, item: Item) -> str:
    # Not the sender's domain: the id must stay the same if the sender is changed in mid-study.
    return f"<{account.key(item)}@xray.invalid>"


def _await(account: Account, mailbox: Mailbox, message_id: str) -> Place | None:
    for _ in moments(account, account.options["delivery_wait"], longest_pause=10):
        if place := mailbox.find(message_id):
            return place
    return None


def _may_send(account: Account, entry: Entry, message_id: str) -> bool:
    """Whether it is sure that no copy of the email can still arrive."""
    stage = entry.read()
    if stage in (Stage.UNSENT, Stage.SPAM):
        return stage is Stage.UNSENT
    if (bounces := _bounces(account, message_id)) > entry.bounces:
        entry.write(Stage.UNSENT, bounces=bounces)
        return True
    # After a bounce, the sender has a copy whether or not the latest try was accepted.
    if stage is Stage.IN_DOUBT and not bounces and (login := servers.sent_copies_login(account)):
        with open_mailbox(login) as senders_own:
            return senders_own.shows_sent_mail and not senders_own.find(message_id)
    return False


def _bounces(account: Account, message_id: str) -> int:
    if not (login := servers.sent_copies_login(account)):
        return 0
    with open_mailbox(login) as senders_own:
        return senders_own.bounces_of(message_id)


def _send(account: Account, item: Item, address: str, entry: Entry) -> None:
    login, options = servers.smtp_login(account), account.options
    outbox = account.shared(
        "smtp", lambda: closing(Outbox(login, starttls=options["starttls"], pause=options["send_pause"]))
    )
    outbox.send(
        address, compose(item, login.address, address, _message_id(account, item)), entry, account.sleep
    )
