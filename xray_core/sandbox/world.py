"""One stand-in site joined to its targeting and its memory."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product

from xray_core.sandbox.catalogue import Catalogue
from xray_core.sandbox.memory import Memory
from xray_core.sandbox.switches import Switches
from xray_core.sandbox.targeting import Targeting, TopicRule

KEPT_BY_AN_OLDER_INPUT = 0.85  # of its strength, whenever another arrives


class World:
    """`informant` is the world whose inputs this one's outputs follow: itself, unless two are linked."""

    def __init__(self, role: str, site: Catalogue, memory: Memory, seed: int, switches: Switches) -> None:
        self.role, self.site, self.memory, self.seed, self.switches = role, site, memory, seed, switches
        self.informant = self
        self._topics = list(dict.fromkeys(o.fields["topic"] for o in site.outputs if o.fields.get("topic")))
        self._topic_of = {
            item.id: item.fields.get("topic", item.id) for item in (*site.inputs, *site.spare_inputs)
        }
        self._lock = threading.Lock()
        self.targeting = self._targeting(switches.targeting)

    def _targeting(self, enabled: bool) -> Targeting:
        # Second inputs of rules, and dearer prices, come from what the default audit places.
        audited = [self._topic_of[item.id] for item in self.site.inputs]
        topics = [topic for topic in self._topics if topic in audited] or self._topics
        enabled = enabled and bool(topics)
        targeting = Targeting(self.site.outputs, topics, self.site.coverage, self.seed, enabled=enabled)
        for output in targeting.campaigns.keys() & self.switches.untargeted:
            targeting.remove_rule(output)
        return targeting

    def follow(self, source: World, *, shared: bool) -> None:
        """Target this site's outputs at what another site holds or, unshared, at nothing."""
        self.informant = source
        mine = set(self._topics)
        self._topic_of |= {held: topic for held, topic in source._topic_of.items() if topic in mine}
        self.targeting = self._targeting(shared and self.switches.targeting)

    def learn(self, input_ids: Sequence[str]) -> None:
        """Give each input that the catalogue lacks the topic least used by the others, for good."""
        with self._lock:
            self._topic_of |= self.memory.topics(self.role)
            known = {*input_ids, *self.memory.topics(self.role)} & self._topic_of.keys()
            used = Counter(self._topic_of[each] for each in known)
            for input_id in input_ids:
                if input_id not in self._topic_of:
                    topic = min(self._topics, key=used.__getitem__, default=input_id)
                    used[topic] += 1
                    self._topic_of[input_id] = topic
                    self.memory.assign_topic(self.role, input_id, topic)

    def topic(self, input_id: str) -> str:
        if input_id not in self._topic_of:
            self.learn([input_id])
        return self._topic_of[input_id]

    def interests(self, visitor: str, round_number: int) -> dict[str, float]:
        """The visitor's topics, each with the share of its strength that is left."""
        role, switches = self.informant.role, self.switches
        held = self.memory.holdings(role, visitor, with_removed=not switches.forgets)
        if switches.delay:
            now = round_number or self.memory.round
            unnoticed = self.memory.arrived_after(role, visitor, now - switches.delay)
            held = [each for each in held if each not in unnoticed]
        kept = KEPT_BY_AN_OLDER_INPUT if switches.latest else 1.0
        return {self.topic(each): kept ** (len(held) - place) for place, each in enumerate(held, 1)}

    def truth(self, input_ids: Iterable[str]) -> dict[str, dict[str, list[list[str]]]]:
        """The rules behind outputs and prices, as far as these inputs can trigger them."""
        members: dict[str, list[str]] = {}
        for input_id in input_ids:
            members.setdefault(self.topic(input_id), []).append(input_id)

        def spelt(rule: TopicRule) -> list[list[str]]:
            choices = ([members.get(topic, []) for topic in sorted(clause)] for clause in rule)
            return [list(clause) for choice in choices for clause in product(*choice)]

        campaigns = self.targeting.campaigns.items()
        rules = {output: spelt(campaign.rule) for output, campaign in campaigns}
        prices = {output: spelt((frozenset([c.dearer_for]),)) for output, c in campaigns if c.dearer_for}
        return {
            "rules": {output: rule for output, rule in rules.items() if rule},
            "prices": {output: rule for output, rule in prices.items() if rule},
        }
