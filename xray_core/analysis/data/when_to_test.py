"""When a study that goes on growing is tested.

Every look at growing data is another chance of a false finding. So a study is tested only at rounds that
are fixed in advance, and the looks share the one in twenty between them, however many there come to be.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

from xray_core.study.visits import NEARLY_ALL

Visits = Mapping[int, Collection[str]]  # by round, the accounts that completed it

FIRST_SHARE = 0.7  # for the rounds that were planned
EARLY_SHARE = 0.05  # for all looks before those are done
_LATER_SHARE = 1 - FIRST_SHARE - EARLY_SHARE


@dataclass(frozen=True)
class Look:
    rounds: Sequence[int]
    accounts: Sequence[str]
    share: float  # of the chance of a false finding; a look with none gives only leads
    period: int = 0  # a new one begins whenever inputs or accounts are added


def scheduled_looks(visits: Visits, starts: Collection[int], planned: int) -> list[Look]:
    """In each period, a look after the `planned` number of rounds, and one whenever that has doubled."""
    looks, shares = [], _shares()
    for period, rounds in enumerate(periods(visits, starts)):
        enough = NEARLY_ALL * len({account for number in rounds for account in visits[number]})
        full = [number for number in rounds if len(visits[number]) >= enough]
        counted = full if len(full) >= planned else rounds
        ends = [counted[(planned << step) - 1] for step in range((len(counted) // planned).bit_length())]
        spent = {end: next(shares) for end in ends}
        if rounds[-1] not in spent:
            spent[rounds[-1]] = 0 if ends or period else EARLY_SHARE / (planned - 1)
        for end, share in spent.items():
            chosen, accounts = equal_visits({number: visits[number] for number in rounds if number <= end})
            looks.append(Look(chosen, accounts, share, period))
    return looks


def stepped_looks(visits: Visits, ends: Collection[int]) -> list[Look]:
    """A look wherever a schedule ends, and then whenever the rounds have doubled.

    Each takes all before it.
    """
    rounds = sorted(visits)
    if len(rounds) < 2:
        return []
    due, shares = sorted(ends), _shares()
    while due[-1] <= rounds[-1]:
        due.append(2 * due[-1])
    spent = {end: next(shares) for end in due if end <= rounds[-1]}
    spent.setdefault(rounds[-1], 0 if spent else EARLY_SHARE / (due[0] - 1))
    parts = (([number for number in rounds if number <= end], share) for end, share in spent.items())
    return [
        Look(part, sorted({name for n in part for name in visits[n]}), share) for part, share in parts if part
    ]


def periods(visits: Visits, starts: Collection[int]) -> list[list[int]]:
    """The rounds that two accounts or more completed, cut at each of `starts`."""
    rounds = sorted(number for number, accounts in visits.items() if len(accounts) > 1)
    edges = [float("-inf"), *sorted(starts), float("inf")]
    return [part for start, end in pairwise(edges) if (part := [n for n in rounds if start <= n < end])]


def equal_visits(visits: Visits) -> tuple[list[int], list[str]]:
    """The most telling rounds, and the accounts that were all visited in each of them.

    An account that was visited less would seem to have had outputs withheld, and one visited at other
    times would seem to have had other prices.
    """
    fullest = sorted(visits, key=lambda number: (-len(visits[number]), number))
    best: tuple[float, list[int], set[str]] = (0, [], set())
    accounts = set(visits[fullest[0]]) if fullest else set()
    for taken, number in enumerate(fullest, 1):
        accounts = accounts.intersection(visits[number])
        if len(accounts) > 1 and worth(len(accounts), taken) >= best[0]:
            best = worth(len(accounts), taken), fullest[:taken], accounts
    return sorted(best[1]), sorted(best[2])


def worth(accounts: int, rounds: int) -> float:
    """How much a look can tell, to compare it with others. An account is worth more than a round."""
    return float(accounts * rounds**0.25)


def _shares() -> Iterator[float]:
    yield FIRST_SHARE
    for look in count(1):
        yield _LATER_SHARE / (look * (look + 1))
