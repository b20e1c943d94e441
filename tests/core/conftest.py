import importlib
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from filelock import FileLock
from run_support import KIOSK, SMALL_KIOSK, STEPPED_KIOSK, declare_plugin, search_path


@pytest.fixture(scope="module", autouse=True)
def kiosk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    declare_plugin(folder, "kiosk", "kiosk_plugin")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setenv("PYTHONPATH", search_path(folder, Path(__file__).parent))
        yield


def shared_study(tmp_path_factory, name, arguments):
    """A study that is made once for all of pytest's workers."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    study = shared / name
    with FileLock(shared / f"{name}.lock"):
        if not (study / "report.html").exists():
            # Not forked, so that the studies that are compared with it come from another hash seed.
            command = [sys.executable, "-m", "xray_core", "run", *arguments, "--study", study]
            done = subprocess.run(command, cwd=shared, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
    return study


@pytest.fixture
def undisturbed(tmp_path_factory):
    """A finished study, which tests only read."""
    return shared_study(tmp_path_factory, "undisturbed", KIOSK)


@pytest.fixture
def undisturbed_small(tmp_path_factory):
    """The same for SMALL_KIOSK."""
    return shared_study(tmp_path_factory, "undisturbed-small", SMALL_KIOSK)


@pytest.fixture
def undisturbed_stepped(tmp_path_factory):
    return shared_study(tmp_path_factory, "undisturbed-stepped", STEPPED_KIOSK)


@pytest.fixture
def finished(undisturbed, tmp_path):
    return shutil.copytree(undisturbed, tmp_path / "finished")


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study"


@pytest.fixture
def inputs_file(tmp_path):
    def write(*lines):
        path = tmp_path / "inputs.txt"
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return path

    return write


@pytest.fixture
def install_project(tmp_path, monkeypatch):
    """Do what `pip install -e` does, for this test and its subprocesses alone."""
    site = tmp_path / "site-packages"
    packages = []

    def install(folder):
        settings = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))
        project = settings["project"]
        (package,) = (
            folder / each for each in settings["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
        )
        assert (package / "__init__.py").is_file() and (folder / project["readme"]).is_file()
        record = site / f"{package.name}-{project['version']}.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
        entries = [f"{name} = {module}" for name, module in project["entry-points"]["xray"].items()]
        (record / "entry_points.txt").write_text("\n".join(["[xray]", *entries]))
        for path in (site, package.parent):
            monkeypatch.syspath_prepend(path)
            monkeypatch.setenv("PYTHONPATH", str(path), prepend=os.pathsep)
        monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
        importlib.invalidate_caches()
        packages.append(package.name)

    yield install
    for module in [name for name in sys.modules if name.partition(".")[0] in packages]:
        del sys.modules[module]
