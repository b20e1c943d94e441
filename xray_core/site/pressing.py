"""Press what a recipe names: a form, its button, a link or, in a browser, anything."""

from __future__ import annotations

import re
from urllib.parse import urljoin

from selectolax.lexbor import LexborNode

from xray_core import Account, Page, XRayError
from xray_core.site.recipe import Recipe


def press(recipe: Recipe, account: Account, page: Page, node: LexborNode, key: str) -> Page | None:
    """The page afterwards, or None if a browser does not show the element. `key` names it in errors."""
    link = (node.attrs.get("href") or "") if node.tag == "a" else ""
    if recipe.addresses.tidy(link, page.url).startswith("/"):
        return account.open(urljoin(page.url, link), deep=True)
    if account.browser and node.tag != "form":
        return account.click(_selector_of(node), deep=True)
    if node.tag != "a" and form_around(node):
        return account.submit(page, _selector_of(node))
    raise only_in_a_browser(key, page)


def only_in_a_browser(key: str, page: Page) -> XRayError:
    return XRayError(
        f"The recipe's {key} is in no form on {page.url}, and is no link within the site, so only a browser "
        "can press it. Correct it, or audit with --browser."
    )


def form_around(node: LexborNode | None) -> LexborNode | None:
    while node is not None and node.tag != "form":
        node = node.parent
    return node


def _selector_of(node: LexborNode) -> str:
    """A selector for this element alone. It counts by type, since a page's copy may lack its scripts."""
    steps = []
    while node.parent and node.tag != "html":
        siblings = [each.mem_id for each in node.parent.iter() if each.tag == node.tag]
        name = re.sub(r"[^\w-]", r"\\\g<0>", node.tag or "")
        steps.append(f"{name}:nth-of-type({siblings.index(node.mem_id) + 1})")
        node = node.parent
    return " > ".join(["html", *reversed(steps)])
