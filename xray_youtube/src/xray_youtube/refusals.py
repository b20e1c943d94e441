"""Tell a player that refuses the visitor from one that cannot play the video."""

from __future__ import annotations

import re

# A bot wall's wording follows the account's language, but it always links to this part of the help.
_BOT_WALL_HELP = "check-that-youre-signed-into-youtube"
_BOT_WALL = re.compile(r"\b(?:bot|robot|robô|бот|робот)\b", re.IGNORECASE)
_RATE_LIMIT = re.compile(r"try again later|rate.limit|too many requests", re.IGNORECASE)
_PLAYER_FAULT = re.compile(r"error occurred|went wrong|playback id", re.IGNORECASE)  # these say "later" too


def blocks_visitor(message: str, links: list[str]) -> bool:
    limited = _RATE_LIMIT.search(message) and not _PLAYER_FAULT.search(message)
    return bool(limited or _BOT_WALL.search(message)) or any(_BOT_WALL_HELP in link for link in links)
