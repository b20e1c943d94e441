"""Run the commands in the docs: page by page, in order, each page in an empty folder.

- An `sh` block has one command a line. No shell runs it, so it has no pipes, redirections or `&&`.
- A page's `python` blocks share their names.
- Any other block is written to a file if the text before it ends in the file's name: Save it as `a.txt`:
- A command that fits a rule in `LEFT_OUT` is only parsed, and so is an `xray` command within a sentence.
- A reader may follow all the pages in one folder, so no two of them make a file or folder of the same name.
"""

import ast
import inspect
import os
import re
import shlex
import subprocess
import sys
import textwrap
from collections import defaultdict
from functools import cache
from importlib.metadata import entry_points
from itertools import pairwise
from pathlib import Path

import pytest
from typer.main import get_command

import xray_core
from xray_core.cli import app
from xray_core.testing.processes import start

ROOT = Path(__file__).resolve().parents[2]
TEMPLATE = ROOT / "xray_core/scaffold/template/README.md.tmpl"
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("xray_*/README.md")])

LEFT_OUT = {
    "needs a live site": r"^xray .*--live\b",
    "needs a person": r"^(xray login|keyring set) ",
    "never ends": r"^(xray (volunteers )?serve |xray run .*--every\b|dask scheduler\b)",
    "needs another machine": r"^(dask worker |xray .*--scheduler\b)",
    "installs packages": r"^(pip install |scripts/(demo|install|lint|matrix|released-plugins|test|wheels)\b)",
}
LEFT_OUT_KEYWORDS = {"live", "every", "scheduler"}  # the same rules, for `xray_core.run`
PROGRAMS = {
    "xray": start,
    "python": lambda words, **settings: subprocess.Popen([sys.executable, *words], **settings),
}
MAKES = {"--study", "--out", "--plots", "new-recipe"}  # the next word is a path that is written
DATA = {"csv", "html", "http", "json", "text", "toml"}

BLOCK = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)
FILE_NAME = re.compile(r"`([\w-][\w/-]*\.\w+)`:\s*\Z")
SETTING = re.compile(r"[A-Z_][A-Z\d_]*=.*")
COMMAND = r"(\$ )?(xray|pip|python|pytest|dask|keyring|curl|export|scripts/\S+)( |$)"
XRAY = get_command(app)


