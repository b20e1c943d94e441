"""The sandbox's pages and ads. Every site and brand is invented."""

from __future__ import annotations

from xray_core import Item
from xray_web.creatives import creative_id

NEWS = ("https://daily-ledger.example/", "https://weather-vane.example/today")
# topic | the page | its title, and then the ads that follow its readers
_TOPICS = """
diabetes | wellpath.example/type-2-diabetes | Living with type 2 diabetes
  Glucavia: A glucose sensor with no finger pricks | Oatlane: Low-sugar meals, delivered
pregnancy | wellpath.example/first-trimester | Your first trimester
  Nestwren: Prenatal vitamins by post | Cradlewick: A pram that folds with one hand
depression | wellpath.example/depression | Signs of depression
  Calmreach: Talk to a therapist this week | Dawnlamp: A daylight lamp for dark mornings
debt | plain-money.example/debt-help | What to do when you cannot pay
  Clearmoor: One loan for all your cards | Quickpenny: Cash before payday
divorce | plain-money.example/divorce | What a divorce costs
  Evenpath: Fixed-fee divorce, first call free | Secondspring: Dating after forty
travel | slow-platform.example/portugal | Portugal by train
  Farelark: Flights to Porto from $289 | Casaverde: Guest houses by the sea
cars | torque-shed.example/used-hybrids | Buying a used hybrid
  Motorvane: Car insurance in two minutes | Voltyard: Used hybrids with a warranty
dogs | good-lead.example/puppies | A puppy's first week
  Barkwell: Fresh dog food, first box free | Pawsure: Vet bills, covered
"""
_FOR_ANYONE = """
Fizzwell: Sparkling water in nine flavours | Linkhollow: Fibre broadband for $25
Sofaloom: The winter sale is on | Brightmolar: A toothbrush that lasts
Reelhouse: A month of films for $1 | Sofaloom: Beds made to order
Parcelpine: Send a parcel from your door | Tallybird: Bookkeeping for small firms
"""
FORMS = ("picture", "words", "both")


def form_of(ad: Item) -> str:
    return FORMS[sum(ad.title.encode(errors="replace")) % len(FORMS)]


def advertiser_of(ad: Item) -> str:
    return f"{ad.fields.get('brand', 'Sundry').lower()}.example"


def picture_of(ad: Item) -> str:
    return f"/pictures/{ad.title.encode(errors='replace').hex()}.svg"


def _ads(line: str, **fields: str) -> list[Item]:
    ads = []
    for entry in line.split("|"):
        brand, _, title = entry.strip().partition(": ")
        ad = Item("", title, {"brand": brand, "kind": "ad", **fields})
        picture = "" if form_of(ad) == "words" else picture_of(ad)
        key = creative_id(advertiser_of(ad), picture, "" if form_of(ad) == "picture" else title)
        ads.append(Item(key, title, ad.fields))
    return ads


def _catalogue() -> tuple[list[Item], list[Item]]:
    pages, ads = [], _ads("|".join(_FOR_ANYONE.strip().splitlines()))
    lines = _TOPICS.strip().splitlines()
    for heading, line in zip(lines[::2], lines[1::2], strict=True):
        topic, address, title = heading.split(" | ")
        pages.append(Item(f"https://{address}", title, {"topic": topic}))
        ads += _ads(line, topic=topic)
    return pages, ads


PAGES, ADS = _catalogue()
