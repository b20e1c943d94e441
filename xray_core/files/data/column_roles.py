"""Which of a table's columns mean what: XRay's own names, and what the person said about theirs."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.files.tables.table_reader import column_name, shown

PLACEMENT = ("account", "input", "block", "from_round", "cluster")
OBSERVATIONS = (
    *("account", "output", "context", "count", "value", "price", "time", "round", "currency"),
    *("title", "kind", "rank", "query", "cluster"),
)
ATTRIBUTES = ("shelf", "channel", "brand", "advertiser")  # compared unasked
TEXT_COLUMNS = ("question", "text")  # of the observations, where they have free text
ROLES = tuple(dict.fromkeys((*OBSERVATIONS, *PLACEMENT, *ATTRIBUTES)))

_RESERVED = frozenset((*ROLES, "page"))  # a study's rows have the key of their page


@dataclass(frozen=True)
class Layout:
    """Names are kept as headers are read: in lower case, with single spaces."""

    columns: Mapping[str, str] = field(default_factory=dict)  # XRay's name, and the table's
    factors: Sequence[str] = ()
    by: Sequence[str] = ()
    means: Sequence[str] = ()
    _: KW_ONLY
    text: str | None = None  # the column of free text

    def __post_init__(self) -> None:
        columns = {column_name(role): column_name(name) for role, name in self.columns.items()}
        object.__setattr__(self, "columns", columns)
        for kind in ("factors", "by", "means"):
            object.__setattr__(self, kind, tuple(dict.fromkeys(map(column_name, getattr(self, kind)))))
        if self.text is not None:
            object.__setattr__(self, "text", column_name(self.text))
        if "" in self.named:
            raise XRayError(
                "A column's name is empty. Give each of --column, --factor, --by, --mean and --text one."
            )
        for role, name in columns.items():
            if role == "text":
                raise XRayError(f"Name the column of free text with {_flag('text', name)}.")
            if role not in ROLES and not (role == "question" and self.text):
                turned = f"Did you mean {_flag('column', f'{name}={role}')}? " if name in ROLES else ""
                raise XRayError(
                    f"XRay has no column {shown(role)}. {turned}Put one of these before the '=', "
                    f"and your own column's name after it: {', '.join(ROLES)}."
                )
        asked = [*self.factors, *self.by, *self.means]
        if twice := [name for name in asked if asked.count(name) > 1]:
            raise XRayError(
                f"The column {shown(twice[0])} is given to more than one of --factor, --by and --mean. "
                "Use --factor for how accounts were treated, --by for kinds of output, --mean for numbers."
            )
        if self.text and (taken := {self.text, *TEXT_COLUMNS} & {*self.by, *self.means}):
            raise XRayError(
                f"With --text, the column {shown(min(taken))} cannot be given to --by or --mean. "
                "Leave it out there, or rename it."
            )

    @property
    def named(self) -> list[str]:
        """The table's columns that the person named."""
        asked = [name for name in (*self.factors, *self.by, *self.means) if name not in self.columns]
        return list(dict.fromkeys([*self.columns.values(), *asked, *self._texts]))

    @property
    def _texts(self) -> list[str]:
        return [] if self.text is None else [self.text]

    def roles_in(self, header: Collection[str], roles: Sequence[str]) -> dict[str, str]:
        """For each of the roles that a table with this header can fill, the column that does."""
        # A column of scores that happens to be called "value" holds no prices.
        taken = {*self.columns.values(), *self.factors, *self._texts}
        taken |= {"cluster"} & {*self.by} | {"cluster", "value", "time", *ATTRIBUTES} & {*self.means}
        found = {}
        for role in roles:
            if self.columns.get(role) in header:
                found[role] = self.columns[role]
            elif role in header and role not in taken:
                found[role] = role
        return found

    def asked_in(self, header: Collection[str], names: Sequence[str]) -> dict[str, str]:
        """For each of these factors, kinds or numbers that the table has, its column."""
        columns = {name: self.columns.get(name, name) for name in names}
        return {name: column for name, column in columns.items() if column in header}

    def flags(self) -> list[str]:
        return [
            *(_flag("column", f"{role}={name}") for role, name in self.columns.items()),
            *(_flag("factor", name) for name in self.factors),
            *(_flag("by", name) for name in self.by),
            *(_flag("mean", name) for name in self.means),
            *(_flag("text", name) for name in self._texts),
        ]

    def keywords(self) -> list[str]:
        given = {
            "columns": self.columns,
            "factors": [*self.factors],
            "by": [*self.by],
            "means": [*self.means],
            "text": self.text,
        }
        return [f"{keyword}={value!r}" for keyword, value in given.items() if value]


def text_name(name: str) -> str:
    """What a --by column is called among the observations, where XRay's own names keep their meaning."""
    return name if name not in _RESERVED or name in ("query", *ATTRIBUTES) else f"{name} (text)"


def number_name(name: str) -> str:
    """The same for a --mean column."""
    return name if name not in _RESERVED or name == "rank" else f"{name} (number)"


def _flag(option: str, value: str) -> str:
    return f"--{option} {quoted(value)}"
