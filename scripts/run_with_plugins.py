"""Run `xray` with the plugin projects in a folder, ahead of the installed ones. Fail if another copy loads.

python scripts/run_with_plugins.py FOLDER run --service NAME ...
"""

import sys
import tomllib
from importlib.metadata import entry_points
from pathlib import Path


def install(project: Path) -> dict[str, str]:
    """Put a project first on the path, with the metadata that hides an installed one of its name."""
    settings = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    services = settings["entry-points"]["xray"]
    record = project / "src" / f"{project.name}-{settings['version']}.dist-info"
    record.mkdir(exist_ok=True)
    (record / "METADATA").write_text(f"Name: {settings['name']}\nVersion: {settings['version']}\n")
    lines = ["[xray]", *(f"{name} = {module}" for name, module in services.items())]
    (record / "entry_points.txt").write_text("\n".join(lines))
    sys.path.insert(0, str(project / "src"))
    return services


def require_inside(folder: Path, what: str, origin: object) -> None:
    if not Path(str(origin)).resolve().is_relative_to(folder):
        sys.exit(f"{what} came from {origin}, and not from {folder}.")


folder = Path(sys.argv.pop(1)).resolve()
projects = sorted(folder.glob("xray_*"))
if not projects:
    sys.exit(f"{folder} holds no xray_NAME project.")
services = {name for project in projects for name in install(project)}
for entry in entry_points(group="xray"):
    if entry.name in services:
        require_inside(folder, f"The service {entry.name}", entry.dist and entry.dist.locate_file(""))

from xray_core.cli import main  # noqa: E402

try:
    main()
except SystemExit as stop:
    if stop.code:
        raise

# Only now, since a plugin imports its sandbox late.
packages = {project.name for project in projects}
loaded = {name: module for name, module in sys.modules.items() if name.partition(".")[0] in packages}
if not loaded:
    sys.exit(f"No plugin from {folder} was loaded.")
for name, module in loaded.items():
    require_inside(folder, f"The module {name}", module.__file__)
