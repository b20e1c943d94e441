"""What is public is promised for good. Add lines to public_surface.txt; never change or remove one."""

import dataclasses
import inspect
from pathlib import Path

from typer.main import get_command

import xray_core
import xray_core.testing
from xray_core.cli import app
from xray_core.plugins import hookspecs
from xray_core.plugins.plugin import Plugin
from xray_core.testing import audit

SERVICES = ("amazon", "assistant", "crossservice", "gmail", "shop", "site", "tiktok", "youtube")
MADE_BY_THE_CORE = {
    "Account",
    "Analysis",
    "Comparison",
    "Publication",
    "Verdict",
    "Plugin",
    "Request",
    "SandboxRun",
    "StudyWriter",
    "Visitor",
}
KEYED_BY_DATA = {"versions", "pages", "failed_attempts", "paused"}


def arguments(name, function):
    """A line for each argument, so that a new optional one only adds a line."""
    yield f"{name}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else position
        yield f"{name}({parameter.name}) {place}{'' if parameter.default is parameter.empty else ' optional'}"


def python_names(module):
    for name in module.__all__:
        value, full = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.isfunction(value):
            yield from arguments(full, value)
            continue
        yield full
        if not inspect.isclass(value):
            continue
        if name not in MADE_BY_THE_CORE and "__init__" in vars(value):
            yield from arguments(full, value.__init__)
        fields = (
            [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        )
        for member in {*vars(value), *inspect.get_annotations(value), *fields}:
            if inspect.isfunction(method := vars(value).get(member)) and not member.startswith(
                ("_", "test_")
            ):
                yield from arguments(f"{full}.{member}", method)
            elif not member.startswith(("_", "test_")):
                yield f"{full}.{member}"


def json_keys(value, path):
    if isinstance(value, list):
        for entry in value:
            yield from json_keys(entry, f"{path}[]")
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield f"{path}.{key}"
            if key not in KEYED_BY_DATA | {"alternatives"}:
                yield from json_keys(entry, f"{path}.{key}")


def surface():
    yield from python_names(xray_core)
    yield from python_names(xray_core.testing)
    for name, hook in vars(hookspecs).items():
        if hasattr(hook, "xray_spec") and inspect.isfunction(hook):
            yield from (f"hook {name}({argument})" for argument in inspect.signature(hook).parameters)
    for name, command in get_command(app).commands.items():
        yield f"xray {name}"
        for parameter in command.params:
            flags = [*parameter.opts, *parameter.secondary_opts]
            yield from (
                f"xray {name} {flag if flag.startswith('-') else parameter.metavar}" for flag in flags
            )
    for service in SERVICES:
        yield from (f"option {service} {option.name}" for option in Plugin(service, {}).service.options)
    yield from json_keys(audit("site", "--accounts", 16, "--rounds", 1, "--no-matching"), "json result")


def test_the_public_surface_is_the_pinned_one():
    pinned = set(Path(__file__).with_name("public_surface.txt").read_text().splitlines())
    found = set(surface())
    assert not pinned - found, "a promise is broken"
    assert not found - pinned, "pin these, if they are meant to be public"


if __name__ == "__main__":
    print(*sorted(set(surface())), sep="\n")
