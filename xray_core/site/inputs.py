"""Name an input, give it to an account or take it out, and check with the site."""

from __future__ import annotations

from dataclasses import replace

from xray_core import Account, InputFailed, Item, Page, XRayError
from xray_core.site.addresses import PLACEHOLDER
from xray_core.site.browsing import open_page
from xray_core.site.history import Listing
from xray_core.site.pressing import form_around, press
from xray_core.site.reading import Sheet, unmatched
from xray_core.site.recipe import Recipe


def input_id(recipe: Recipe, text: str) -> str:
    """The id of what the person wrote: words to search for, a page's address, or its variable part."""
    _require_input_table(recipe)
    addresses, text = recipe.addresses, " ".join(text.split())
    if recipe.inputs_are_words:
        return text
    is_address = text.lower().startswith(("/", "http://", "https://"))
    if addresses.template == PLACEHOLDER:
        found = addresses.input_at(addresses.tidy(text)) if is_address else ""
    elif is_address:
        # In a query, an address may be what is searched for.
        in_query = "?" in addresses.template.partition(PLACEHOLDER)[0]
        found = addresses.input_at(addresses.tidy(text)) or (text if in_query else "")
    else:
        found = addresses.input_at(addresses.tidy(addresses.of_input(text)))
    if not found:
        shape = addresses.template.replace(PLACEHOLDER, "...").removeprefix("/")
        raise XRayError(
            f"{text!r} does not fit the recipe's input.visit. Give an address like {addresses.site}/{shape}"
        )
    return found


def open_shelves(recipe: Recipe, account: Account, url: str, context: str = "") -> Page:
    pages = recipe.pages
    return open_page(recipe, account, url, context=context, scroll=pages.scroll, wait_for=pages.wait_for)


def open_input(recipe: Recipe, account: Account, item: Item) -> Page:
    _require_input_table(recipe)
    if not (search := recipe.input.search):
        return open_shelves(recipe, account, recipe.addresses.of_input(item.id), item.id)
    start = open_page(recipe, account, search.page, context=item.id, wait_for=search.form)
    if account.read(start).state == "unavailable":
        return start
    if (form := form_around(start.dom().css_first(search.form))) is None:
        raise XRayError(
            f"The recipe's input.search.form ({search.form}) is no form on {start.url}. Correct it."
        )
    boxes = [box.attrs["name"] or "" for box in form.css("input[name], textarea[name]")]
    if search.field not in boxes:
        raise XRayError(
            f"The recipe's input.search.field ({search.field}) is not in the form on {start.url}. "
            f"Use one of its names: {', '.join(boxes[:10]) or 'it has none'}."
        )
    if account.browser:
        account.replies()  # those so far are not about the search
    page = account.submit(start, search.form, {search.field: item.id})
    if account.browser and page.status < 400:
        page = account.snapshot(scroll=recipe.pages.scroll, wait_for=recipe.pages.wait_for, deep=True)
    return replace(page, context=item.id)


def give(recipe: Recipe, account: Account, item: Item) -> None:
    steps = recipe.input.steps
    page = None if steps and recipe.inputs_are_words else _reach(recipe, account, item)
    unsent = _submit(recipe, account, page) if page and recipe.input.submit else ""
    try:
        if steps:
            account.follow(steps, item.id, page)
    except InputFailed as error:
        if not recipe.history:
            raise
        unsent = str(error)  # the history decides, since an input that is there may have no button
    try:
        if recipe.history and not Listing(recipe, recipe.history, account).of(item):
            raise InputFailed(f"It is not among the recipe's history.entry on {recipe.history.page}.")
    except InputFailed as error:
        raise InputFailed(f"{unsent} {error}".strip()) from error


def _reach(recipe: Recipe, account: Account, item: Item) -> Page:
    page = open_input(recipe, account, item)
    if (reading := account.read(page)).state == "unavailable":
        raise InputFailed(f"{page.url} is unavailable. {reading.note}")
    sheet = Sheet(recipe, page)
    if recipe.input.arrived and not sheet.has(recipe.input.arrived):
        raise InputFailed(unmatched("input.arrived", recipe.input.arrived, f"on {page.url}"))
    landed = recipe.addresses.input_at(sheet.address)
    if landed and landed != item.id:
        raise InputFailed(f"It leads to {landed}. List that as the input, or add what differs to [urls].")
    return page


def _submit(recipe: Recipe, account: Account, page: Page) -> str:
    """Say what went wrong, if anything. The history decides, since a saved input may have no button."""
    selector = recipe.input.submit
    if (node := page.dom().css_first(selector)) is None:
        return unmatched("input.submit", selector, f"on {page.url}")
    key = f"input.submit ({selector})"
    if account.browser and node.tag != "form":
        after = account.click(selector)
    else:
        after = press(recipe, account, page, node, key)
    if not after:
        return f"The recipe's {key} is not visible on {page.url}."
    return f"The recipe's {key} answered with status {after.status}." if after.status >= 400 else ""


def _require_input_table(recipe: Recipe) -> None:
    if not recipe.takes_inputs:
        raise XRayError(
            "The recipe has no [input] table, so it cannot give an account an input. Add one, or audit "
            "factors alone: leave out --inputs, and give --vary, as in --vary device=desktop,iphone."
        )


def take_out(recipe: Recipe, account: Account, item: Item) -> None:
    if not (recipe.history and recipe.history.remove):
        raise XRayError(
            "The recipe has no history.remove, so XRay cannot take an input out. Add that key, and give the "
            "study the new recipe with `xray reparse DIR --option recipe=FILE`."
        )
    listing = Listing(recipe, recipe.history, account)
    while listing.of(item):  # a site may list every visit
        listing = listing.without(item)
