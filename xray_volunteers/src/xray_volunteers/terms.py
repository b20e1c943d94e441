"""What a volunteer agrees to. It is fixed when the campaign starts, and packed into its extension."""

from __future__ import annotations

from typing import Literal

from pydantic import BaseModel

from xray_core import Cards


class Step(BaseModel):
    input: str
    title: str  # of the input, which a page may echo
    words: str
    link: str


class Ask(BaseModel):
    """One thing to share on each day."""

    url: str
    what: Literal["cards", "price", "answer"]
    question: str = ""


class Asker(BaseModel):
    who: str
    contact: str
    purpose: str


class Terms(BaseModel):
    id: str
    asker: Asker
    address: str  # at which volunteers reach the server, with a final slash
    site: str  # its name
    live: bool
    invited: bool  # only a single-use invitation lets a person join
    days: int
    hours: float  # in a day
    steps: list[Step]
    asks: list[Ask]
    questions: dict[str, list[str]]  # optional ones about the person, with the answers to choose from
    # The rest is the plugin's `Directions`.
    cards: list[Cards]
    price: str
    currency: str
    keep: list[str]
    trim: list[str]
    redirects: list[str]

    @property
    def last_day_to_join(self) -> int:
        """Later, a person's steps would pile up on too few days to tell them apart."""
        return (self.days + 1) // 2 if self.steps else self.days

    @property
    def has_extension(self) -> bool:
        return bool(self.cards) or self.asks[0].what == "price"
