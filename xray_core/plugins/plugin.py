"""One service with its options, and the calls to its hooks."""

from __future__ import annotations

import platform
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from xray_core.errors import XRayError
from xray_core.files.pages.saved import check_page
from xray_core.files.text import read_text
from xray_core.model import Item, OptionValue, Page, Reading, Service
from xray_core.plugins.directions import Directions
from xray_core.plugins.discovery import broken_plugin, load_hooks
from xray_core.plugins.on_screen import with_screen, without_screen
from xray_core.plugins.options import no_such_option, settle_options
from xray_core.plugins.robot_checks import unless_robot_check
from xray_core.version import __version__


class Plugin:
    """One installed service with its options settled. A composed service gets its parts as these."""

    def __init__(self, name: str, given: Mapping[str, OptionValue], within: Sequence[str] = ()) -> None:
        if name in within:
            raise XRayError(f"The service {name} cannot be a part of itself. Choose another service.")
        self.name = name
        self._hooks, self._version = load_hooks(name)
        self._options: dict[str, OptionValue] = {}
        self._parts: dict[str, Plugin] = {}
        declared = self._describe().options
        own = {key: value for key, value in given.items() if "." not in key}
        self._options = settle_options(name, declared, own)
        self._given = {key: self._options[key] for key in own}
        self.service = self._describe()
        for role, part in self.service.parts.items():
            theirs = {k.removeprefix(f"{role}."): v for k, v in given.items() if k.startswith(f"{role}.")}
            self._parts[role] = Plugin(part.service, theirs, (*within, name))
            self._given |= {f"{role}.{key}": value for key, value in self._parts[role]._given.items()}
        for key in given.keys() - self._given.keys():
            raise no_such_option(name, key, declared)
        if self._parts:
            self.service = self._describe()

    def parse_dom(self, page: Page) -> Reading:
        """Read a page. A parser's crash makes it `unrecognised`, so that the page is still kept."""
        if page.part in self._parts:
            return self._parts[page.part].parse_dom(page)
        try:
            check_page(page.body, page.url or "The page")
            reading = call_parser(self, page)
        except XRayError as error:
            return Reading("unrecognised", note=str(error))
        except MemoryError:
            raise
        except Exception as error:
            return Reading("unrecognised", note=f"The {self.name} parser failed with {error!r}.")
        if not isinstance(reading, Reading):
            return Reading("unrecognised", note=f"The {self.name} parser did not return a Reading.")
        reading = unless_robot_check(page, reading)
        if page.status >= 400 and reading.state in ("ok", "empty", "unrecognised"):
            note = f"The site answered with status {page.status}."
            subject = reading.subject if self.service.pages_stand_alone else None
            return Reading("unavailable", subject=subject, note=note)
        return reading

    def parse_input(self, row: Mapping[str, str]) -> Item:
        """Turn a row into an input. Without the hook, the id is what the person wrote."""
        item: Item | None = self._call("parse_input", row=row)
        fields = {key: value for key, value in row.items() if key not in ("input", "title")}
        return item or Item(row["input"], row.get("title", ""), fields)

    def read_inputs(self, path: Path) -> Sequence[Item] | None:
        """Read a file of the service's own kind, or return None."""
        items: Sequence[Item] | None = self._call("read_inputs", path=path)
        return items

    def directions(self) -> Directions | None:
        """How a person uses the service by hand, if the plugin says."""
        directions: Directions | None = self._call("describe_directions")
        return directions

    def _call(self, hook: str, **arguments: Any) -> Any:
        return getattr(self._hooks, hook)(options=self._options, parts=self._parts, **arguments)

    def _describe(self) -> Service:
        try:
            service = self._call("describe_service")
        except XRayError:
            raise
        except Exception as error:
            raise broken_plugin(self.name, f"describe_service raised {error!r}") from error
        if not isinstance(service, Service):
            raise broken_plugin(self.name, "describe_service did not return a Service")
        return service


# The functions below are the core's own way into a Plugin, whose methods are public.


def call_hook(plugin: Plugin, hook: str, **arguments: Any) -> Any:
    return plugin._call(hook, **arguments)


def call_parser(plugin: Plugin, page: Page) -> Any:
    """The hook gets the page as the site sent it. Of a feed's page, only what came on screen counts."""
    page, screen = without_screen(page)
    reading = plugin._call("parse_dom", page=page, study_habits=screen.habits if screen else ())
    return screen.counted(reading) if screen and isinstance(reading, Reading) else reading


def redact(plugin: Plugin, page: Page) -> Page:
    try:
        check_page(page.body, "")
    except XRayError:  # too much for any parser, and so for the study
        return replace(page, body="")
    page, screen = without_screen(page)
    return with_screen(plugin._parts.get(page.part, plugin)._call("redact_page", page=page) or page, screen)


def implements(plugin: Plugin, hook: str) -> bool:
    return bool(getattr(plugin._hooks, hook).get_hookimpls())


def options_of(plugin: Plugin) -> dict[str, OptionValue]:
    return plugin._options


def given_options(plugin: Plugin) -> dict[str, OptionValue]:
    """The options that the person set, in the form that `Plugin` takes and a study keeps."""
    return plugin._given


def sides(plugin: Plugin) -> dict[str, Plugin]:
    """The plugins that talk to a site, by role. A plain service has one, whose role is empty."""
    return plugin._parts or {"": plugin}


def versions(plugin: Plugin) -> dict[str, str]:
    return {each.name: each._version for each in (plugin, *plugin._parts.values())}


def provenance(plugin: Plugin) -> dict[str, Any]:
    """The software and the settled options behind a run, for the study's record."""
    software = {"xray-core": __version__, **versions(plugin), "python": platform.python_version()}
    return {"versions": software, "options": {role: side._options for role, side in sides(plugin).items()}}


def from_command_line(
    name: str, typed: Mapping[str, str], kept: Mapping[str, OptionValue] | None = None
) -> Plugin:
    """Load a service with options as the person typed them, over those that a study has kept."""
    given: dict[str, OptionValue] = {**(kept or {}), **typed}
    outline = Plugin(name, {})
    _read_files(outline, typed, given, "")
    if outline.service.parts:
        outline = Plugin(name, {key: value for key, value in given.items() if "." not in key})
        for role, part in outline._parts.items():
            _read_files(part, typed, given, f"{role}.")
    return Plugin(name, given)


def _read_files(plugin: Plugin, typed: Mapping[str, str], given: dict[str, OptionValue], prefix: str) -> None:
    for option in plugin.service.options:
        if option.file and (path := typed.get(prefix + option.name)):
            given[prefix + option.name] = read_text(Path(path).expanduser())
