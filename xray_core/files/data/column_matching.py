"""Match the columns that tables have to those that XRay needs, or say what probably would."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from xray_core.errors import XRayError
from xray_core.files.data import column_suggestions
from xray_core.files.data.column_roles import ATTRIBUTES, OBSERVATIONS, PLACEMENT, Layout
from xray_core.files.tables.sources import Source
from xray_core.files.tables.table_reader import listed, shown

_OPTIONAL = ("rank", "query", "cluster")


@dataclass(frozen=True)
class Fit:
    """One table's columns, by what each is used as."""

    source: Source
    roles: dict[str, str]
    factors: dict[str, str]
    by: dict[str, str]
    means: dict[str, str]
    texts: dict[str, str] = field(default_factory=dict)  # the free text, and the question that it answers

    @property
    def used(self) -> list[str]:
        uses = (self.roles, self.factors, self.by, self.means, self.texts)
        return list(dict.fromkeys(name for use in uses for name in use.values()))

    @property
    def unused(self) -> list[str]:
        used = {"", *self.used, *(part.strip() for name in self.used for part in name.split("+"))}
        return [name for name in dict.fromkeys(self.source.header) if name not in used]


def fit(
    placement: Source | None,
    observations: Source,
    layout: Layout,
    attributes: Sequence[str],
    spell: Callable[[Layout], str],
) -> tuple[Fit | None, Fit]:
    """`attributes` are compared unasked, where present. `spell` gives the command for a layout."""
    sources = [source for source in (placement, observations) if source]

    def misfit(source: Source, problem: str, remedy: str) -> XRayError:
        likely = column_suggestions.likely_layout(
            [each.sample() for each in sources], layout, placement is None
        )
        probably = f" This will probably work:\n  {spell(likely)}" if likely and likely != layout else ""
        return XRayError(
            f"{source.place}: {problem}. Its columns are {listed(source.header)}. {remedy}{probably}"
        )

    placed = None
    if placement:
        roles = _roles(placement, layout, PLACEMENT)
        placed = Fit(placement, roles, layout.asked_in(placement.header, layout.factors), {}, {})
    header, unasked = observations.header, [*ATTRIBUTES, *attributes]
    roles = _roles(observations, layout, [*OBSERVATIONS, *unasked, *["block"] * (placement is None)])
    by = {name: roles.pop(name) for name in dict.fromkeys(unasked) if name in roles.keys() - {*OBSERVATIONS}}
    by = {name: column for name, column in by.items() if name not in layout.means}
    factors = [name for name in layout.factors if not placed or name not in placed.factors]
    seen = Fit(
        observations,
        roles,
        layout.asked_in(header, factors),
        layout.asked_in(header, layout.by) | by,
        layout.asked_in(header, layout.means),
        _texts(observations, layout, roles),
    )
    if not placement and (own := [role for role in ("input", "from_round") if role in layout.columns]):
        raise misfit(observations, f"a single table has no {own[0]!r}", "Name its treatments with --factor.")
    for name in layout.named:
        if name not in seen.used and not (placed and name in placed.used):
            raise misfit(observations, f"there is no column {shown(name)}", "Check the spelling.")
    needs = [(each, "account") for each in (placed, seen) if each]
    needs += [(placed, "input")] if placed and not layout.factors else []
    needs += [(seen, "output")] if layout.by or not (layout.means or layout.text) else []
    for each, role in needs:
        if role not in each.roles:
            remedy = f"If the {role} goes by another name, give that with --column {role}=NAME."
            remedy += f" If several columns make it up, write {role}=NAME+NAME." * (role == "account")
            raise misfit(each.source, f"there is no column {role!r}", remedy)
    # Whether prices differ at all can be asked of any visitors.
    if not placement and not layout.factors and not {"price", "value"} & set(seen.roles):
        remedy = "Name each column that does with --factor, or give a placement too."
        raise misfit(observations, "nothing says how the accounts were treated", remedy)
    return placed, seen


def uses_of_the_unused(placed: Fit | None, seen: Fit) -> dict[str, Layout]:
    uses = {name: Layout(factors=[name]) for name in (placed.unused if placed else ())}
    if seen.unused:
        sample, filled = seen.source.sample(), {*seen.roles, *["value"] * ("price" in seen.roles)}
        for name in seen.unused:
            uses.setdefault(name, column_suggestions.use_of(name, sample, seen.roles["account"], filled))
    return uses


def _texts(source: Source, layout: Layout, roles: dict[str, str]) -> dict[str, str]:
    """Without a column for the question, the query stands for it."""
    if layout.text is None or layout.text not in source.header:
        return {}
    named = layout.columns.get("question") or layout.columns.get("query")
    question = named or _roles(source, layout, ["question"]).get("question") or roles.get("query")
    return {"text": layout.text} | ({"question": question} if question in source.header and question else {})


def _roles(source: Source, layout: Layout, roles: Sequence[str]) -> dict[str, str]:
    found = layout.roles_in(source.header, roles)
    # A table need not have these, so one that has them twice, or as lists, is still read.
    spare = {role for role in roles if role in _OPTIONAL or role not in (*PLACEMENT, *OBSERVATIONS)}
    spare -= layout.columns.keys()
    return {role: name for role, name in found.items() if role not in spare or source.can_read(name)}
