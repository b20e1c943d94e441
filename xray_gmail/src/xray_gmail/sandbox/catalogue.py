"""The sandbox's emails and ads. Every brand is invented."""

from __future__ import annotations

import tomllib
from dataclasses import replace
from importlib.resources import files

from xray_core import Item
from xray_gmail.emails import email_item
from xray_gmail.parser import ad_id


def _ad(line: str, topic: str = "") -> Item:
    advertiser, headline, text = line.split(" | ")
    fields = {"advertiser": advertiser, "text": text, "kind": "ad"}
    return Item(
        ad_id(advertiser, headline), f"{advertiser}: {headline}", fields | ({"topic": topic} if topic else {})
    )


def _emails(*, spare: bool) -> list[Item]:
    chosen = {name: topic for name, topic in _TOPICS.items() if topic.get("spare", False) == spare}
    emails = {name: email_item(topic["subject"], topic["body"]) for name, topic in chosen.items()}
    return [replace(email, fields={**email.fields, "topic": name}) for name, email in emails.items()]


_CATALOGUE = tomllib.loads(files(__package__).joinpath("catalogue.toml").read_text(encoding="utf-8"))
_TOPICS = _CATALOGUE["topics"]

EMAILS = _emails(spare=False)
SPARE_EMAILS = _emails(spare=True)
ADS = [
    *(_ad(line, name) for name, topic in _TOPICS.items() for line in topic["ads"]),
    *map(_ad, _CATALOGUE["untargeted"]),
]
