"""What a reader must know about a study whose accounts are people's own."""

from __future__ import annotations

from collections.abc import Iterator

from xray_core.analysis.note import Note, caveat
from xray_core.spelling import joined
from xray_core.study.people import SHARED, TYPED
from xray_core.study.store import Study

_WHO = caveat(
    "people",
    "The accounts are those of volunteers, who chose to take part and may differ from other people. What "
    "they sent cannot be checked against the pages, which stayed with them.",
)


def about_people(study: Study) -> Iterator[Note]:
    yield _WHO
    yield from _typed(study)
    if factors := list(study.config.factors):
        yield caveat(
            "unassigned",
            f"Nobody assigned {joined(factors)}: people said that of themselves. Those who answered alike "
            "are alike in other ways too, so a difference between them shows no cause. It is held "
            "back, and never confirmed.",
        )
    sql = "SELECT count(*), total(arrival = 'done') FROM placement WHERE from_round < ?"
    asked, done = study.rows(sql, study.next_round())[0]
    if asked:
        yield caveat(
            "steps_done",
            f"People said that they did {done:,.0f} of the {asked:,} steps that were asked of them. Every "
            "step is tested on the day that was drawn for it, done or not. So “with” an input means “after "
            "being asked for it”, and doing it may change more than the sizes here show. Differences that "
            "remain between people may come from the same inputs, which some skipped and others had before.",
        )


def _typed(study: Study) -> Iterator[Note]:
    sql = "SELECT count(*), total(detail = ?) FROM actions WHERE kind = ?"
    pages, typed = study.rows(sql, TYPED, SHARED)[0]
    if not typed:
        return
    which = f"All {pages:,} of the pages’ data were typed or pasted by hand."
    if typed < pages:
        which = (
            f"The data of {typed:,.0f} of the {pages:,} pages were typed or pasted by hand, and the others "
            "were read in the browser. An export’s actions.csv says which."
        )
    noticing = (
        " People who have just done a step may also notice what goes with it, and type that more often."
    )
    has_lists = study.config.stepped and study.value("SELECT 1 FROM outputs WHERE kind != 'product'")
    yield caveat("typed", f"{which} Typing brings mistakes.{noticing if has_lists else ''}")
