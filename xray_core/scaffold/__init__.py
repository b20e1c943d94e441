"""Write the files that a new adapter starts from."""

from __future__ import annotations

import re
import shutil
from importlib.resources import files
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.writing import write_text
from xray_core.plugins.discovery import installed
from xray_core.version import __version__

LONGEST_NAME = 24

_PLACES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "init.py": "src/xray_@NAME@/__init__.py",
    "plugin.py": "src/xray_@NAME@/plugin.py",
    "sandbox.py": "src/xray_@NAME@/sandbox.py",
    "test.py": "tests/test_@NAME@.py",
    "home.html": "tests/pages/home.html",
}


def write_plugin(name: str, parent: Path) -> Path:
    """Write the distribution `xray_NAME` into `parent`, whole or not at all."""
    _check_name(name)
    folder = parent / f"xray_{name}"
    _require_room(folder, "name or --out folder")
    if name in ("core", *installed()):
        raise XRayError(f"The name {name} is taken by an installed part of XRay. Choose another name.")
    words = {
        "NAME": name,
        "TITLE": name.replace("_", " ").title(),
        "DASHED": name.replace("_", "-"),
        "CORE": __version__,
    }

    def filled(text: str) -> str:
        return re.sub(r"@([A-Z]+)@", lambda found: words[found[1]], text)

    try:
        for template, place in _PLACES.items():
            text = files(__name__).joinpath(f"template/{template}.tmpl").read_text("utf-8")
            write_text(folder / filled(place), filled(text))
        write_text(folder / f"src/xray_{name}/py.typed", "")
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return folder


def write_recipe(path: Path) -> None:
    _require_room(path, "file name")
    write_text(path, files("xray_core").joinpath("site/example.toml").read_text("utf-8"))


def _check_name(name: str) -> None:
    """The name must do for a service, a module, a distribution and a host."""
    words = re.findall(r"[a-z0-9]+", name.lower().removeprefix("xray_").removeprefix("xray-"))
    tidy = "_".join(words).lstrip("0123456789_")[:LONGEST_NAME].rstrip("_")
    if name != tidy or not name:
        raise XRayError(
            f"{name[:60]!r} cannot name a plugin. Use up to {LONGEST_NAME} of a-z, 0-9 and _, starting with "
            f"a letter and with no xray_ in front, such as {tidy or 'myshop'}."
        )


def _require_room(path: Path, choice: str) -> None:
    if path.exists() or path.is_symlink():
        raise XRayError(f"{path} exists already, and was left untouched. Choose another {choice}.")
