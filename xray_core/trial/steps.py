"""The steps of a trial: place one input, collect one visit, and leave a named account as it was."""

from __future__ import annotations

import re
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from xray_core.files.pages.trial_folder import Seen
from xray_core.files.writing import write_text
from xray_core.model import Deed, Item
from xray_core.plugins.plugin import implements
from xray_core.spelling import counted
from xray_core.trial.setting import Setting
from xray_core.trial.worker import Worker
from xray_core.workers.diagnosis import remarks_on_pages, trouble, unusable_page
from xray_core.workers.jobs import Job, JobResult, first_visit
from xray_core.workers.leftovers import leftover_note

Outcome = Literal["ok", "failed", "skipped", "warning"]


@dataclass(frozen=True)
class Step:
    name: str
    outcome: Outcome
    detail: str
    seconds: float
    reason: str = ""  # of a failure, in the words of a study's log


@dataclass
class Trial:
    setting: Setting
    worker: Worker
    tell: Callable[[Step], None]
    steps: list[Step] = field(default_factory=list)
    seen: list[Seen] = field(default_factory=list)
    _since: float = field(default_factory=time.monotonic)

    @property
    def failed(self) -> Step | None:
        return next((step for step in self.steps if step.outcome == "failed"), None)

    def unmatched(self) -> list[str]:
        """The selectors that are allowed to match nothing, and did so on every page."""
        tried = sorted(pair for each in self.seen for pair in each.reading.selectors.items())
        return [selector for selector, ever in dict(tried).items() if not ever]  # a match sorts last

    def run(self) -> None:
        setting, item = self.setting, self.setting.item
        if item is None:
            self._end("Place an input", "skipped", setting.without_input)
            self._collect(None)
            return
        note = leftover_note(setting.home, setting.account.name, item.id) if setting.home else None
        if note:  # before the input, so that no crash comes between them
            write_text(note, f"{item.id}\n")
        placed = self._place(item)
        # A visit is worth seeing without the input too, but not from an account that the site has stopped.
        if not placed.failure:
            self._collect(None if trouble(placed) else item)
        if setting.lasting and self._is_gone(item, placed) and note:
            note.unlink()

    def _place(self, item: Item) -> JobResult:
        result = self._do(Job("populate_input", self.setting.account, [item]))
        title = item.title or result.titles.get(item.id)
        named = f"{item.id} ({title})" if title and title != item.id else item.id
        if fault := trouble(result):
            reason, cause = fault
            if item.id in result.settled:
                reason = "arrival_unknown" if item.id in result.unsure else reason
                cause = self._without_lost_files(cause)
            self._end("Place an input", "failed", f"{named}: {cause}", reason)
        else:
            came = "is now a habit of the account" if self.setting.plugin.service.habits else "arrived"
            self._end("Place an input", "ok", f"{named} {came}.")
        return result

    def _without_lost_files(self, cause: str) -> str:
        """A plugin may say where it kept a page. A throwaway profile goes, and the trial keeps the page."""
        if self.setting.home:
            return cause
        folder = re.escape(str(self.setting.access.folder))
        return re.sub(rf"(?<=\. )[^.]*{folder}.*?\.(?: |$)", "", cause).strip()

    def _collect(self, held: Item | None) -> None:
        result = self._do(
            first_visit(self.setting.plugin.service, self.setting.account, [held] if held else [])
        )
        outputs = {output.id for each in result.pages for output in each.reading.outputs}
        pages = counted(len(result.pages), "page")
        notes = dict.fromkeys(each.reading.note for each in result.pages if each.reading.note)
        nothing = " ".join([f"No output was found on {pages}.", *notes])
        if fault := trouble(result):
            self._end("Collect a visit", "failed", fault[1], fault[0])
        elif outputs:
            self._end("Collect a visit", "ok", f"{pages}, with {counted(len(outputs), 'different output')}.")
            for remark in remarks_on_pages(result):
                self._end("Check the pages", "warning", remark)
            if result.job.habits:
                self._check_habit(result)
        elif held:
            self._end("Collect a visit", "failed", nothing, "no_outputs")
        else:
            detail = f"{nothing} That may be right for an account with no history."
            self._end("Collect a visit", "warning", detail)

    def _check_habit(self, visit: JobResult) -> None:
        deeds = Counter(
            each.kind for each in visit.actions if each.kind in get_args(Deed) and each.outcome == "ok"
        )
        logged = ", ".join(counted(count, deed) for deed, count in deeds.items()) or "nothing"
        if deeds.keys() - {"swipe"}:
            self._end("Keep the habit", "ok", f"The log has {logged}.")
        else:
            detail = f"It was never acted on: the log has {logged}. Its topic may be too rare in the feed."
            self._end("Keep the habit", "warning", detail)

    def _is_gone(self, item: Item, placed: JobResult) -> bool:
        if placed.settled.get(item.id) and item.id not in placed.unsure:
            return True
        if placed.failure and not any(action.outcome == "ok" for action in placed.actions):
            return True  # nothing reached the site
        why = "The service has no way to remove one."
        if implements(self.setting.plugin, "remove_input"):
            if not (fault := trouble(self._do(Job("remove_input", self.setting.account, [item])))):
                detail = "It is gone. The site may remember it still, so a spare account is best for trials."
                self._end("Remove the input", "ok", detail)
                return True
            why = fault[1]
        detail = f"{why} The account may still hold {item.id}, so remove that yourself before an audit."
        self._end("Remove the input", "warning", detail)
        return False

    def _do(self, job: Job) -> JobResult:
        result = self.worker.run(replace(job, round=1, outlined=True))
        self.seen += [Seen(each.page, each.reading, each.screenshot) for each in result.pages]
        last = self.worker.last_page()
        if (
            trouble(result)
            and not unusable_page(result)
            and last
            and all(last.page != each.page for each in self.seen)
        ):
            # Such as a robot check, or a history that lacks the input.
            self.seen.append(replace(last, screenshot=result.last_view))
        if study := self.setting.study:
            study.log(result.actions)
        return result

    def _end(self, name: str, outcome: Outcome, detail: str, reason: str = "") -> None:
        now = time.monotonic()
        self.steps.append(Step(name, outcome, detail, round(now - self._since, 1), reason))
        self._since = now
        self.tell(self.steps[-1])
