"""Install the lowest version of everything that the core and the plugins declare, and audit with them.

    python3.11 scripts/lowest_versions.py

It takes the oldest Python that XRay supports, since old releases have no wheels for newer ones.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECTS = [ROOT, *sorted(path.parent for path in ROOT.glob("xray_*/pyproject.toml"))]
EXTRAS = ("distributed", "tables", "topics")  # those that are for users
BOUND = re.compile(r"([\w.-]+)(?:\[[\w,]+\])?[^;]*?>= ?([\d.]+)[^;]*(;.*)?")
ON_A_CLUSTER = """
import distributed, xray_core
with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", dashboard_address=None) as own:
    xray_core.run(service="site", study="on-dask", accounts=10, scheduler=own.scheduler_address)
"""


def settings(project):
    return tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def first_release(bound):
    """A library may add a date to every version, so that its 1.0 is 1.0.0.20240620."""
    return bound + ".0" * (2 - bound.count(".")) + ".*"


def lowest_versions():
    """Where projects differ, the highest of their bounds, which is the lowest that pip can install."""
    bounds = {}
    required = [each for project in PROJECTS for each in settings(project)["dependencies"]]
    optional = [each for extra in EXTRAS for each in settings(ROOT)["optional-dependencies"][extra]]
    for requirement in required + optional:
        if found := BOUND.fullmatch(requirement):
            bounds.setdefault((found[1], found[3] or ""), []).append(found[2])
        elif ";" not in requirement:  # one for some systems only may just cap another
            sys.exit(f"{requirement} has no lower bound. Give it one.")
    return [
        f"{name}=={first_release(max(versions, key=lambda version: [*map(int, version.split('.'))]))}{marker}"
        for (name, marker), versions in sorted(bounds.items())
        if not name.startswith("xray-")
    ]


def main(scratch):
    def run(*words):
        print("+", *words[1:], flush=True)
        subprocess.run(words, cwd=scratch, check=True, stdout=subprocess.DEVNULL)

    venv.create(scratch / "environment", with_pip=True)
    python = scratch / "environment" / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(python, "-m", "pip", "install", "--no-compile", *lowest_versions(), *PROJECTS)
    xray = (python, "-m", "xray_core")
    run(*xray, "--help")
    for service in (name for project in PROJECTS for name in settings(project)["entry-points"]["xray"]):
        run(*xray, "try", "--service", service)
    run(*xray, "try", "--service", "site", "--browser")
    with (scratch / "audit.json").open("wb") as results:
        audit = [*xray, "run", "--service", "site", "--study", "study", "--json"]
        subprocess.run(audit, cwd=scratch, check=True, stdout=results)
    run(python, ROOT / "scripts/require_accuracy.py", "audit.json")
    run(*xray, "verify", "study")
    run(*xray, "export", "study", "--out", "tables")
    run(*xray, "analyze", "tables")
    run(python, "-c", "import keyring, openpyxl, wakepy, xray_core.serve.server")  # no audit loads these
    run(python, "-c", "import pandas; pandas.read_csv('tables/observations.csv').to_parquet('seen.parquet')")
    (scratch / "topics.txt").write_text("camping\ncooking\n", encoding="utf-8")
    run(*xray, "label", "seen.parquet", "--topics", "topics.txt", "--out", "labels.csv")
    run(python, "-c", ON_A_CLUSTER)
    print("The lowest versions work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            main(Path(folder))
        except subprocess.CalledProcessError:
            sys.exit("That failed with the lowest versions. Raise the bound of the library at fault.")
