"""One output's evidence, in the terminal. Unlike the report, it names the accounts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xray_core.analysis.claim import PriceClaim
from xray_core.analysis.measures.price import money
from xray_core.analysis.measures.registry import measure_of
from xray_core.analysis.results.evidence import Evidence
from xray_core.report import output_sentences, study_sentences
from xray_core.report.outputs import OutputResult
from xray_core.report.plots.gallery import subjects_of
from xray_core.report.standings import STANDINGS
from xray_core.report.terminal.console import new_console, print_table
from xray_core.report.terminal.timeline import print_timeline
from xray_core.spelling import SOURCES, counted, plain, plural

_ACCOUNTS, _PAGES = 40, 10


def print_output(evidence: Evidence, result: OutputResult, *, everything: bool) -> None:
    console = new_console()

    def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]], most: int) -> None:
        if len(rows) > most and not everything:
            title, rows = f"{title} ({most} of {len(rows):,} shown, and --all lists the rest)", rows[:most]
        if rows:
            print_table(console, title, header, rows)

    if evidence.result.is_simulated:
        console.print(SOURCES["sandbox"], style="bold")
    named = result.title if result.title == result.output else f"{result.title} ({result.output})"
    console.print(plain(named), style="bold")
    for row in result.rows:
        console.print(plain(f"{STANDINGS[row.standing].label}. {row.verdict}."))
    for fact in result.facts(evidence):
        console.print(plain(fact))
    timelines = [subject for subject in subjects_of(evidence, result) if subject.series.rounds]
    for subject in timelines:
        print_timeline(console, evidence, subject, len(subject.series.accounts) if everything else _ACCOUNTS)
    if (
        timelines
        and result.finding
        and result.finding.stated
        and (reaction := study_sentences.reaction(evidence.result))
    ):
        console.print(reaction)
    # Who saw an output says nothing if it is only its price or position that differed.
    beside_the_point = all(row.claim is not result.finding for row in result.rows) and not everything
    if result.finding and not (beside_the_point or (result.finding.rule.stepped and result.finding.rule)):
        counts = evidence.period(result.main).counts(result.output).tolist()
        for title, arm in _arms(evidence, result):
            seen = sorted(((index, counts[index]) for index in arm), key=lambda pair: -pair[1])
            rows = [(*_account(evidence, result, index), f"{times:,}") for index, times in seen]
            table(title, ("Account", "In the report", "Times shown"), rows, _ACCOUNTS // 2)
        table(
            "Where it was shown",
            ("Place", "Times"),
            output_sentences.places(evidence, result.finding),
            _PAGES,
        )
    for claim in (*result.prices, *result.effects):
        if (
            claim.rule
            and not (claim.rule.stepped or claim.side_effect)
            and (series := evidence.period(claim).series(claim))
        ):
            values, noun = series.values[:, 0], measure_of(claim).noun
            names = output_sentences.group_names(claim.rule) if claim.passed else ("", "")
            known = np.argsort(values, kind="stable")[: np.count_nonzero(~np.isnan(values))].tolist()
            if isinstance(claim, PriceClaim):
                title, column, spelt = (
                    "Prices",
                    "Median price",
                    [money(value, claim.currency) for value in values],
                )
                known.sort(key=lambda index: -values[index])
            else:
                title, column = f"{plural(noun).capitalize()}, and {claim.rule.text}", f"Average {noun}"
                spelt = [f"{value:,.1f}" for value in values]
            cells = [(series.accounts[i], spelt[i], names[not series.inside[i, 0]]) for i in known]
            table(title, ("Account", column, ""), cells, _ACCOUNTS)
    if digest := evidence.pictures.get(result.output):
        console.print(
            f"\nIts picture is in the report, and in the study as pages/{digest[:2]}/{digest}.gz.",
            soft_wrap=True,
        )
    _print_pages(evidence, result, everything=everything)
    console.print()
    for caveat in evidence.result.caveats:
        console.print(plain(caveat))


def _arms(evidence: Evidence, result: OutputResult) -> list[tuple[str, list[int]]]:
    rule = result.main.rule
    inside = evidence.period(result.main).scope(rule)
    if not rule:
        return [("All accounts", list(range(len(inside))))]
    others = f"Accounts with {rule.against_text}" if rule.against_text else "Accounts without it"
    return [
        (f"Accounts {rule.having}", inside.nonzero()[0].tolist()),
        (others, (~inside).nonzero()[0].tolist()),
    ]


def _account(evidence: Evidence, result: OutputResult, index: int) -> tuple[str, str]:
    name = evidence.period(result.main).accounts[index]
    return name, f"account {evidence.numbers[name]}"


def _print_pages(evidence: Evidence, result: OutputResult, *, everything: bool) -> None:
    """As lines and not a table, so that a hash is never folded and can be copied."""
    pages = [evidence.pages[key] for key in evidence.period(result.main).pages(result.output)]
    if not pages:
        return
    console, listed = new_console(), pages if everything else pages[:_PAGES]
    part = f"; {len(listed)} shown, and --all lists the rest" if len(listed) < len(pages) else ""
    console.print(f"\nStored pages ({counted(len(pages), 'page')}{part})", style="bold")
    for page in listed:
        line = f"{page.time} UTC  round {page.round}  {page.account}  {page.sha256}"
        console.print(plain(line), soft_wrap=True)
    console.print("Each is in the study, as pages/<first two digits>/<SHA-256>.gz.")
