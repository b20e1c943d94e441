"""One visit: every product's page, and then the basket if the person asks for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from xray_core import Account, Page, TryAgain
from xray_shop.baskets import add_to_basket, basket_link, button_for
from xray_shop.links import NO_SITE, asked_for, shop_of, site_of, stand_in

NO_ANSWER = "<!-- The site did not answer. -->"  # is kept in place of the page
SILENCES = 2  # in a row, after which a shop's other links are not waited for


def visit(account: Account, links: Sequence[str], portion: slice) -> Iterator[Page]:
    wanted, basket = [link for link in links if link not in account.left_out], basket_link(account.options)
    due = [*links[portion], *[basket] * bool(basket and portion.stop is None)]
    silences: Counter[str] = Counter()
    fault, answered = None, False
    for link in (link for link in due if link not in account.left_out):
        page, shop = Page(link, NO_ANSWER), shop_of(link)
        if silences[shop] < SILENCES:
            try:
                page = _filled_basket(account, link, wanted) if link == basket else open_link(account, link)
                silences[shop], answered = 0, True
            except TryAgain as error:
                if error.reason not in ("network", "unavailable"):
                    raise
                fault = error
                silences[shop] += 1
        yield page
    if fault and not answered and all(silences[shop_of(link)] for link in wanted):
        raise fault


def open_link(account: Account, link: str) -> Page:
    in_sandbox = account.site not in (NO_SITE, site_of(account.options))
    address, accept = stand_in(link) if in_sandbox else link, account.options["accept"]
    page = account.open(address)
    if account.answer_consent(page, "" if accept == "none" else accept):
        page = account.open(address)  # the price may have been drawn before the answer
    return asked_for(page, link)


def _filled_basket(account: Account, basket: str, links: Sequence[str]) -> Page:
    """Only an empty basket is filled, and always with the same product, so that all hold the same."""
    page = open_link(account, basket)
    first = next((link for link in links if shop_of(link) == shop_of(basket)), "")
    if page.status >= 400 or account.read(page).outputs or not first:
        return page
    product = open_link(account, first)
    if account.read(product).state == "ok" and (button := button_for(product)):
        add_to_basket(account, product, button)
    return open_link(account, basket)
