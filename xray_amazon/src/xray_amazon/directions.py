"""What a volunteer does on Amazon, and which cards of the home page their browser reads."""

from __future__ import annotations

from xray_amazon.asins import linked_asin
from xray_core import Cards, Directions, Item

# The menus name the person, and the strip is their own history.
_OFFERED = (
    ":not(:is(#navbar, #navbar-main, #navFooter, #nav-flyout-ewc, .rvi-container, "
    "[data-card-metrics-id*=p13n-rvi], [cel_widget_id*=p13n-rvi]) *)"
)
_TITLE = ".a-truncate-full, img[alt]"


def directions(marketplace: str, action: str) -> Directions:
    site = f"https://www.{marketplace}"

    def step(item: Item) -> tuple[str, str]:
        words = "Open “{}”" if action == "view" else "Put “{}” on your wish list"
        return words.format(item.title or item.id), f"{site}/dp/{item.id}"

    return Directions(
        step=step,
        page=f"{site}/",
        cards=[
            Cards(f'a[href*="/sspa/click"]{_OFFERED}', "ad", title=_TITLE),
            Cards(
                f'a:is([href*="/dp/"], [href*="/gp/product/"]):not([href*="//aax"]){_OFFERED}', title=_TITLE
            ),
        ],
        # All that follows the product's number is tracking, and holds the session's.
        trim=[r"^/[^/]+(?=/dp/)", r"(?<=/[B\d][\dA-Z]{9})\b.*"],
        redirects=["url"],
        identify=linked_asin,
    )
