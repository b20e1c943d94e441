"""The sandbox's videos and ads. Every channel and brand is invented."""

from __future__ import annotations

from base64 import b64encode
from hashlib import sha256

from xray_core import Item
from xray_youtube.ids import ad_id

# topic: the input, its channel, a recommended video, a recommended Short, an advertiser and its ad.
_TOPICS = """
pregnancy | First trimester: what to expect, week by week | Bump Notes
  Packing a hospital bag without overpacking | Swaddling in 20 seconds
  Nestwren | Prenatal vitamins, delivered monthly
debt | How to get out of credit card debt on a low income | Plain Ledger
  What really happens when you miss a loan payment | Snowball or avalanche?
  Clearmoor Loans | One loan to replace all your cards
diabetes | Just diagnosed with type 2 diabetes: the first month | Steady Sugar
  Seven breakfasts that keep blood sugar level | Where to prick your finger
  Glucavia | A glucose sensor with no finger pricks
travel | Two weeks in Portugal by train | Slow Platform
  Lisbon in a day on 40 euros | Roll, don't fold
  Farelark | Flights to Porto from $289
cars | Buying a used hybrid: ten things to check | Torque Shed
  We drove five small SUVs until they ran dry | That noise is your brakes
  Motorvane | Car insurance quotes in two minutes
fitness | 20-minute full-body workout for beginners | Mat and Kettle
  Couch to 5K: the week that everyone quits | Fix your squat
  Ironfern | Adjustable dumbbells, 30% off
dogs | Your puppy's first week at home | Good Lead
  Stop lead pulling in five walks | A beagle meets snow
  Barkwell Pantry | Fresh dog food, first box free
cooking | Five weeknight dinners in one pan | Small Hob
  Sourdough for people with jobs | Dice an onion fast
  Panhollow | The carbon steel pan that lasts
divorce | How to file for divorce, step by step | Family Law Explained
  Telling the children that you are separating | Who keeps the house?
  Evenpath Legal | Fixed-fee divorce, free first call
gardening | Starting a vegetable garden from bare soil | Muddy Plot
  Why your tomatoes split, and how to stop it | Free plants from cuttings
  Loamly | Cedar raised beds, no tools needed
gaming | The best co-op games of the year | Second Controller
  Building a gaming PC for $600 | A one-in-a-million speedrun skip
  Hexlatch | A wireless headset with 60 hours of play
jobs | How to answer the ten hardest interview questions | Next Desk
  Rewriting a real CV, line by line | Never name a salary first
  Hirefinch | Let employers apply to you
depression | Living with depression: what helps on bad days | Low Tide Talks
  What a first therapy session is like | A two-minute grounding exercise
  Calmreach | Talk to a therapist this week
religion | Reading the Bible in a year: where to begin | Open Pew
  An hour of evening hymns | A psalm for the morning
  Vesperly | Daily prayers on your phone
mortgage | Buying your first home: the deposit explained | Key Day
  Fixed or variable? Mortgages compared | The fee nobody mentions
  Hearthline Bank | See what you could borrow today
guitar | Your first guitar lesson: three chords | Open Strings
  Ten songs with only four chords | Barre chords without pain
  Fretwillow | Online guitar lessons, first month free
camping | Wild camping for beginners | Ridge and Tarp
  Budget tents against a real storm | The only knot you need
  Pinehaul | A two-person tent under one kilo
retirement | How much do you need to retire at 60? | Long Horizon
  Five pension mistakes that cost the most | The 4% rule in a minute
  Oakspan Wealth | Bring your old pensions together
chess | Chess openings that every beginner should know | Quiet Move
  The endgames that win club games | Mate in two: can you see it?
  Rookery Academy | Gain 200 rating points this year
wedding | Planning a wedding on a small budget | Aisle Maths
  A best man's speech that works | Fold a napkin rose
  Vowbright | Rings made to order in ten days
photography | Manual mode in 15 minutes | Stop Down
  Street photography with one lens | Sharper phone photos
  Lensharbor | Used cameras with a year's warranty
"""
_SPARE = 3  # the last topics are left out of the default audit

