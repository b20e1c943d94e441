"""The one status that a claim has, in the report, the terminal, the notebook and the extension."""

from __future__ import annotations

from typing import NamedTuple

from xray_core.analysis.claim import Claim, Finding, PriceClaim
from xray_core.engine.rules.verdicts import SUPPRESSED, TARGETED


class Standing(NamedTuple):
    label: str
    meaning: str


STANDINGS = {  # the strongest first
    "confirmed": Standing("Confirmed", "Of all confirmed findings, up to about 1 in 20 may still be false."),
    "unproven": Standing(
        "Confirmed, cause not proven", "These depend on the inputs, but perhaps not on all of those named."
    ),
    "side_effect": Standing("Side effect", "These differed, but another result may be all that explains it."),
    "held_back": Standing("Held back", "These differed, but the way the data were collected may explain it."),
    "varied": Standing(
        "Price varied", "Visitors paid different prices, but no input is confirmed as the cause."
    ),
    "likely": Standing(
        "Likely or possible, not confirmed", "Leads for a larger study. Do not report them as established."
    ),
    "unknown": Standing("Unknown", "These data do not settle what, if anything, these depend on."),
    "untargeted": Standing(
        "Untargeted", "No sign that these inputs decide who is shown them. Something else may."
    ),
    "priced": Standing("Price only", "These were audited for their price alone."),
}
STATED = ("confirmed", "unproven")
_PLACES = {name: place for place, name in enumerate(STANDINGS)}


def strength(name: str) -> int:
    """To sort by, the strongest first."""
    return _PLACES[name]


def standing(verdict: str, *, confirmed: bool, proven: bool, side_effect: bool, held_back: bool) -> str:
    if side_effect:
        return "side_effect"
    if confirmed:
        return "confirmed" if proven else "unproven"
    if held_back:
        return "held_back"
    return "likely" if verdict in (TARGETED, SUPPRESSED) else verdict


def standing_of(claim: Claim) -> str:
    """Of a finding, a price, or an effect that passed."""
    unconfirmed = "varied" if isinstance(claim, PriceClaim) and claim.varied else "priced"
    return standing(
        claim.verdict if isinstance(claim, Finding) else unconfirmed,
        confirmed=claim.confirmed,
        proven=claim.is_proven,
        side_effect=bool(claim.side_effect),
        held_back=claim.held_back,
    )
