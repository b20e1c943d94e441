"""Write an ordinary study from what people saw in their own accounts."""

from __future__ import annotations

import secrets
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from xray_core.engine.planning.steps import MOST_ROUNDS
from xray_core.errors import XRayError
from xray_core.model import Item, Output, Page, Reading
from xray_core.plugins.plugin import Plugin, given_options, provenance
from xray_core.report.html.page import REPORT
from xray_core.study import people
from xray_core.study.opening import is_study, writing
from xray_core.study.records import AccountRecord, Action, Collected, Config
from xray_core.study.store import Study
from xray_core.study.visits import keep_visit


def new_study(
    folder: str | PathLike[str],
    plugin: Plugin,
    inputs: Sequence[Item],
    *,
    rounds: int,
    factors: Mapping[str, Sequence[str]] | None = None,
    live: bool = False,
    seed: int | None = None,
    title: str = "",
) -> None:
    """Make a study of people, with no account yet. With `inputs`, its design is stepped.

    `factors` has the levels of what people say about themselves. Nobody assigns those, so no result about
    them is confirmed. `title` names the site in results, in place of the service's own.
    """
    place, service, fewest = Path(folder), plugin.service, 2 if inputs else 1
    if is_study(place):
        raise XRayError(f"{place} holds a study already. It was left untouched. Choose a new folder.")
    if not fewest <= rounds <= MOST_ROUNDS:
        raise XRayError(f"This study can have from {fewest} to {MOST_ROUNDS} rounds, not {rounds}.")
    config = Config(
        id=secrets.token_hex(8),
        service=plugin.name,
        title=title or service.title,
        input_kind=service.input_kind,
        input_verb="got the step for",  # which is what was drawn, and so what a result is about
        site=service.site,
        live=live,
        browser=True,
        seed=secrets.randbelow(10**9) if seed is None else seed,
        rounds=rounds,
        algorithm="xray",
        options=given_options(plugin),
        switches={},
        caveats=[],  # the service's own are about test accounts
        stepped=bool(inputs),
        factors={name: list(levels) for name, levels in (factors or {}).items()},
        people=True,
    )

    def begin(study: Study) -> None:
        study.configure(config)
        study.add_inputs(inputs)
        study.set_units([item.id] for item in inputs)
        study.start_run(provenance(plugin))

    with writing(place, begin, people=True):
        pass


@contextmanager
def write_study(folder: str | PathLike[str]) -> Iterator[StudyWriter]:
    """Open a study that `new_study` made, as its only writer. It can be read meanwhile."""
    with writing(Path(folder), people=True) as study:
        yield StudyWriter(study)


class StudyWriter:
    """What a method has written survives a kill. Use it in the thread that opened it."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._visits: dict[str, int] | None = None  # of the round that is being added

    @property
    def plugin(self) -> Plugin:
        """The service, with the study's options."""
        return Plugin(self._study.config.service, self._study.config.options)

    @property
    def accounts(self) -> list[str]:
        return [name for (name,) in self._study.rows("SELECT name FROM accounts ORDER BY rowid")]

    @property
    def rounds(self) -> int:
        """How many have been added."""
        return self._study.next_round() - 1

    def add_account(self, name: str, *, levels: Mapping[str, str] | None = None) -> dict[str, int]:
        """Add an account, and return the round that was drawn for each input, among those still to come.

        The name appears in exports, so it must not be the person's.
        """
        config, said = self._study.config, dict(levels or {})
        for factor, level in said.items():
            if level not in config.factors.get(factor, ()):
                raise XRayError(f"The study has no factor {factor!r} with the level {level!r}.")
        if self.rounds >= config.rounds:
            raise XRayError(f"The study has had its {config.rounds} rounds, so no account can join it.")
        if self._has(name):
            raise XRayError(f"The study has an account {name} already. Choose another name.")
        people.enrol(self._study, AccountRecord(name, levels=said), self.rounds + 1)
        return dict(self._study.rows("SELECT input, from_round FROM placement WHERE account = ?", name))

    @contextmanager
    def add_round(self) -> Iterator[int]:
        """Add the next round, whole or not at all, so that no analysis is of half of one."""
        with self._study.transaction():
            self._visits = {}
            try:
                yield self._study.add_round("audit", 0).number
            finally:
                self._visits = None

    def add_page(
        self, account: str, url: str, outputs: Sequence[Output], *, time: float, typed: bool = False
    ) -> None:
        """Within `add_round`, add what an account was shown on one page, or what its owner `typed` of it."""
        if self._visits is None or not self._has(account):
            raise XRayError(f"Add the account {account} first, and add its pages within add_round().")
        untitled = [
            replace(output, title="", attributes={**output.attributes, people.TITLE_SEEN: output.title})
            for output in outputs
        ]
        page = Collected(Page(url, ""), Reading("ok" if outputs else "empty", untitled), time)
        self._visits[account] = keep_visit(
            self._study, self.rounds, account, [page], finished=True, continuing=self._visits.get(account, 0)
        )
        how = people.TYPED if typed else people.READ
        self._study.log([Action(account, people.SHARED, url, "ok", how, time)])

    def mark_done(self, account: str, input_id: str) -> None:
        """Record that the person took an input. It is tested at the round that was drawn in any case."""
        self._study.settle("arrival", account, input_id, "done")

    def set_caveats(self, caveats: Sequence[str]) -> None:
        """Replace the sentences that go with every result."""
        self._study.configure(replace(self._study.config, caveats=list(caveats)))

    def delete_accounts(self, names: Collection[str]) -> bool:
        """Delete the accounts' rows, from the files too, and the report in the study's folder.

        False means that a reader holds on to the old rows. Call it again later, with or without names.
        """
        if names:
            (self._study.folder / REPORT).unlink(missing_ok=True)
            people.erase(self._study, names)
        return people.scrub(self._study)

    def _has(self, name: str) -> bool:
        return bool(self._study.value("SELECT 1 FROM accounts WHERE name = ?", name))
