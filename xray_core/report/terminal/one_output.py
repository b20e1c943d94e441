"""One output's evidence, in the terminal. Unlike the report, it names the accounts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xray_core.analysis.evidence import Evidence
from xray_core.report import sentences, story
from xray_core.report.outputs import OutputResult
from xray_core.report.plots.gallery import subjects_of
from xray_core.report.summary import is_simulated
from xray_core.report.terminal.console import SOURCES, new_console, print_table
from xray_core.report.terminal.timeline import print_timeline
from xray_core.report.text import counted, plain

_ACCOUNTS, _PAGES = 40, 10


def print_output(evidence: Evidence, result: OutputResult, *, everything: bool) -> None:
    console = new_console()

    def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]], most: int) -> None:
        if len(rows) > most and not everything:
            title, rows = f"{title} ({most} of {len(rows):,} shown, and --all lists the rest)", rows[:most]
        if rows:
            print_table(console, title, header, rows)

    if is_simulated(evidence.document):
        console.print(SOURCES["sandbox"], style="bold")
    named = result.title if result.title == result.output else f"{result.title} ({result.output})"
    console.print(plain(named), style="bold")
    console.print(plain(f"{result.label}. {result.claim}."))
    for fact in result.facts(evidence):
        console.print(plain(fact))
    timelines = [subject for subject in subjects_of(evidence, result) if subject.series.rounds]
    for subject in timelines:
        print_timeline(console, evidence, subject, len(subject.series.accounts) if everything else _ACCOUNTS)
    if timelines and result.standing == "confirmed" and (reaction := story.reaction(evidence.document)):
        console.print(reaction)
    # Who saw an output says nothing if it is only its price or position that differed.
    beside_the_point = result.standing == "untargeted" and result.is_confirmed and not everything
    if result.finding and not (beside_the_point or (result.finding["stepped"] and result.finding["rule"])):
        counts = evidence.period(result.row).counts(result.output).tolist()
        for title, arm in _arms(evidence, result):
            seen = sorted(((index, counts[index]) for index in arm), key=lambda pair: -pair[1])
            rows = [(*_account(evidence, result, index), f"{times:,}") for index, times in seen]
            table(title, ("Account", "In the report", "Times shown"), rows, _ACCOUNTS // 2)
        table("Where it was shown", ("Place", "Times"), sentences.places(evidence, result.finding), _PAGES)
    for row in result.prices:
        if row["rule"] and not row["stepped"]:
            series = evidence.period(row).prices(row)
            prices = series.values[:, 0]
            names = sentences.group_names(row) if row["confirmed"] or row["held_back"] else ("", "")
            cells = [
                (
                    series.accounts[i],
                    sentences.money(prices[i], row["currency"]),
                    names[not series.inside[i, 0]],
                )
                for i in np.argsort(-prices, kind="stable")[: np.count_nonzero(~np.isnan(prices))].tolist()
            ]
            table("Prices", ("Account", "Median price", ""), cells, _ACCOUNTS)
    for row in result.ranks:
        if not row["stepped"] and (places := evidence.period(row).measured(row)):
            ranks, names = places.values[:, 0], sentences.group_names(row)
            cells = [
                (places.accounts[i], f"{ranks[i]:,.1f}", names[not places.inside[i, 0]])
                for i in np.argsort(ranks, kind="stable")[: np.count_nonzero(~np.isnan(ranks))].tolist()
            ]
            table(f"Positions, and {row['rule_text']}", ("Account", "Average position", ""), cells, _ACCOUNTS)
    if digest := evidence.pictures.get(result.output):
        console.print(
            f"\nIts picture is in the report, and in the study as pages/{digest[:2]}/{digest}.gz.",
            soft_wrap=True,
        )
    _print_pages(evidence, result, everything=everything)
    console.print()
    for caveat in evidence.document["caveats"]:
        console.print(plain(caveat))


def _arms(evidence: Evidence, result: OutputResult) -> list[tuple[str, list[int]]]:
    inside = evidence.period(result.row).scope(result.row["unit_rule"])
    if not result.row["unit_rule"]:
        return [("All accounts", list(range(len(inside))))]
    against = result.row["against_text"]
    return [
        (f"Accounts with {result.row['rule_text']}", inside.nonzero()[0].tolist()),
        (f"Accounts with {against}" if against else "Accounts without it", (~inside).nonzero()[0].tolist()),
    ]


def _account(evidence: Evidence, result: OutputResult, index: int) -> tuple[str, str]:
    name = evidence.period(result.row).accounts[index]
    return name, f"account {evidence.numbers[name]}"


def _print_pages(evidence: Evidence, result: OutputResult, *, everything: bool) -> None:
    """As lines and not a table, so that a hash is never folded and can be copied."""
    pages = [evidence.pages[key] for key in evidence.period(result.row).pages(result.output)]
    if not pages:
        return
    console, listed = new_console(), pages if everything else pages[:_PAGES]
    part = f"; {len(listed)} shown, and --all lists the rest" if len(listed) < len(pages) else ""
    console.print(f"\nStored pages ({counted(len(pages), 'page')}{part})", style="bold")
    for page in listed:
        line = f"{page.time} UTC  round {page.round}  {page.account}  {page.sha256}"
        console.print(plain(line), soft_wrap=True)
    console.print("Each is in the study, as pages/<first two digits>/<SHA-256>.gz.")