def read(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks(text):
    """Each block's language, its text, and the file that it shows, if any."""
    for found in BLOCK.finditer(text):
        named = FILE_NAME.search(text[: found.start()])
        yield found[2], textwrap.dedent(found[3]), named and named[1]


def commands(block):
    lines = block.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def settings(words):
    given = words[1:] if words[0] == "export" else words
    return dict(word.split("=", 1) for word in given) if all(map(SETTING.fullmatch, given)) else None


def is_left_out(words):
    return any(re.search(rule, " ".join(words)) for rule in LEFT_OUT.values())


@cache
def help_of(*command):
    done = subprocess.run([sys.executable, "-m", *command, "--help"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def command_in(arguments):
    """The command that the arguments of `xray` name, which a package may have added, and the rest of them."""
    name, *rest = arguments
    group = XRAY
    for added in entry_points(group="xray.commands", name=name):
        group = get_command(added.load())
        if not rest:
            return group, []
        name, *rest = rest
    assert name in group.commands, arguments
    return group.commands[name], rest


def check_command(words, services):
    """Check a command and its flags without running it."""
    assert not [word for word in words if re.match(r"[|&;<>]|\d>", word)], f"No shell runs {words}"
    program, *arguments = words
    if program == "xray":
        command, rest = command_in(arguments)
        given = command.make_context(command.name, rest).params
        assert given.get("service") in {None, *services}, words
    elif is_left_out(words):
        known = read(ROOT / program) if program.startswith("scripts/") else help_of(program, arguments[0])
        for flag in (word.partition("=")[0] for word in arguments if word.startswith("-")):
            assert re.search(rf"(?<![\w-]){re.escape(flag)}(?![\w-])", known), f"No {flag} in {words}"
        for folder in (word for word in arguments if word.startswith("./")):
            assert (ROOT / folder).is_dir(), words
    else:
        assert program in PROGRAMS, f"{words} can neither be run nor left out"


def check_python(block):
    """Check the calls into XRay, and say whether the block may be run."""
    calls = [node for node in ast.walk(ast.parse(block)) if isinstance(node, ast.Call)]
    for call in calls:
        if (name := ast.unparse(call.func).removeprefix("xray_core.")) in xray_core.__all__:
            keywords = {keyword.arg: None for keyword in call.keywords}
            inspect.signature(getattr(xray_core, name)).bind(*call.args, **keywords)
    return not any(keyword.arg in LEFT_OUT_KEYWORDS for call in calls for keyword in call.keywords)


def installed():
    return entry_points(group="xray").names


def follow(text):
    """Do what a page says, in the current folder."""
    names, environment = {}, {**os.environ, "PYTHONPATH": str(ROOT)}  # for `python -m benchmarks...`
    for language, block, file in blocks(text):
        if language == "python":
            if check_python(block):
                exec(block, names)
        elif language == "sh":
            for words in commands(block):
                if given := settings(words):
                    environment |= given
                    continue
                check_command(words, installed())
                if not is_left_out(words):
                    run(words, environment)
        elif file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(block, encoding="utf-8")


def run(words, environment):
    assert "--live" not in " ".join(words), words
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with PROGRAMS[words[0]](words[1:], env=environment, encoding="utf-8", **streams) as process:
        try:
            printed, _ = process.communicate(timeout=600)
        finally:
            process.kill()
    assert process.returncode == 0, f"{shlex.join(words)}\n{printed}"


def to_follow(page):
    text = read(page)
    if page == ROOT / "CONTRIBUTING.md":  # tests/core/scaffold/test_plugin_docs.py installs and runs it
        text = text.partition("\n## Tutorial")[0]
    needs_browser = re.search(r"^ *xray (doctor|.* --browser)", text, re.MULTILINE)
    return pytest.param(text, id=name_of(page), marks=[pytest.mark.browser] if needs_browser else [])


@pytest.mark.fresh
@pytest.mark.parametrize("text", [to_follow(page) for page in PAGES])
def test_the_page_works_as_written(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(text)


def made_by(text):
    """The files and folders that a page makes in the current folder, live studies included."""
    paths = []
    for language, block, file in blocks(text):
        if language == "python":
            keywords = [node for node in ast.walk(ast.parse(block)) if isinstance(node, ast.keyword)]
            paths += [ast.literal_eval(each.value) for each in keywords if each.arg == "study"]
        elif language == "sh":
            for words in commands(block):
                parts = [part for word in words for part in word.split("=", 1)]
                paths += [path for word, path in pairwise(parts) if word in MAKES]
        elif file:
            paths.append(file)
    return {Path(path).parts[0].casefold() for path in paths}


def collisions(pages):
    makers = defaultdict(list)
    for page, text in pages.items():
        for name in made_by(text):
            makers[name].append(page)
    return {name: found for name, found in makers.items() if len(found) > 1}


def test_the_pages_can_be_followed_in_one_folder():
    assert not collisions({name_of(page): read(page) for page in PAGES})


@pytest.mark.parametrize(
    "other",
    [
        "```sh\nxray run --live --study=Shop\n```",
        "```sh\nxray export first --out shop/tables\n```",
        "```python\nxray_core.run('site', study='shop')\n```",
        "Save it as `shop/inputs.txt`:\n\n```text\ntent\n```",
    ],
)
def test_a_collision_between_pages_is_noticed(other):
    assert collisions({"a": "```sh\nxray run --study shop\n```", "b": other}) == {"shop": ["a", "b"]}


def test_the_commands_in_a_new_plugins_readme_parse():
    """They need that plugin to be installed."""
    (block,) = [block for language, block, _ in blocks(read(TEMPLATE)) if language == "sh"]
    for words in commands(block):
        if words != ["pytest"]:
            check_command(words, {"@NAME@"})


@pytest.mark.parametrize("page", [*PAGES, TEMPLATE], ids=name_of)
def test_no_command_hides_outside_an_sh_block(page):
    for language, block, _ in blocks(read(page)):
        assert language in {"sh", "python", *DATA}, f"Name the language of this block:\n{block}"
        assert language not in DATA or not re.search(f"^{COMMAND}", block, re.MULTILINE), block
    assert not re.search(f"^ {{4,}}{COMMAND}", BLOCK.sub("", read(page)), re.MULTILINE)


@pytest.mark.parametrize("page", [*PAGES, TEMPLATE], ids=name_of)
def test_commands_within_sentences_exist(page):
    prose = BLOCK.sub("", read(page))
    for name, rest in re.findall(r"`xray\s+([a-z][\w-]*)([^`]*)`", prose):
        command, _ = command_in([name, *rest.split()])
        flags = {flag for each in command.params for flag in each.opts + each.secondary_opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= flags, f"xray {name}{rest}"
    for script in re.findall(r"`python (\S+\.py)", prose):
        assert (ROOT / script).is_file()


@pytest.mark.parametrize(
    ("language", "mistake", "complaint"),
    [
        ("sh", "xray status no-such-study", "xray status no-such-study"),
        ("sh", "xray audit --live", "audit"),
        ("sh", "xray serve shop --prot 1", "--prot"),
        ("sh", "xray run --service nowhere --every 1h", "nowhere"),
        ("sh", "xray services | less", "No shell"),
        ("sh", "pip install --editible .", "--editible"),
        ("sh", "make docs", "neither be run nor left out"),
        ("python", "xray_core.run(every='1h', acounts=3)", "acounts"),
    ],
)
def test_a_mistake_in_a_page_is_noticed(language, mistake, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(Exception, match=complaint):
        follow(f"```{language}\n{mistake}\n```\n")
