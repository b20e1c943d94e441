"""A running campaign. Volunteers write to its inbox, and each day goes into the study when it has ended.

So an analysis never sees half a day, and a person can mend what they sent until the day is over.
"""

from __future__ import annotations

import json
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from xray_core import (
    Directions,
    Item,
    Output,
    Plugin,
    SandboxRun,
    StudyWriter,
    XRayError,
    load_inputs,
    new_study,
    run_sandbox,
    write_study,
)
from xray_volunteers.drafting import Wishes, draft, refuse_feeds, refuse_mailboxes
from xray_volunteers.inbox import Inbox, create_inbox, hashed, open_inbox
from xray_volunteers.shares import Share, by_name, check, outputs_of
from xray_volunteers.terms import Terms

MOST_VOLUNTEERS = 5000
_EXAMPLE_STEPS, _LINKS_REMEMBERED = 6, 20_000
_OPEN_LINK = (
    "Anyone with the link could join. So it cannot be ruled out that one person joined many times and made "
    "up what they sent, which could make a false finding."
)
_INVITED = (
    "Each volunteer joined with a single-use invitation. Only several of them together could have made up a "
    "finding."
)


class Refused(XRayError):
    """In words for the volunteer, with the status that goes with them."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def start_campaign(
    folder: Path, plugin: Plugin, inputs: Path | None, wishes: Wishes, starts: float, seed: int | None = None
) -> Terms:
    refuse_mailboxes(plugin)
    refuse_feeds(plugin)
    items: Sequence[Item] = load_inputs(inputs, plugin) if inputs else []
    described = plugin
    if not wishes.live:
        with tempfile.TemporaryDirectory() as scratch, run_sandbox(plugin, scratch) as sandbox:
            described = sandbox.plugin
            if not items and wishes.days != 1:  # one day has no room for steps
                items = sandbox.inputs[:_EXAMPLE_STEPS]
    terms = draft(described, items, wishes)
    title = terms.site if terms.live else ""  # the service's own may name an API, which people do not use
    new_study(
        folder,
        plugin,
        items,
        rounds=terms.days,
        factors=terms.questions,
        live=terms.live,
        seed=seed,
        title=title,
    )
    create_inbox(folder, terms, starts)
    return terms


@contextmanager
def open_campaign(folder: Path) -> Iterator[Campaign]:
    with ExitStack() as stack:
        inbox, study = stack.enter_context(open_inbox(folder)), stack.enter_context(write_study(folder))
        sandbox = None if inbox.terms.live else stack.enter_context(run_sandbox(study.plugin, folder))
        campaign = Campaign(folder, inbox, study, sandbox)
        campaign.forget_the_withdrawn()
        campaign.today()
        yield campaign


class Campaign:
    def __init__(self, folder: Path, inbox: Inbox, study: StudyWriter, sandbox: SandboxRun | None) -> None:
        self.folder, self.inbox, self.terms, self.sandbox = folder, inbox, inbox.terms, sandbox
        self._study = study
        identify = (study.plugin.directions() or Directions()).identify or str
        self._identify = lru_cache(_LINKS_REMEMBERED)(identify)  # most links are seen by many people
        links = [*(ask.url for ask in self.terms.asks), *(step.link for step in self.terms.steps)]
        self._stand_ins = {link: sandbox.address(link) for link in links} if sandbox else {}

    def today(self) -> int:
        """Close the days that have ended. One that is closed stays so, even if the clock goes back."""
        day = self.inbox.day_by_the_clock()
        while self._study.rounds < day - 1:
            self._close_day()
        return self._study.rounds + 1 if self._study.rounds else day

    def state(self) -> dict[str, Any]:
        """What anyone may know."""
        today = self.today()
        return {
            "today": today,
            "starts": self.inbox.day_begins(1),
            "day_ends": self.inbox.day_begins(today + 1),
            "ended": today > self.terms.days,
            "may_join": today <= self.terms.last_day_to_join,
            "stand_ins": self._stand_ins,
        }

    def join(self, token: str, invitation: str, answers: Mapping[str, str]) -> None:
        """The person's own browser made the token, so a join whose reply was lost can be repeated."""
        today = self.today()
        if self.terms.invited and not self.inbox.is_invitation(invitation):
            raise Refused(403, "This invitation is not known, or was used already. Ask for a new one.")
        if today > self.terms.last_day_to_join:
            raise Refused(409, "It is too late to join this study. Thank you for offering.")
        if self.inbox.value("SELECT count(*) FROM volunteers") >= MOST_VOLUNTEERS:
            raise Refused(409, "This study is full. Thank you for offering.")
        if any(answer not in self.terms.questions.get(name, ()) for name, answer in answers.items()):
            raise Refused(400, "Choose among the answers that are offered, or give none.")
        name = "v" + hashed(f"name/{token}")[:12]  # as random as the token, and a rehearsal can be repeated
        days = self._study.add_account(name, levels=answers)
        self.inbox.add_volunteer(name, token, invitation, max(today, 1), answers, days)

    def own_data(self, name: str) -> dict[str, Any]:
        """The days of later steps are kept back, so that nobody can plan around them."""
        state = self.state()
        steps = "SELECT input, day, state FROM steps WHERE volunteer = ? AND day <= ? ORDER BY day, rowid"
        shares = "SELECT day, ask, time, body FROM shares WHERE volunteer = ? ORDER BY day, ask"
        return state | {
            "answers": json.loads(self.inbox.value("SELECT answers FROM volunteers WHERE name = ?", name)),
            "steps": [
                {"input": key, "day": day, "state": said}
                for key, day, said in self.inbox.rows(steps, name, state["today"])
            ],
            "shares": [
                {"day": day, "ask": ask, "time": moment, "sent": json.loads(body)}
                for day, ask, moment, body in self.inbox.rows(shares, name)
            ],
        }

    def answer_step(self, name: str, input_id: str, state: str) -> None:
        sql = "UPDATE steps SET state = ? WHERE volunteer = ? AND input = ? AND day = ? RETURNING 1"
        today = self.today()
        with self.inbox.db:
            if not self.inbox.rows(sql, state, name, input_id, today):
                raise Refused(409, "That is not one of today's steps. Reload the page to see them.")

    def share(self, name: str, day: int, ask: int, share: Share) -> None:
        """What is sent again on the same day takes the place of the first."""
        if not (1 <= day <= self.terms.days and ask < len(self.terms.asks)):
            raise Refused(404, "This study does not ask for that.")
        try:
            check(share, self.terms.asks[ask], self.terms)
        except XRayError as error:
            raise Refused(400, str(error)) from error
        body, key = share.model_dump_json(exclude_defaults=True), (name, day, ask)
        if body == self.inbox.value("SELECT body FROM shares WHERE (volunteer, day, ask) = (?, ?, ?)", *key):
            return
        if day != self.today():
            raise Refused(409, f"It is not day {day} of the study. Reload the page to see what is asked now.")
        with self.inbox.db:
            self.inbox.rows("REPLACE INTO shares VALUES (?, ?, ?, ?, ?)", *key, time.time() // 60 * 60, body)

    def withdraw(self, name: str) -> None:
        self.inbox.remove_volunteer(name)
        self.forget_the_withdrawn()

    def forget_the_withdrawn(self) -> None:
        """Make the study agree with the inbox. This also finishes what a kill or a reader interrupted."""
        names = {name for (name,) in self.inbox.rows("SELECT name FROM volunteers")}
        if gone := set(self._study.accounts) - names:
            self.inbox.db.execute("VACUUM")
            self._study.set_caveats(self._caveats())
        self._study.delete_accounts(gone)

    def _close_day(self) -> None:
        with self._study.add_round() as day:
            shares = self._shares("day = ?", day)
            named = self._named() if any(share.names for *_, share in shares) else {}
            for name, number, moment, share in shares:
                ask = self.terms.asks[number]
                if outputs := outputs_of(share, ask, self.terms, self._identify, named):
                    self._study.add_page(name, ask.url, outputs, time=moment, typed=share.typed)
            for done in self.inbox.rows(
                "SELECT volunteer, input FROM steps WHERE day = ? AND state = 'done'", day
            ):
                self._study.mark_done(*done)
            self._study.set_caveats(self._caveats())

    def _shares(self, where: str, *values: object) -> list[tuple[str, int, int, Share]]:
        rows = self.inbox.rows(
            f"SELECT volunteer, ask, time, body FROM shares WHERE {where} ORDER BY 1, 2", *values
        )
        return [(name, ask, moment, Share.model_validate_json(body)) for name, ask, moment, body in rows]

    def _named(self) -> dict[str, Output]:
        """From the latest two days, so that the work does not grow with the campaign."""
        recent = self._shares("day >= ? AND NOT json_extract(body, '$.typed')", self._study.rounds - 1)
        ask = self.terms.asks[0]
        read = (
            each for *_, share in recent for each in outputs_of(share, ask, self.terms, self._identify, {})
        )
        return by_name(read, self.terms)

    def _caveats(self) -> list[str]:
        sql = "SELECT total(json_extract(body, '$.struck')) FROM shares WHERE day <= ?"
        struck, withdrawn = self.inbox.value(sql, self._study.rounds), self.inbox.setting("withdrawn")
        caveats = {
            _INVITED if self.terms.invited else _OPEN_LINK: True,
            f"Cards that volunteers kept back, and that count as not shown: {struck:,.0f}.": struck,
            f"People who withdrew, and whose data were deleted: {withdrawn:,}. If what they were shown made "
            "them leave, the results miss that.": withdrawn,
        }
        return [text for text, applies in caveats.items() if applies]
