"""A parser may name topics after a study's habits, so an added habit changes how the earlier pages read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from xray_core.model import Page, Reading
from xray_core.plugins.on_screen import with_screen, without_screen
from xray_core.plugins.plugin import Plugin
from xray_core.progress import Progress
from xray_core.study.store import Study
from xray_core.study.visits import reread


def take_in_habits(study: Study, plugin: Plugin, progress: Progress) -> None:
    """Left as they were, those pages would make its topic seem to rise from nothing, and another to fall."""
    habits, pages = list(study.inputs()), study.value("SELECT count(*) FROM pages")
    has_grown = pages and study.setting("habits_taken_in") != habits
    with study.transaction():
        study.set("habits", True)
        study.set("habits_taken_in", habits)
        study.set("output_noun", plugin.service.output_noun)
        if has_grown:
            with progress.step("Reading the stored pages again, for the new habits", pages) as advance:
                reread(study, parser_of(study, plugin), lambda: advance(1))


def parser_of(study: Study, plugin: Plugin) -> Callable[[Page], Reading]:
    """For stored pages. It knows the habits of the latest run, where a page records those of its own day."""
    taken_in = study.setting("habits_taken_in", [])
    habits = [item for key, item in study.inputs().items() if key in taken_in]

    def parse(page: Page) -> Reading:
        as_sent, screen = without_screen(page)
        return plugin.parse_dom(with_screen(as_sent, replace(screen, habits=habits)) if screen else page)

    return parse if habits else plugin.parse_dom
