"""What a volunteer does on YouTube, and which cards of the home page their browser reads."""

from __future__ import annotations

from xray_core import Cards, Directions, Item
from xray_youtube import ids

_SITE = "https://www.youtube.com"
_VIDEOS = Cards(
    "ytd-rich-item-renderer:not(:has(ytd-ad-slot-renderer, ad-badge-view-model))",
    link='a[href*="/watch?"], a[href*="/shorts/"]',
    title="#video-title, h3",
    attributes={"channel": 'ytd-channel-name #text, yt-content-metadata-view-model a[href^="/@"]'},
)


def directions(seconds: float) -> Directions:
    def step(item: Item) -> tuple[str, str]:
        return f"Watch “{item.title or item.id}” for {seconds:g} seconds", f"{_SITE}/watch?v={item.id}"

    return Directions(step=step, page=f"{_SITE}/", cards=[_VIDEOS], keep=["v"], identify=ids.video_in_path)
