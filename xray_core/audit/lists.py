"""The inputs, the accounts and the seed that a placement starts from."""

from __future__ import annotations

import re
import secrets
import sys
import warnings
from collections.abc import Callable, Container, Sequence
from os import PathLike, fspath
from pathlib import Path
from random import Random

from xray_core.audit.distinct_inputs import usable
from xray_core.audit.request import GivenAccounts, GivenInputs
from xray_core.errors import XRayError
from xray_core.files.lists.inputs import Entry, newest_first, read_entries
from xray_core.files.lists.list_reader import read_list
from xray_core.model import Item
from xray_core.plugins.plugin import Plugin
from xray_core.spelling import counted, plain
from xray_core.study.records import AccountRecord

MAX_INPUTS = 5000
MAX_ACCOUNTS = 5000
_SECRET = re.compile(
    r"passw|passphrase|secret|token|credential|cookie|(?<![a-z])(pwd?|pass|pin|key)(?![a-z])"
)


def fresh_seed() -> int:
    return secrets.randbelow(10**9)


def read_inputs(
    given: GivenInputs,
    plugin: Plugin | None,
    *,
    latest: int | None = None,
    sample: int | None = None,
    seed: int = 0,
    known: Container[str] = (),
    note: Callable[[str], None] | None = None,
) -> list[Item]:
    """The distinct inputs: all, the `latest` few, a `sample` drawn with `seed`, or a sample of the latest.

    A sample leaves out the `known` ids. `note` is told what was skipped. By default, standard error is.
    """
    note = note or _print_note
    source = _name_of(given)
    candidates = _candidates(given, plugin, note, by_date=latest is not None)
    # A list that is too long is refused before all of it has been parsed.
    enough = latest or (None if sample else MAX_INPUTS + 1)
    items = usable(candidates, plugin, source, note, enough)
    items = [item for item in items if not (sample and item.id in known)]
    if sample and sample < len(items):
        chosen = sorted(Random(f"sample/{seed}").sample(range(len(items)), sample))
        note(f"Took {sample:,} of {len(items):,} inputs at random.")
        items = [items[index] for index in chosen]
    elif len(items) < (sample or latest or 0):
        note(f"{source} holds only {counted(len(items), 'new input' if sample and known else 'input')}.")
    if len(items) > MAX_INPUTS:
        raise XRayError(
            f"{source} holds too many inputs: the limit is {MAX_INPUTS:,}. "
            "Take a few with --latest N or --sample N, or split the study."
        )
    return items


def first_input(given: GivenInputs, plugin: Plugin) -> Item:
    """The first that can be used, of a list or a history of any length."""
    candidates = _candidates(given, plugin, _print_note, by_date=False)
    return usable(candidates, plugin, _name_of(given), _print_note, 1)[0]


def require_list(given: GivenInputs | None, latest: int | None, sample: int | None) -> None:
    if given is None and (latest or sample):
        raise XRayError(
            "--latest and --sample choose among the inputs in a file. Name it with --inputs FILE."
        )


def _name_of(given: GivenInputs) -> Path | str:
    return Path(given) if isinstance(given, str | PathLike) else "The list of inputs"


def _candidates(
    given: GivenInputs, plugin: Plugin | None, note: Callable[[str], None], *, by_date: bool
) -> Sequence[Entry | Item]:
    if not isinstance(given, str | PathLike):
        if by_date:
            raise XRayError(
                "A list of inputs has no dates to tell the latest by. Give a file, or shorten it."
            )
        return [
            e if isinstance(e, Item) else Entry(f"entry {n}", {"input": str(e)})
            for n, e in enumerate(given, 1)
        ]
    path = Path(given)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        own = plugin.read_inputs(path) if plugin else None
    for warning in said:
        note(str(warning.message))
    if own is not None:
        return own  # newest first already
    entries = read_entries(path, plugin.service.columns if plugin else (), note)
    return newest_first(entries, path) if by_date else entries


def _print_note(message: str) -> None:
    print(f"Note: {plain(message)}", file=sys.stderr)


def read_accounts(given: GivenAccounts, taken: int = 0) -> list[AccountRecord]:
    """Accounts from a file, or that many numbered ones, after `taken` others."""
    if not isinstance(given, int | str | PathLike):
        _check_number("The list of accounts", len(given))
        return [AccountRecord(name) for name in given]
    given = str(given) if isinstance(given, int) else fspath(given)
    if is_count(given):
        if not 0 < float(given) <= MAX_ACCOUNTS:
            raise XRayError(
                f"--accounts is {given[:20]}. Give a number from 2 to {MAX_ACCOUNTS:,}, or a file."
            )
        return numbered(int(given), taken)
    path = Path(given)
    rows = read_list(path, "account", ("name", "email"))
    _check_number(path, len(rows))
    lines: dict[str, int] = {}
    for row in rows:
        if (first := lines.setdefault(name := row.cells["account"], row.line)) != row.line:
            raise XRayError(
                f"{path}, line {row.line}: the account {name} is at line {first} already. Remove one of them."
            )
    for column in rows[0].cells:
        if _SECRET.search(column):
            raise XRayError(
                f"{path} has a column {column!r}, and this file is copied into the study. "
                "Remove it: secrets go in the environment or the keyring."
            )
    return [
        AccountRecord(row.cells["account"], row.cells, worker=row.cells.get("worker", "")) for row in rows
    ]


def source_of(given: GivenInputs | GivenAccounts) -> str:
    return f"in {given}" if isinstance(given, str | PathLike) else "listed"


def is_count(given: GivenAccounts) -> bool:
    return isinstance(given, int | str | PathLike) and str(given).removeprefix("-").isdecimal()


def numbered(count: int, taken: int = 0) -> list[AccountRecord]:
    return [AccountRecord(f"a{number:02}") for number in range(taken + 1, taken + count + 1)]


def _check_number(path: Path | str, accounts: int) -> None:
    if not accounts:
        raise XRayError(f"{path} holds no accounts. List at least one.")
    if accounts > MAX_ACCOUNTS:
        raise XRayError(
            f"{path} holds {accounts:,} accounts, and the limit is {MAX_ACCOUNTS:,}. Split the study."
        )