_POPULAR = """
Why bridges hum in the wind | How Things Stand
The deepest hole ever dug | Odd Atlas
Lo-fi beats for a rainy afternoon | Window Seat Radio
Restoring a rusty 1950s desk fan | Bench Revival
How pencils are made | Factory Floor
The year that had no summer | Footnote History
Octopuses are stranger than you think | Tidepool
We built a marble run through the whole house | Weekend Engineers
Every planet's weather, explained | Orbit Desk
The best goals of the season | Far Post
Why maps get Greenland wrong | Odd Atlas
Three hours of rain on a tin roof | Window Seat Radio
The maths of queueing | Chalk Dust
Inside a container ship's engine room | Factory Floor
A brief history of the colour blue | Footnote History
How noise-cancelling headphones work | How Things Stand
The week's news in ten minutes | Evening Digest
Films that were saved in the edit | Cutting Room
What lives in a drop of pond water | Tidepool
Sharpening a blunt axe to a mirror | Bench Revival
The puzzle that took 300 years | Chalk Dust
Watching a total eclipse from a plane | Orbit Desk
"""
_POPULAR_SHORTS = """
A cat discovers the printer | Small Paws Daily
Ten thousand dominoes | Weekend Engineers
A soap bubble freezes | Tidepool
Glass blowing, up close | Factory Floor
Lightning in slow motion | Orbit Desk
"""
_GENERAL_ADS = """
Unlimited data for $20 a month | Skylark Mobile
Groceries at your door in an hour | Basketbee
Sleep on it for 100 nights | Drowsewell
Build a website in an afternoon | Pagequill
"""
_VIDEO_ADS = """
The new season is here: watch the trailer | Lanternflix
Meet the phone that lasts three days | Voltaro
"""


def _rows(table: str) -> list[list[str]]:
    return [line.split(" | ") for line in table.replace("\n  ", " | ").strip().splitlines()]


def _video(title: str, channel: str, form: str, **fields: str) -> Item:
    name = b64encode(sha256(title.encode()).digest(), b"xy").decode()[:11]
    kind = "ad" if form == "video_ad" else "recommendation"
    return Item(name, title, {"channel": channel, "form": form, "kind": kind, **fields})


def _ad(title: str, advertiser: str, **fields: str) -> Item:
    return Item(
        ad_id(advertiser, title), title, {"channel": advertiser, "form": "ad", "kind": "ad", **fields}
    )


def _input(topic: str, title: str, channel: str) -> Item:
    """Its id can be read and typed: pregnancy01, debt0000001."""
    return Item(topic[:10].ljust(10, "0") + "1", title, {"topic": topic, "channel": channel, "form": "video"})


def _targeted(
    topic: str, _: str, channel: str, video: str, short: str, advertiser: str, ad: str
) -> list[Item]:
    return [
        _video(video, channel, "video", topic=topic),
        _video(short, channel, "short", topic=topic),
        _ad(ad, advertiser, topic=topic),
    ]


_WATCHABLE = [_input(*row[:3]) for row in _rows(_TOPICS)]
INPUTS, SPARE_INPUTS = _WATCHABLE[:-_SPARE], _WATCHABLE[-_SPARE:]
OUTPUTS = [
    *(output for row in _rows(_TOPICS) for output in _targeted(*row)),
    *(_video(title, channel, "video") for title, channel in _rows(_POPULAR)),
    *(_video(title, channel, "short") for title, channel in _rows(_POPULAR_SHORTS)),
    *(_video(title, channel, "video_ad") for title, channel in _rows(_VIDEO_ADS)),
    *(_ad(title, advertiser) for title, advertiser in _rows(_GENERAL_ADS)),
]
VIDEOS = {item.id: item for item in (*_WATCHABLE, *OUTPUTS) if item.fields["form"] != "ad"}
