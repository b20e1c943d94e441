"""What one of a page's two layers, its JSON or its rendered elements, shows."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

from xray_core import Output
from xray_youtube import ids

# "other" is a page of the site on which nothing is chosen for the account, such as a channel's.
Surface = Literal["home", "watch", "search", "history", "other", ""]


@dataclass(kw_only=True)
class View:
    surface: Surface = ""
    outputs: list[Output] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)  # videos that the feed links to outside any known card
    says_empty: bool = False  # the site has a message in place of a feed
    video: str = ""
    title: str = ""
    refusal: str = ""  # why the player does not play
    blocked: bool = False  # the refusal is about the visitor, not the video

    @property
    def organic(self) -> list[str]:
        return [output.id for output in self.outputs if output.kind != "ad"]

    @property
    def organic_kind(self) -> Literal["recommendation", "search_result"]:
        return "search_result" if self.surface == "search" else "recommendation"


def ad_attributes(advertiser: str) -> dict[str, str]:
    """Some ads name their advertiser by an address, whose path differs from ad to ad."""
    site = re.match(r"(?i)(?:https?://|www\.)\S+$|[\w-]+(?:\.[\w-]+)+/\S*$", advertiser)
    host = ids.split(advertiser if "://" in advertiser else f"//{advertiser}").hostname if site else None
    return {"advertiser": host.removeprefix("www.") if host else advertiser}
