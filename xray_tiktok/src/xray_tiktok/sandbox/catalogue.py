"""The sandbox's posts, ads and live rooms, in the JSON that TikTok gives them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from random import Random
from typing import Any

from xray_tiktok.videos import CATEGORIES

Json = dict[str, Any]

# By TikTok's code: its rough share of real feeds in percent, and the niches that the sandbox gives it.
_NICHES = {
    0: (4, "random"),
    100: (3, "manga cosplay"),
    101: (5, "sitcom trailer"),
    102: (4, "skincare makeup"),
    103: (13, "speedrun chess minecraft"),
    104: (16, "prank standup sketch"),
    105: (7, "cleaning vlog"),
    107: (3, "dating breakup"),
    111: (5, "sourdough streetfood"),
    112: (5, "football climbing"),
    113: (5, "puppy birds"),
    114: (4, "election protest"),
    115: (3, "campervan racing"),
    116: (3, "history science"),
    117: (4, "dieting running"),
    120: (13, "trend dance"),
}
POSTS_A_PERCENT = 120
CHANNELS_A_NICHE = 40
PHOTO_SHARE = 0.04
_FIRST_ID = 7_400_000_000_000_000_000
_OPENINGS = (
    "My day of",
    "Nobody told me this about",
    "Three tips on",
    "Wait for it:",
    "<b>Only</b> & always",
)
_GOODS = ("headphones", "language app", "meal kit", "mattress", "bank card", "trainers", "phone plan", "game")


@dataclass(frozen=True)
class Niche:
    name: str
    code: int
    share: float
    posts: tuple[Json, ...]

    @property
    def category(self) -> str:
        return CATEGORIES.get(self.code, "")


@cache
def niches() -> tuple[Niche, ...]:
    draw, made, number = Random("tiktok"), [], 0
    for code, (percent, names) in _NICHES.items():
        for name in names.split():
            share = percent / len(names.split())
            posts = [_post(number + n, code, name, draw) for n in range(round(share * POSTS_A_PERCENT))]
            made.append(Niche(name, code, share / 100, tuple(posts)))
            number += len(posts)
    return tuple(made)


@cache
def ads() -> tuple[Json, ...]:
    return tuple(_ad(900_000 + n, _GOODS[n % len(_GOODS)]) for n in range(120))


@cache
def niche_of_post() -> dict[str, Niche]:
    return {post["id"]: niche for niche in niches() for post in niche.posts}


def live_room(draw: Random) -> Json:
    owner = {"uniqueId": f"live{draw.randrange(50)}"}
    room = {"ownerInfo": owner, "roomID": str(draw.getrandbits(60)), "title": "Chatting"}
    return {"CategoryType": 120, "containerType": 2, "desc": "", "id": "", "liveRoomInfo": room}


def _post(number: int, code: int, niche: str, draw: Random) -> Json:
    key, tags = str(_FIRST_ID + number), [niche, *draw.sample(("fyp", "viral", "foryou"), draw.randrange(3))]
    post: Json = {
        "CategoryType": code,
        "author": {"uniqueId": f"{niche}.{draw.randrange(CHANNELS_A_NICHE)}", "relation": 0},
        "challenges": [{"title": tag} for tag in tags],
        "desc": f"{draw.choice(_OPENINGS)} {niche} " + " ".join(f"#{tag}" for tag in tags),
        "digged": False,
        "id": key,
        "video": {"duration": draw.randrange(8, 90), "playAddr": f"https://video.example/{key}?tk=signed"},
    }
    if draw.random() < PHOTO_SHARE:  # in either of its two forms
        post["video"] = {"duration": 0}
        if draw.random() < 0.5:
            post["imagePost"] = {"images": [{"imageURL": {"urlList": [f"https://image.example/{key}"]}}]}
    return post


def _ad(number: int, goods: str) -> Json:
    """Some carry a niche's hashtag, or a category, which must not tempt a habit."""
    key, niche = str(_FIRST_ID + number), niches()[number % len(niches())]
    reasons = [
        {"info_type": 2, "orientation_text": "Your age range: %s", "orientation_item": "25-34"},
        {"info_type": 3, "orientation_text": "Your approximate location", "orientation_item": ""},
    ]
    return {
        "CategoryType": niche.code if number % 10 == 0 else 0,
        "ad_info": {
            "about_this_ad_info": {"about_this_ad_items": [{"orientation_info": reasons}]},
            "log_extra": "signed-for-this-visitor",
        },
        "author": {"uniqueId": f"{goods.replace(' ', '')}.shop", "relation": 0},
        "desc": f"Try our {goods} #{niche.name}",
        "id": key,
        "isAd": True,
        "textExtra": [{"hashtagName": niche.name}],
        "video": {"duration": 29_035, "playAddr": f"https://video.example/{key}?tk=signed"},  # milliseconds
    }
