"""What a reader must know about how a study was collected."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from xray_core.analysis.data import collection_health
from xray_core.analysis.data.collection_consent import about_consent
from xray_core.analysis.data.collection_habits import about_habits
from xray_core.analysis.data.collection_people import about_people
from xray_core.analysis.data.when_to_test import FIRST_SHARE, Look
from xray_core.analysis.note import SANDBOX, Note, caveat, obstacle
from xray_core.study.consent import DOUBTS
from xray_core.study.store import Study
from xray_core.study.visits import LEFT_OUT, gone_inputs, whole_visits

_MOST_REMARKS = 3


def notes(study: Study, looks: Sequence[Look]) -> list[Note]:
    config, consent = study.config, list(about_consent(study))
    return [
        *(Note("changed_settings", text) for text in _changes(study)),
        *(
            Note("repeated_testing", text)
            for text in _about_looks(looks, config.rounds, stepped=config.stepped)
            if config.factors or study.units()  # or there is no input to test
        ),
        *(Note("not_collected", text) for text in _gaps(study, looks)),
        *_pages_done_without(study),
        *collection_health.signs_of_change(study),
        *about_habits(study),
        *consent,
        *_unread(study, consent_is_told=bool(consent)),
        *_refused_by_proxies(study),
        *[SANDBOX] * (not config.live),
        *(about_people(study) if config.people else ()),
        *(caveat("service", text) for text in (*config.caveats, *study.setting("conditions", []))),
    ]


def _gaps(study: Study, looks: Sequence[Look]) -> Iterator[str]:
    used, stepped = {number for look in looks for number in look.rounds}, study.config.stepped
    late = study.rows("SELECT coalesce(nullif(title, ''), id) FROM inputs WHERE first_round > ?", max(used))
    if late:
        yield f"Not audited yet, as no round has followed their arrival: {'; '.join(row[0] for row in late)}."
    if gone := gone_inputs(study, max(used)):
        yield f"Inputs that were no longer opened, as their pages failed: {', '.join(sorted(gone))}."
    if absent := sum(map(len, study.cells("arrival", "failed").values())):
        fate = (
            "are tested as they were drawn, which can only hide an effect"
            if stepped
            else "count as absent there"
        )
        yield f"Inputs that failed to arrive in an account, and {fate}: {absent}."
    if unsure := study.value("SELECT count(*) FROM placement WHERE unsure AND arrival = 'done'"):
        yield (
            f"Inputs that were given to an account, but whose arrival could not be checked: {unsure}. "
            "They count as given, which can hide an effect but cannot make one."
        )
    if stepped and (missed := _missed_visits(study, looks[-1])):
        yield f"Visits that were missed, and count neither way: {missed}."
    if unused := [str(each.number) for each in study.rounds("audit") if each.number not in used]:
        yield f"Rounds left out, as too few accounts completed them: {', '.join(unused)}."


def _pages_done_without(study: Study) -> Iterator[Note]:
    for subject, why in study.setting(LEFT_OUT, {}).items():
        yield Note("left_out", f"{subject} was left out, as its page failed before the audit. {why}")
    sql = "SELECT count(*), min(url) FROM pages WHERE state NOT IN ('ok', 'empty')"
    failed, example = study.rows(sql)[0] if study.config.pages_stand_alone else (0, "")
    if failed:
        yield Note(
            "failed_pages",
            f"Pages that failed during the audit, such as {example.partition('#')[0]}: {failed:,}. They "
            "count neither way, and the other pages of their visits were kept.",
        )


def _unread(study: Study, *, consent_is_told: bool) -> Iterator[Note]:
    """Signs that pages showed more than was read from them."""
    if never := sorted(name for name, matched in study.setting("selectors", {}).items() if not matched):
        yield obstacle("unmatched", f"Never matched on any page, so it may be wrong: {'; '.join(never)}.")
    pages: Counter[str] = Counter()
    examples = {}
    for note, number in study.rows(
        "SELECT note, count(*) FROM pages WHERE state IN ('ok', 'empty') AND note != '' GROUP BY 1"
    ):
        for doubt in DOUBTS.values() if consent_is_told else ():
            note = note.replace(doubt, "").strip()
        if not note:
            continue
        kind = re.sub(r"\d+|'.*?'", "", note)
        pages[kind] += number
        examples[kind] = note
    for kind, number in pages.most_common(_MOST_REMARKS):
        yield obstacle("parser", f"The parser remarked on {number:,} of the pages, such as: {examples[kind]}")


def _refused_by_proxies(study: Study) -> Iterator[Note]:
    sql = "SELECT detail, count(DISTINCT account) FROM actions WHERE kind = 'job' AND outcome = 'proxy'"
    for fault, accounts in study.rows(f"{sql} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ?", _MOST_REMARKS):
        yield obstacle("proxy", f"{fault} Accounts that it cost a visit or an input: {accounts}.")


def _missed_visits(study: Study, look: Look) -> int:
    joined = {name: each.first for each in reversed(study.stretches()) for name in each.accounts}
    visits = whole_visits(study, "audit")
    return sum(
        name not in visits[number] and first <= number
        for number in look.rounds
        for name, first in joined.items()
    )


def _about_looks(looks: Sequence[Look], planned: int, *, stepped: bool) -> Iterator[str]:
    tested, last = [look for look in looks if look.share], looks[-1]
    if len(tested) > 1:
        yield (
            f"The study was tested {len(tested)} times as it grew, and the p-values pay for every look. "
            "Each finding rests on the rounds of one look."
        )
    if last.share and last.share < FIRST_SHARE and len(tested) == 1 and not last.period:
        yield (
            f"The study has not had its {planned} rounds yet. Until then, "
            "confirming takes far stronger evidence."
        )
    if not last.share and stepped:
        yield (
            "The latest rounds give only leads so far. To keep false findings rare, the study is tested only "
            "when a schedule ends, and after that whenever its rounds have doubled."
        )
    elif not last.share:
        done = sum(look.period == last.period for look in tested)
        since = " since it last grew" * bool(last.period)
        yield (
            "The latest rounds give only leads so far. To keep false findings rare, the study is next tested "
            f"when it has {planned << done} rounds{since}."
        )


def _changes(study: Study) -> Iterator[str]:
    """Options and parsers that changed once pages had been collected."""
    worked = {run for (run,) in study.rows("SELECT DISTINCT run FROM actions WHERE kind = 'collect_outputs'")}
    runs = [run for number, run in enumerate(study.runs(), 1) if number in worked or run.get("reparse")]
    for before, after in pairwise(runs):
        old, new = _settings(before), _settings(after)
        if changed := ", ".join(name for name in new if name in old and old[name] != new[name]):
            yield (
                f"After pages had been collected, they were read again with a change to {changed}."
                if after.get("reparse")
                else f"While the study ran, there was a change to {changed}. The pages may differ for it."
            )


def _settings(run: dict[str, Any]) -> dict[str, object]:
    options = {
        f"the option {role}{'.' * bool(role)}{name}": value
        for role, values in run.get("options", {}).items()
        for name, value in values.items()
    }
    versions = run.get("versions", {})
    return options | {f"the version of {name}": versions[name] for name in versions if name != "python"}
