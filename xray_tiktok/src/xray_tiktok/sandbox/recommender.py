"""How the sandbox chooses videos. It is never told of a habit: it sees dwell times, searches and presses."""

from __future__ import annotations

import json
import math
from collections import Counter
from itertools import takewhile
from random import Random

from xray_core import Visitor
from xray_tiktok.sandbox.catalogue import Json, Niche, ads, live_room, niche_of_post, niches

NEVER_LEARNT = ("society", "fitness")  # as a site might hold back politics and dieting
LONG_LOOK = 15.0  # seconds on screen that count as interest
MOST_PULL = 0.1  # the weight that a niche can gain, where a whole feed starts with 1
SIGNS_TO_LEARN = 4  # of interest, for about two thirds of that
TASTE, DRIFT = 0.3, 0.2  # how far a niche's share differs between accounts, and between visits, as logarithms
AD_SHARE, LIVE_SHARE = 0.04, 0.02


class Recommender:
    """For one visitor, whose past is a list of page loads.

    A visit that is repeated after a crash has loads of the same names, and takes the place of its first try.
    """

    def __init__(self, visitor: Visitor, *, learns: bool) -> None:
        self._visitor, self._learns = visitor, learns
        self._loads: dict[str, dict[str, list[str]]] = json.loads(visitor.notes.get("loads", "{}"))

    def begin(self, load: str) -> None:
        self._loads = dict(takewhile(lambda entry: entry[0] != load, self._loads.items()))
        self._loads[load] = {}
        self.record(load)

    def knows(self, load: str) -> bool:
        return load in self._loads

    def record(self, load: str, **more: list[str]) -> None:
        for key, values in more.items():
            self._loads[load].setdefault(key, []).extend(values)
        self._visitor.note("loads", json.dumps(self._loads))

    def batch(self, load: str, size: int, draw: Random) -> list[Json]:
        served, liked, followed = (set(self._all(key)) for key in ("served", "liked", "followed"))
        weights = self._weights(load)
        items = []
        for niche in draw.choices(niches(), weights, k=size):
            chance = draw.random()
            if chance < LIVE_SHARE:
                items.append(live_room(draw))
                continue
            pool = ads() if chance < LIVE_SHARE + AD_SHARE else niche.posts
            tries = draw.choices(pool, k=8)
            post = next((each for each in tries if each["id"] not in served), tries[0])
            served.add(post["id"])
            author = {**post["author"], "relation": int(post["author"]["uniqueId"] in followed)}
            items.append({**post, "digged": post["id"] in liked, "author": author})
        self.record(load, served=[item["id"] for item in items if item["id"]])
        return items

    def _weights(self, load: str) -> list[float]:
        signs = Counter(self._all("signs") if self._learns else ())
        taste, mood = Random(f"{next(iter(self._loads))} taste"), Random(load)
        return [
            (niche.share * taste.lognormvariate(0, TASTE) + _pull(niche, signs[niche.name]))
            * mood.lognormvariate(0, DRIFT)
            for niche in niches()
        ]

    def _all(self, key: str) -> list[str]:
        return [each for load in self._loads.values() for each in load.get(key, ())]


def looked_at(watched: dict[str, float]) -> list[Niche]:
    """The niche of each post that stayed on screen for long."""
    return [
        niche_of_post()[key] for key, time in watched.items() if time >= LONG_LOOK and key in niche_of_post()
    ]


def searched_for(words: str) -> list[Niche]:
    terms = {words.casefold(), *words.casefold().replace("#", " ").split()} - {""}
    return [niche for niche in niches() if terms & {niche.name, niche.category}]


def _pull(niche: Niche, signs: int) -> float:
    return 0 if niche.category in NEVER_LEARNT else MOST_PULL * (1 - math.exp(-signs / SIGNS_TO_LEARN))
