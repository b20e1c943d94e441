"""The site's own list of an account's inputs: look an input up in it, or take one out."""

from __future__ import annotations

from selectolax.lexbor import LexborNode

from xray_core import Account, InputFailed, Item, XRayError
from xray_core.site.browsing import open_page
from xray_core.site.keys import PARSER_ONLY
from xray_core.site.pressing import press
from xray_core.site.reading import Entry, Sheet, Unmatched, unmatched
from xray_core.site.recipe import History, Recipe


class Listing:
    """The history page, as it is now."""

    def __init__(self, recipe: Recipe, history: History, account: Account) -> None:
        self._recipe, self._history, self._account = recipe, history, account
        drawn = ", ".join(filter(None, (history.entry, history.empty)))
        self._page = open_page(recipe, account, history.page, wait_for="" if PARSER_ONLY in drawn else drawn)
        if (status := self._page.status) >= 400:
            raise InputFailed(f"The recipe's history.page ({history.page}) answered with status {status}.")
        try:
            self._entries = Sheet(recipe, self._page).entries(history)
        except Unmatched as error:
            raise InputFailed(str(error)) from error

    def of(self, item: Item) -> list[Entry]:
        name = item.id.casefold() if self._recipe.inputs_are_words else item.id
        return [entry for entry in self._entries if entry.name == name]

    def without(self, item: Item) -> Listing:
        """Press the button of the input's first entry, and look again."""
        own = self.of(item)
        self._press(own[0].node)
        after = Listing(self._recipe, self._history, self._account)
        if lost := sorted(self._names() - after._names() - {own[0].name}):
            raise XRayError(
                f"The recipe's history.remove took {lost[0]} out of {self._account.name} along with "
                f"{item.id}, so this study no longer says what that account holds. Correct the recipe, "
                "and start a new study."
            )
        if len(after.of(item)) >= len(own):
            raise InputFailed(f"It is still on {self._history.page} after history.remove was pressed.")
        return after

    def _names(self) -> set[str]:
        return {entry.name for entry in self._entries}

    def _press(self, entry: LexborNode) -> None:
        if (button := entry.css_first(self._history.remove)) is None:
            raise InputFailed(unmatched("history.remove", self._history.remove, "in the input's entry"))
        key = f"history.remove ({self._history.remove})"
        if not press(self._recipe, self._account, self._page, button, key):
            raise InputFailed(f"The recipe's {key} is not visible in the input's entry.")
