"""A sandbox's view of the account behind a request."""

from __future__ import annotations

from decimal import Decimal
from random import Random

from xray_core.model import Item
from xray_core.sandbox.targeting import one_of_many
from xray_core.sandbox.world import World

_REPEATED = 0.05  # of the outputs, where there is a long tail


class Visitor:
    """One account at one moment. The same request at the same moment gets the same answers."""

    def __init__(self, world: World, name: str, moment: str = "", round_number: int = 0) -> None:
        self.name = name
        self._world = world
        self._round = round_number
        self._draw = Random(f"{world.seed}/{world.role}/{name}/{moment}")
        self._interests: dict[str, float] | None = None

    @property
    def inputs(self) -> list[str]:
        """Ids of the inputs that the account holds, oldest first."""
        return self._world.memory.holdings(self._world.role, self.name)

    def add(self, input_id: str) -> None:
        """Credit the account with an input. Any id will do: an unknown one is given a topic."""
        self._world.memory.hold(self._world.role, self.name, input_id)
        self._interests = None

    def remove(self, input_id: str) -> None:
        """Take an input out. With `--sandbox forgets=no`, the targeting goes on using it."""
        self._world.memory.remove(self._world.role, self.name, input_id)
        self._interests = None

    @property
    def notes(self) -> dict[str, str]:
        """All that `note` has kept for this account."""
        return self._world.memory.notes(self._world.role, self.name)

    def note(self, key: str, value: str) -> None:
        """Remember something else about the account, such as its consent."""
        self._world.memory.note(self._world.role, self.name, key, value)

    def shown(self, slots: int, *, context: str = "", kind: str = "") -> list[Item]:
        """The outputs that win up to `slots` places; if given, beside `context` and of one `kind`."""
        topic = self._world.topic(context) if context else ""
        items = self._world.targeting.shown(self.name, self._topics(), slots, topic, kind, self._draw)
        if not self._world.switches.long_tail:
            return items
        return [item if self._draw.random() < _REPEATED else one_of_many(item, self._draw) for item in items]

    def price(self, item: Item) -> Decimal:
        """The item's `price`, drifting from round to round and, for a few outputs, personalised."""
        return self._world.targeting.price(item, frozenset(self._topics()), self._round)

    def token(self) -> str:
        """Noise for a tracking URL, different each time."""
        return f"{self._draw.getrandbits(64):016x}"

    def _topics(self) -> dict[str, float]:
        if self._interests is None:
            self._interests = self._world.interests(self.name, self._round)
        return self._interests
