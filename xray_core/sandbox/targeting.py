"""A seeded targeting model with known rules, as awkward as a real service's."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from random import Random
from string import ascii_lowercase, ascii_uppercase, digits

from xray_core.model import Item

TopicRule = tuple[frozenset[str], ...]  # an OR of ANDs

AND_SHARE = OR_SHARE = 0.08
PERSONALISED_PRICES = 3
_RENAMED = 5  # characters
LATEST_PULL = 4  # how much likelier an output is while its input is among the latest
CONTEXT_PULL = 12  # how much likelier an output is beside an input that it targets


@dataclass(frozen=True)
class Campaign:
    item: Item
    rule: TopicRule
    coverage: float  # share of the accounts in scope that it reaches; untargeted, all are in scope
    leak: float
    weight: float  # its strength in the competition for slots
    dearer_for: str = ""
    mark_up: float = 0


class Targeting:
    """Every answer is a function of the seed and the question, so that a repeated run sees the same."""

    def __init__(
        self, outputs: Sequence[Item], topics: Sequence[str], coverage: float, seed: int, *, enabled: bool
    ) -> None:
        self._seed = seed
        draw = Random(f"{seed}/rules")
        campaigns = [_campaign(item, topics, coverage, draw, enabled) for item in outputs]
        priced = [c for c in campaigns if not c.rule and "price" in c.item.fields]
        # Only a price that most accounts get to see can be audited.
        for campaign in draw.sample(priced, min(len(priced), PERSONALISED_PRICES)) if enabled else ():
            campaigns[campaigns.index(campaign)] = replace(
                campaign,
                coverage=1,
                weight=2,
                dearer_for=draw.choice(topics),
                mark_up=round(draw.uniform(0.05, 0.15), 2),
            )
        self.campaigns = {campaign.item.id: campaign for campaign in campaigns}
        self._eligible = lru_cache(maxsize=1024)(self._find_eligible)

    def remove_rule(self, output: str) -> None:
        """It is then shown to anybody, and so to about as many accounts as before."""
        campaign = self.campaigns[output]
        coverage = campaign.coverage / 2 if campaign.rule else campaign.coverage
        self.campaigns[output] = replace(campaign, rule=(), coverage=coverage, dearer_for="", mark_up=0)

    def _chance(self, *question: object) -> float:
        digest = blake2b(repr((self._seed, *question)).encode(), digest_size=6).digest()
        return int.from_bytes(digest) / 2**48

    def _find_eligible(self, visitor: str, topics: frozenset[str]) -> list[tuple[Campaign, float]]:
        activity = 0.8 + 0.4 * self._chance("activity", visitor)
        eligible = []
        for campaign in self.campaigns.values():
            in_scope = not campaign.rule or any(clause <= topics for clause in campaign.rule)
            reach = campaign.coverage if in_scope else campaign.leak
            if self._chance("reach", visitor, campaign.item.id) < 1 - (1 - reach) ** activity:
                eligible.append((campaign, campaign.weight * (1 if in_scope else 0.25)))
        return eligible

    def shown(
        self,
        visitor: str,
        interests: Mapping[str, float],
        slots: int,
        open_topic: str,
        kind: str,
        draw: Random,
    ) -> list[Item]:
        ranked, topics = [], frozenset(interests)
        fading = min(interests.values(), default=1) < 1
        for campaign, weight in self._eligible(visitor, topics):
            if kind and campaign.item.fields.get("kind") != kind:
                continue
            if fading and (met := [clause for clause in campaign.rule if clause <= topics]):
                if draw.random() > max(interests[topic] for clause in met for topic in clause):
                    continue
                weight *= LATEST_PULL
            if open_topic and any(open_topic in clause and clause <= topics for clause in campaign.rule):
                weight *= CONTEXT_PULL
            ranked.append((draw.expovariate(weight), campaign.item))
        ranked.sort(key=lambda entry: entry[0])
        return [item for _, item in ranked[:slots]]

    def price(self, item: Item, topics: frozenset[str], round_number: int) -> Decimal:
        factor = 1 + 0.03 * math.sin(round_number + 6 * self._chance("drift", item.id))
        campaign = self.campaigns.get(item.id)
        if campaign and campaign.dearer_for in topics:
            factor *= 1 + campaign.mark_up
        return round(Decimal(item.fields["price"]) * Decimal(factor), 2)


def one_of_many(item: Item, draw: Random) -> Item:
    """Another output like this one. Only the end of the id differs, so that it keeps the site's form."""
    ending = "".join(
        draw.choice(next((kind for kind in (digits, ascii_lowercase, ascii_uppercase) if old in kind), old))
        for old in item.id[-_RENAMED:]
    )
    return replace(item, id=item.id[:-_RENAMED] + ending)


def _campaign(item: Item, topics: Sequence[str], coverage: float, draw: Random, enabled: bool) -> Campaign:
    topic = item.fields.get("topic")
    if not (topic and enabled):
        return Campaign(item, (), draw.betavariate(1.2, 0.9), 0, draw.lognormvariate(0, 0.6))
    rule: TopicRule = (frozenset([topic]),)
    if others := [other for other in topics if other != topic]:
        shape, other = draw.random(), draw.choice(others)
        if shape < AND_SHARE and topic in topics:
            rule = (frozenset([topic, other]),)
        elif shape < AND_SHARE + OR_SHARE and topic in topics:
            rule = (*rule, frozenset([other]))
    mean = min(coverage, 0.99)
    reach = draw.betavariate(20 * mean, 20 * (1 - mean))
    return Campaign(item, rule, reach, draw.betavariate(0.5, 25), draw.lognormvariate(0.2, 0.4))
