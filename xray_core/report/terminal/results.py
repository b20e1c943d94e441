"""Results in the terminal, as a table or as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xray_core.report.sentences import seen_in, standing
from xray_core.report.summary import strength
from xray_core.report.terminal.console import SOURCES, new_console, print_json, print_table
from xray_core.report.terminal.deletion import deletion_tally
from xray_core.report.text import chance, counted, percent, plain

if TYPE_CHECKING:
    from rich.console import Console

from xray_core.analysis.result_rows import Row

LISTED = 16
CAUSES = 6
PRICE_HEADER = ("Output", "Because of", "Price", "95% interval", "q")


def print_results(document: Row, *, as_json: bool, everything: bool = False) -> None:
    if as_json:
        print_json(document)
    else:
        write_results(new_console(), document, everything=everything)


def write_results(console: Console, document: Row, *, everything: bool) -> None:
    findings = document["findings"]
    claims = [row for row in findings if row["verdict"] in ("targeted", "suppressed")]
    confirmed = [row for row in claims if row["confirmed"]]
    likely = [row for row in claims if not row["confirmed"]]
    prices = [row for row in document["prices"] if row["confirmed"]]
    console.print(f"\n{plain(heading(document))}", style="bold")
    for title, rows, limit in (
        ("Confirmed", confirmed, CAUSES),
        ("Likely or possible, not confirmed", likely, CAUSES // 2),
    ):
        if rows:
            _print_by_cause(console, title, rows, None if everything else limit)
    if prices:
        print_table(
            console,
            f"Confirmed price differences ({len(prices):,})",
            PRICE_HEADER,
            list(map(price_cells, prices)),
        )
    console.print()
    for sentence in closing_sentences(document):
        console.print(plain(sentence))


def _print_by_cause(console: Console, title: str, rows: Sequence[Row], limit: int | None) -> None:
    from rich.padding import Padding
    from rich.table import Table

    causes: dict[str, list[Row]] = {}
    for row in rows:
        verb = "drove away" if row["verdict"] == "suppressed" else "attracted"
        causes.setdefault(f"{row['rule_text']} {verb}", []).append(row)
    if limit:
        each = max(2, LISTED // len(causes))
        causes = {cause: found[:each] for cause, found in list(causes.items())[:limit]}
    listed = sum(map(len, causes.values()))
    part = f"; {listed} shown, and --all lists the rest" if listed < len(rows) else ""
    console.print(f"\n{title} ({len(rows):,}{part})", style="bold")
    for cause, found in causes.items():
        console.print(plain(cause), style="cyan")
        table = Table.grid(padding=(0, 2), expand=True)
        table.add_column(ratio=1, overflow="fold")
        table.add_column(width=50 if console.width >= 110 else 26)
        table.add_column(width=9, no_wrap=True)
        table.add_column(width=9, no_wrap=True)
        for row in found:
            table.add_row(*map(plain, _finding(row)))
        console.print(Padding(table, (0, 0, 0, 2)))


def _finding(row: Row) -> tuple[str, ...]:
    title, seen = row["title"], seen_in(row)
    if others := [other["rule_text"] for other in row["alternatives"][:2]]:
        title += f" (fits as well: {'; '.join(others)})"
    with_it, without = (row[f"seen_{side}"] / max(1, row[f"accounts_{side}"]) for side in ("with", "without"))
    if abs(with_it - without) < 0.3:  # then it is the counts that tell
        seen += f"; {row['shown_with']:,} times against {row['shown_without']:,}"
    return title, seen, f"rule {percent(row['probability'])}", f"q {chance(row['q_value'])}"


def price_cells(row: Row) -> tuple[str, ...]:
    change = f"{abs(row['effect']):.1%} {'dearer' if row['effect'] > 0 else 'cheaper'}"
    interval = "" if None in (row["low"], row["high"]) else f"{row['low']:+.1%} to {row['high']:+.1%}"
    return row["title"], row["rule_text"], change, interval, chance(row["q_value"])


def closing_sentences(document: Row) -> list[str]:
    standings = [standing(row) for row in document["findings"]]
    confirmed, likely = standings.count("confirmed"), standings.count("likely")
    verdicts = [row["verdict"] for row in document["findings"]]
    sentences = [
        f"{confirmed:,} confirmed, {likely:,} likely or possible, "
        f"{verdicts.count('untargeted'):,} untargeted, "
        f"{verdicts.count('unknown'):,} unknown."
    ]
    if confirmed or likely:
        sentences.append(
            "Confirmed (q at most 0.05): the output depends on the inputs. Rule: "
            "how sure it is that these are the ones."
        )
    if document["prices"]:
        differing = sum(row["confirmed"] for row in document["prices"])
        skipped = (
            f"; {document['skipped_prices']:,} sightings with no price, or a range, were skipped"
            if document["skipped_prices"]
            else ""
        )
        sentences.append(f"Prices: {differing:,} of {len(document['prices']):,} differ{skipped}.")
    if document.get("deletion"):
        sentences.append(deletion_tally(document["deletion"]))
    if not verdicts:
        sentences.append("No account was shown any output, so there was nothing to test.")
    elif not any(row["confirmed"] for row in document["findings"] + document["prices"]):
        sentences.append(strength(document))
    titles = {item["id"]: item["title"] for item in document["inputs"]}
    sentences += [
        f"Placed and judged as a group: {'; '.join(titles[key] for key in g)}." for g in document["groups"]
    ]
    if left_out := document["accounts_left_out"]:
        names = ", ".join(left_out[:8]) + (", ..." if len(left_out) > 8 else "")
        sentences.append(
            f"Left out, as not collected like the others: {counted(len(left_out), 'account')} ({names})."
        )
    sentences += [*document["notes"], document["advice"], *document["caveats"]]
    if accuracy := document.get("accuracy"):
        sentences.append(
            f"Against the sandbox's own rules: precision {accuracy['precision']:.2f}, "
            f"recall {accuracy['recall']:.2f}"
            + (
                f"; {accuracy['prices_right']} of {accuracy['prices_personalised']} personalised "
                "prices found."
                if accuracy["prices_personalised"]
                else "."
            )
        )
    return list(filter(None, sentences))


def heading(document: Row) -> str:
    sizes = (
        counted(len(document["inputs"]), document["input_kind"]),
        counted(document["accounts_used"], "account"),
        counted(len(document["findings"]), "output"),
    )
    return f"{document['title']}, {SOURCES[document['source']]}: {', '.join(sizes)}"
