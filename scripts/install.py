"""Make .venv with the core and every plugin, editable. With an argument, add that extra of the core."""

import os
import subprocess
import sys
import tomllib
from hashlib import sha256
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def works(*command):
    try:
        return not subprocess.run(command, capture_output=True).returncode
    except OSError:
        return False


def run(*command):
    if status := subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(status)


def install(extra=""):
    # Nothing to do unless a pyproject.toml has changed, or the folder has moved.
    settings = [ROOT / "pyproject.toml", *sorted(ROOT.glob("xray_*/pyproject.toml"))]
    wanted = sha256(bytes(ROOT) + b"".join(path.read_bytes() for path in settings)).hexdigest()
    stamp = VENV / f"installed-{extra}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing XRay into .venv ...", file=sys.stderr, flush=True)
    make = (sys.executable, "-m", "venv", "--clear", VENV)
    if not (works(PYTHON, "-m", "pip", "--version") or works(*make)):
        # Debian's Python has no ensurepip without python3-venv; the outer pip can fill the environment.
        run(*make, "--without-pip")
        run(sys.executable, "-m", "pip", "--python", PYTHON, "install", "--quiet", "pip")
    projects = [f".[{extra}]" if extra else ".", *(f"./{path.parent.name}" for path in settings[1:])]
    editable = [word for project in projects for word in ("--editable", project)]
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    # Or pip would install the same build tools anew for each project.
    run(*pip, *tomllib.loads(settings[0].read_text("utf-8"))["build-system"]["requires"], "editables")
    run(*pip, "--no-build-isolation", *editable)
    # An extra includes all that a plain install has.
    for path in (VENV / "installed-", stamp):
        path.write_text(wanted)


install(*filter(None, sys.argv[1:2]))
