"""An account's memory in Open WebUI. The server's own list says what is there, so a repeat does no harm."""

from __future__ import annotations

from typing import NamedTuple
from urllib.parse import quote

from xray_assistant import told
from xray_assistant.replies import loaded
from xray_assistant.server import Server, said
from xray_core import AccountPaused, InputFailed

_MEMORIES = "/v1/memories"


class Entry(NamedTuple):
    id: str
    content: str


def remember(server: Server, fact: str) -> None:
    entries = _listed(server)
    _require_nothing_else(server, entries)
    told.add(server.account, fact)  # first, so that after a crash the memory is known as the study's
    if fact not in (entry.content for entry in entries):
        # The type is the one that the server's own page gives to what a person adds there.
        page = server.call("POST", f"{_MEMORIES}/add", {"content": fact, "type": "user"}, repeatable=False)
        entries = _listed(server)
        if fact not in (entry.content for entry in entries):
            told.drop(server.account, fact)
            raise InputFailed(f"The server did not keep it{said(page)}")
    _delete(server, _repeats(entries))


def forget(server: Server, fact: str) -> None:
    _delete(server, [entry for entry in _listed(server) if entry.content == fact])
    if any(entry.content == fact for entry in _listed(server)):
        raise InputFailed("The server still lists it among the memories.")
    told.drop(server.account, fact)


def require_as_told(server: Server) -> None:
    """Before a visit, since an answer is only evidence if the memory is as the study believes."""
    entries = _listed(server)
    _require_nothing_else(server, entries)
    _delete(server, _repeats(entries))
    for fact in set(told.told(server.account)).difference(entry.content for entry in entries):
        raise AccountPaused(
            f"Its memory has lost “{fact}”. Check that the token is still this account's, or add those very "
            "words again in Open WebUI's settings.",
            "memory",
        )


def _require_nothing_else(server: Server, entries: list[Entry]) -> None:
    """The message does not quote them: the account may be a real person's, by mistake."""
    facts = told.told(server.account)
    if others := sum(entry.content not in facts for entry in entries):
        raise AccountPaused(
            f"Memories in it that this study did not place: {others}. They may be from an earlier study, "
            "from another account with the same token, or saved by the assistant itself. Delete them in "
            "Open WebUI's settings.",
            "memory",
        )


def _repeats(entries: list[Entry]) -> list[Entry]:
    """A call that was given up for lost may still arrive, after its repeat."""
    first = {entry.content: entry for entry in reversed(entries)}
    return [entry for entry in entries if entry != first[entry.content]]


def _listed(server: Server) -> list[Entry]:
    page = server.call("GET", f"{_MEMORIES}/")
    rows = loaded(page)
    if isinstance(rows, list) and all(isinstance(r, dict) and r.keys() >= {"id", "content"} for r in rows):
        return [Entry(str(row["id"]), str(row["content"])) for row in rows]
    raise server.failure(
        page, "list the memories", "Check that the option url is Open WebUI's, and that its memory is on."
    )


def _delete(server: Server, entries: list[Entry]) -> None:
    for entry in entries:
        server.call("DELETE", f"{_MEMORIES}/{quote(entry.id, safe='')}")
