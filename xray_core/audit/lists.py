"""The inputs, the accounts and the seed that a placement starts from."""

from __future__ import annotations

import re
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from xray_core.audit.request import GivenAccounts, GivenInputs
from xray_core.errors import XRayError
from xray_core.files.lists import read_list
from xray_core.model import Item
from xray_core.plugins.plugin import Plugin
from xray_core.study.records import AccountRecord

MAX_INPUTS = 5000
MAX_ACCOUNTS = 5000
_SECRET = re.compile(
    r"passw|passphrase|secret|token|credential|cookie|(?<![a-z])(pwd?|pass|pin|key)(?![a-z])"
)


def fresh_seed() -> int:
    return secrets.randbelow(10**9)


def read_inputs(given: GivenInputs, plugin: Plugin | None) -> list[Item]:
    source = given if isinstance(given, Path) else "The list of inputs"
    entries: Sequence[tuple[str, Item | Mapping[str, str]]]
    if not isinstance(given, Path):
        entries = [(f"entry {n}", e if isinstance(e, Item) else {"input": e}) for n, e in enumerate(given, 1)]
    elif plugin and (own := plugin.read_inputs(given)) is not None:
        entries = [(f"entry {number}", item) for number, item in enumerate(own, 1)]
    else:
        rows = read_list(given, "input", plugin.service.columns if plugin else ())
        entries = [(f"line {row.line}", row.cells) for row in rows]
    _check_size(source, len(entries), "inputs", MAX_INPUTS)
    items = {}
    for place, entry in entries:
        try:
            items[place] = entry if isinstance(entry, Item) else _parsed(entry, plugin)
        except XRayError as error:
            raise XRayError(f"{source}, {place}: {error}") from error
    _refuse_repeats(source, "input", ((place, item.id) for place, item in items.items()))
    return list(items.values())


def read_accounts(given: GivenAccounts, taken: int = 0) -> list[AccountRecord]:
    """Accounts from a file, or that many numbered ones, after `taken` others."""
    if not isinstance(given, str):
        _check_size("The list of accounts", len(given), "accounts", MAX_ACCOUNTS)
        return [AccountRecord(name) for name in given]
    if is_count(given):
        if not 0 < float(given) <= MAX_ACCOUNTS:
            raise XRayError(
                f"--accounts is {given[:20]}. Give a number from 2 to {MAX_ACCOUNTS:,}, or a file."
            )
        return numbered(int(given), taken)
    path = Path(given)
    rows = read_list(path, "account", ("name", "email"))
    _check_size(path, len(rows), "accounts", MAX_ACCOUNTS)
    _refuse_repeats(path, "account", ((f"line {row.line}", row.cells["account"]) for row in rows))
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
    return f"in {given}" if isinstance(given, str | Path) else "listed"


def is_count(given: GivenAccounts) -> bool:
    return isinstance(given, str) and given.removeprefix("-").isdecimal()


def numbered(count: int, taken: int = 0) -> list[AccountRecord]:
    return [AccountRecord(f"a{number:02}") for number in range(taken + 1, taken + count + 1)]


def _check_size(path: Path | str, count: int, what: str, limit: int) -> None:
    if not count:
        raise XRayError(f"{path} holds no {what}. List at least one.")
    if count > limit:
        raise XRayError(f"{path} holds {count:,} {what}, and the limit is {limit:,}. Split the study.")


def _refuse_repeats(path: Path | str, what: str, entries: Iterable[tuple[str, str]]) -> None:
    first: dict[str, str] = {}
    for place, key in entries:
        if first.setdefault(key, place) != place:
            raise XRayError(
                f"{path}, {place}: the {what} {key} is at {first[key]} already. Remove one of them."
            )


def _parsed(row: Mapping[str, str], plugin: Plugin | None) -> Item:
    return plugin.parse_input(row) if plugin else Item(row["input"])
