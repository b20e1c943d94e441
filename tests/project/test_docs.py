import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("xray_*/README.md")])


def read(path):
    return path.read_text(encoding="utf-8")


def test_the_command_reference_is_current():
    made = subprocess.run([sys.executable, ROOT / "scripts/cli_reference.py"], capture_output=True, text=True)
    assert made.stdout == read(ROOT / "docs/cli.md"), "run scripts/cli_reference.py"


def test_the_map_of_the_folders_is_true_and_short():
    section = read(ROOT / "CONTRIBUTING.md").partition("\n## Architecture\n")[2].partition("\n## ")[0]
    rows = [re.findall(r"`(\w+)/`", row) for row in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)]
    mapped = [folder for row in rows for folder in row]
    assert sorted(mapped) == sorted(path.parent.name for path in ROOT.glob("xray_core/*/__init__.py"))
    contracts = tomllib.loads(read(ROOT / "pyproject.toml"))["tool"]["importlinter"]["contracts"]
    (layers,) = [contract["layers"] for contract in contracts if contract["type"] == "layers"]
    depth = {name: number for number, layer in enumerate(layers) for name in layer.split(" | ")}
    depths = [depth[folder] for folder in mapped if folder in depth]
    assert depths == sorted(depths), "list the folders in the order of the import layers"
    assert len(section.splitlines()) <= 40


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", read(page), flags=re.DOTALL)
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", read(linked), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    assert not [
        page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in read(ROOT / "README.md")
    ]


def test_the_core_names_no_service():
    sources = [
        path for path in (ROOT / "xray_core").rglob("*") if path.suffix in (".py", ".js", ".html", ".json")
    ]
    assert len(sources) > 50
    assert not [path for path in sources if re.search("amazon|gmail|youtube", read(path), re.IGNORECASE)]
