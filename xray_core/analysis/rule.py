"""The inputs that a claim names, with the words for the two sides that each design compares."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from xray_core.spelling import counted


@dataclass(frozen=True, eq=False)
class Rule:
    """An OR of ANDs, which may be empty. In a fixed design, it divides the accounts."""

    clauses: list[list[str]]  # of units: a matched group goes by its first input
    spelt_out: list[list[str]]  # of inputs: a group stands for any of its members
    text: str
    same_accounts: Sequence[str] = ()  # units that the design cannot tell from those named
    against: str | None = None  # the one unit that all other accounts had
    against_text: str = ""
    lone: Collection[str] = ()  # its units that no other input could be standing in for
    verb: str = ""  # what an account did with these inputs, if that is known: "viewed"

    stepped: ClassVar[bool] = False
    witness: ClassVar[str] = "account"  # what is counted on each side
    sides: ClassVar[tuple[str, str]] = "with", "without"
    legend: ClassVar[tuple[str, str]] = "with the input", "without it"
    twins_were: ClassVar[str] = "the same accounts had"
    usual: ClassVar[str] = "was typical of the others"
    pair: ClassVar[tuple[str, str]] = "two of them", "one of the others"

    def __bool__(self) -> bool:
        return bool(self.clauses)

    @cached_property
    def units(self) -> list[str]:
        return list(dict.fromkeys(unit for clause in self.clauses for unit in clause))

    @property
    def did(self) -> str:
        return self.verb or "got"

    @property
    def having(self) -> str:
        """Goes on from "accounts"."""
        return f"that {self.verb} {self.text}" if self.verb else f"with {self.text}"

    def audience(self, to: str = "to", *, contrasted: bool = True) -> str:
        against = f" than {to} those with {self.against_text}" if self.against_text and contrasted else ""
        return f"{to} accounts {self.having}{against}"

    def condition(self) -> str:
        return (
            "for accounts " * bool(self.verb)
            + self.having
            + f", against {self.against_text}" * bool(self.against)
        )

    def others(self) -> str:
        return f"for those with {self.against_text}" if self.against else "for the others"

    def both_sides(self) -> str:
        others = f"those with {self.against_text}" if self.against else "the others"
        return f"in accounts {self.having} and {others}"

    def versus(self, inside: str, outside: str) -> str:
        return f"{inside}, against {outside}" if self.against_text else f"{inside} with it, {outside} without"

    def accounts(self, inside: int, outside: int) -> str:
        return f"{inside:,} with and {counted(outside, 'account')} without"


class SteppedRule(Rule):
    """Every account gets every input, so what differs is when."""

    stepped = True
    witness = "visit"
    sides = "after", "before"
    legend = "after the input", "in the same rounds, accounts yet to get it"
    twins_were = "arrived in step with it"
    usual = "before, allowing for what changed for everybody"
    pair = "two accounts that had it", "one that did not have it yet"

    def audience(self, to: str = "to", *, contrasted: bool = True) -> str:
        return self.condition()

    def condition(self) -> str:
        return f"after accounts {self.did} {self.text}"

    def others(self) -> str:
        return "in the same rounds for accounts that had not yet done so"

    def both_sides(self) -> str:
        return f"before and {self.condition()}"

    def versus(self, inside: str, outside: str) -> str:
        return f"{inside} after, {outside} before"

    def accounts(self, inside: int, outside: int) -> str:
        return f"{inside:,} seen after and {counted(outside, 'account')} before"
