"""A shop's own robot check. The core knows those of the large firewalls."""

from __future__ import annotations

from selectolax.lexbor import LexborHTMLParser

from xray_shop.reader.layout import Layout
from xray_shop.reader.words import any_of

LONGEST = 1200  # characters on a page that is nothing but a check
_ASKS = any_of(
    r"(not|you) a (ro)?bot|(you are|you're|are you) (a )?human|(type|enter) the characters|unusual traffic"
    r"|robot check|kein roboter|pas un robot|no eres un robot|non sei un robot|não é um robô|не робот"
)
_PUZZLE = "form[action*=captcha i], img[src*=captcha i]"


def is_robot_check(dom: LexborHTMLParser) -> bool:
    """For a page on which no product was found. A newsletter's form has a puzzle too, so it must be bare."""
    text = " ".join(Layout(dom).text.lower().replace("’", "'").split())
    return len(text) < LONGEST and bool(_ASKS.search(text) or dom.css_first(_PUZZLE))
