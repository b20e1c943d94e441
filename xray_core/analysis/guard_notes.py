"""Why a result was held back, in words."""

from __future__ import annotations

from xray_core.engine.proof.guards import Guard

GUARD_NOTES = {
    Guard.NONE: "",
    Guard.ORDER: (
        "Held back: these accounts were collected at other times than the rest, so a change over time could "
        "explain the difference. Collect the accounts in a random order."
    ),
    Guard.ACTIVITY: (
        "Held back: these accounts were shown more of everything, or the others less, which could explain "
        "the difference."
    ),
    Guard.LISTING: (
        "Held back: the same input also changed which accounts were shown this product, so those that saw a "
        "price may differ in other ways. Open the product's own page in every account."
    ),
}
