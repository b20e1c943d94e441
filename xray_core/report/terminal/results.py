"""Results in the terminal, as a table or as JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from xray_core.analysis.result_rows import standing
from xray_core.report import effect_sentences, sentences, story, summary
from xray_core.report.sentences import seen_in
from xray_core.report.terminal.console import SOURCES, new_console, print_indented, print_json, print_table
from xray_core.report.terminal.deletion import deletion_tally
from xray_core.report.text import capital, chance, counted, joined, percent, plain

if TYPE_CHECKING:
    from rich.console import Console

from xray_core.analysis.result_rows import Row

CAUSES = 6
PRICE_TABLES = {
    "confirmed": ("Confirmed price differences", 16),
    "held_back": ("Price differences that were held back, and are not confirmed", 5),
}
PRICE_HEADER = ("Output", "Price", "For whom", "Accounts", "95% interval", "q")
EFFECT_HEADER = ("What", "For whom", "Size", "95% interval", "q")
_EFFECTS = 8
_WIDE = 100  # columns; with fewer, a table of prices or effects is mostly broken phrases


def print_results(document: Row, *, as_json: bool, everything: bool = False) -> None:
    if as_json:
        print_json(document)
    else:
        write_results(new_console(), document, everything=everything)


def write_results(console: Console, document: Row, *, everything: bool) -> None:
    findings = document["findings"]
    confirmed, likely = (
        [row for row in findings if standing(row) == name] for name in ("confirmed", "likely")
    )
    console.print(f"\n{plain(heading(document))}", style="bold")
    _print_story(console, document)
    if confirmed:
        _print_by_cause(console, "Confirmed", confirmed, document["source"], None if everything else CAUSES)
    for key, (title, most) in PRICE_TABLES.items():
        if prices := [row for row in document["prices"] if row[key]]:
            listed = prices if everything else prices[:most]
            title += f" ({len(prices):,}{_part(len(prices), len(listed))})"
            _print_measured(console, title, PRICE_HEADER, price_cells(listed))
    if total := document["counts"]["effects_confirmed"]:
        cells = effect_cells(document["effects"], total if everything else _EFFECTS)
        title = f"Confirmed effects ({total:,}{_part(total, len(cells))})"
        _print_measured(console, title, EFFECT_HEADER, cells)
    if likely:
        title = sentences.STANDINGS["likely"][0]
        _print_by_cause(console, title, likely, document["source"], None if everything else CAUSES // 2)
    console.print()
    for sentence in closing_sentences(document):
        console.print(plain(sentence))


def opening_sentences(document: Row) -> tuple[list[str], list[str]]:
    """The story, and what must be read with it."""
    points = story.story(document)
    labelled = any(point.row.get("column") for point in points)
    asides = [story.reaction(document), effect_sentences.whose_labels(document) * labelled]
    return [point.sentence for point in points], [*filter(None, asides), *story.held_back(document)]


def _print_story(console: Console, document: Row) -> None:
    from rich.table import Table

    points, asides = opening_sentences(document)
    if points:
        links = " (as links, not as proven causes)" * (document["source"] == "imported")
        console.print(f"\nThe largest confirmed results{links}", style="bold")
        table = Table.grid(padding=(0, 1))
        table.add_column()
        table.add_column(overflow="fold")
        for sentence in points:
            table.add_row("*", plain(sentence))
        console.print(table)
    elif asides:
        console.print()
    for sentence in asides:
        console.print(plain(sentence))


def _print_measured(
    console: Console, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]
) -> None:
    """Prices or effects. Where all are about the same accounts, that is said once."""
    console.print(f"\n{title}", style="bold")
    whom = header.index("For whom")
    if len(rows) > 1 and len({row[whom] for row in rows}) == 1:
        console.print(plain(f"{capital(rows[0][whom])}:"), style="cyan")
        header, *rows = ([*row[:whom], *row[whom + 1 :]] for row in (header, *rows))
    if console.width >= _WIDE:
        print_table(console, "", header, rows)
        return
    for name, *words, interval, q in rows:
        print_indented(console, name)
        parts = (", ".join(words), interval and f"95% interval {interval}", q and f"q {q}")
        print_indented(console, "; ".join(filter(None, parts)), 4, "dim")


def _print_by_cause(
    console: Console, title: str, rows: Sequence[Row], source: str, limit: int | None
) -> None:
    from rich.padding import Padding
    from rich.table import Table

    causes: dict[str, list[Row]] = {}
    for row in rows:
        causes.setdefault(sentences.cause(row, source), []).append(row)
    if limit:
        each = max(2, 2 * limit // len(causes))
        causes = {cause: found[:each] for cause, found in list(causes.items())[:limit]}
    listed = sum(map(len, causes.values()))
    console.print(f"\n{title} ({len(rows):,}{_part(len(rows), listed)})", style="bold")
    for cause, found in causes.items():
        console.print(plain(cause), style="cyan")
        if console.width < 80:
            for name, *numbers in map(_finding, found):
                print_indented(console, name)
                print_indented(console, "; ".join(filter(None, numbers)), 4, "dim")
            continue
        table = Table.grid(padding=(0, 2), expand=True)
        table.add_column(ratio=1, overflow="fold")
        table.add_column(width=50 if console.width >= 110 else 26)
        table.add_column(width=9, no_wrap=True)
        table.add_column(width=9, no_wrap=True)
        for row in found:
            table.add_row(*map(plain, _finding(row)))
        console.print(Padding(table, (0, 0, 0, 2)))


def _finding(row: Row) -> tuple[str, ...]:
    if not row["rule"]:
        return row["title"], seen_in(row), "", f"q {chance(row['q_value'])}"
    title, seen = row["title"] + " (held back)" * row["held_back"], seen_in(row)
    if others := [
        other["rule_text"]
        for other in row["alternatives"][:2]
        if other["rule_text"] not in row["rule_text"] or not row["same_accounts"]
    ]:
        title += f" (fits as well: {'; '.join(others)})"
    if abs(sentences.gap(row)) < 0.3 and not row["stepped"]:  # then it is the counts that tell
        seen += f"; {row['shown_with']:,} times against {row['shown_without']:,}"
    return title, seen, f"rule {percent(row['probability'])}", f"q {chance(row['q_value'])}"


def price_cells(prices: Sequence[Row]) -> list[tuple[str, ...]]:
    """A line for each cause of each price."""
    return [
        (
            row["title"],
            sentences.price_change(cause),
            sentences.price_audience(cause)
            + " (the cause is not proven)" * (row["confirmed"] and not cause["confirmed"]),
            sentences.who_paid(cause),
            sentences.price_interval(cause),
            chance(row["q_value"]) * row["confirmed"],
        )
        for row in prices
        for cause in sentences.stated_causes(row)
    ]


def effect_cells(effects: Sequence[Row], most: int) -> list[tuple[str, ...]]:
    """The largest confirmed effects, with every measure's first before any measure's second."""
    rows = effect_sentences.largest_first(row for row in effects if row["confirmed"])
    turns, turn_of = Counter[tuple[str, str]](), []
    for row in rows:
        turns[row["measure"], row["column"]] += 1
        turn_of.append(turns[row["measure"], row["column"]])
    chosen = [rows[index] for index in sorted(sorted(range(len(rows)), key=turn_of.__getitem__)[:most])]
    order = list(effect_sentences.MEASURES)
    return [
        effect_sentences.cells(row) for row in sorted(chosen, key=lambda row: order.index(row["measure"]))
    ]


def _part(total: int, listed: int | None) -> str:
    return f"; {listed} shown, and --all lists the rest" if listed and listed < total else ""


def closing_sentences(document: Row) -> list[str]:
    counts = document["counts"]
    said = [
        f"Outputs: {counts['confirmed']:,} confirmed, {counts['likely']:,} likely or possible, "
        f"{counts['untargeted']:,} untargeted, {counts['unknown']:,} unknown."
    ]
    if counts["untargeted"] and (counts["prices_confirmed"] or counts["effects_confirmed"]):
        said[0] += " That is only about whether each was shown."
    if counts["confirmed"] or counts["likely"]:
        said.append(
            "Confirmed (q at most 0.05) means that the output "
            f"{'is linked to' if document['source'] == 'imported' else 'depends on'} the inputs. "
            "The figure after “rule” says how likely it is that exactly those named are the ones."
        )
    if document["prices"]:
        skipped = document["skipped_prices"]
        said.append(
            summary.price_tally(document)
            + f" Sightings with no price or only a range, which were skipped: {skipped:,}." * bool(skipped)
        )
    said.append(effect_sentences.tally(document))
    said.append(effect_sentences.about_intervals([*document["prices"], *document["effects"]]))
    if (labels := effect_sentences.whose_labels(document)) not in opening_sentences(document)[1]:
        said.append(labels)
    if document.get("deletion"):
        said.append(deletion_tally(document["deletion"]))
    titles = {item["id"]: item["title"] for item in document["inputs"]}
    said += [
        f"Placed and judged as a group: {'; '.join(titles[key] for key in g)}." for g in document["groups"]
    ]
    if left_out := document["accounts_left_out"]:
        names = ", ".join(left_out[:8]) + (", ..." if len(left_out) > 8 else "")
        said.append(
            f"Left out, as not collected like the others: {counted(len(left_out), 'account')} ({names})."
        )
    said += [document["advice"], *summary.further_notes(document), *document["caveats"]]
    if accuracy := document.get("accuracy"):
        said.append(
            f"Against the sandbox's own rules: precision {accuracy['precision']:.2f}, "
            f"recall {accuracy['recall']:.2f}"
            + (
                f"; {accuracy['prices_right']} of {accuracy['prices_personalised']} personalised "
                "prices found."
                if accuracy["prices_personalised"]
                else "."
            )
        )
    return list(filter(None, said))


def heading(document: Row) -> str:
    given = len(summary.given_inputs(document))
    sizes = (
        counted(given, document["input_kind"]) * bool(given or not document["factors"]),
        f"{joined(list(document['factors']))} varied" if document["factors"] else "",
        counted(document["accounts_used"], "account"),
        counted(len(document["findings"]), "output"),
        "stepped design" * (document["design"] == "stepped"),
    )
    source = SOURCES["sandbox" if summary.is_simulated(document) else document["source"]]
    return f"{document['title']}, {source}: {', '.join(filter(None, sizes))}"
