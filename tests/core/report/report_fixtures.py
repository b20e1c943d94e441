"""A small study with one of everything that a result can hold, and ways to read its report."""

import base64
import csv
import gzip
import json
from dataclasses import replace
from decimal import Decimal

import numpy as np
from selectolax.lexbor import LexborHTMLParser
from typer.testing import CliRunner

from xray_core import Item, Output, Page, Price, Reading
from xray_core.cli import app
from xray_core.engine.planning.placement import place
from xray_core.study.opening import writing
from xray_core.study.records import AccountRecord, Collected, Config
from xray_core.study.visits import keep_visit

MARKUP = '</script><img src=x onerror="document.title=1"><b>{{ 7*7 }}</b> & co'
FORMULA = '=HYPERLINK("x")'
SECRET = "hunter2-secret"
NAMES = [f"shadow{number:02}@example.org" for number in range(1, 50)]
INPUTS = {
    "baby": "Baby news",
    "debt": f"Debt {MARKUP}",
    "tent": "Tent",
    "stove": "Stove",
    "cat": "Cat",
    "kitten": "Kitten",
    "late": "Late arrival",
}
UNITS = ["baby", "debt", "tent", "stove", "cat", "late"]
HOLDS = {
    name: {unit for unit, held in zip(UNITS, row, strict=True) if held}
    for name, row in zip(NAMES, place(len(UNITS), len(NAMES), 1), strict=True)
}
ANALYSED = NAMES[:-1]  # the last one only ever gets a page that the parser does not know
ADS = {
    "pram": ("Crème pram", lambda has: "baby" in has),
    "loan #1&2": (MARKUP, lambda has: "debt" in has),
    "bar": ("Cocktail bar", lambda has: "baby" not in has),
    "camp": ("Camp site", lambda has: {"tent", "stove"} <= has),
    "fuel": (FORMULA, lambda has: bool({"tent", "stove"} & has)),
    "litter": ("Litter \x1b[2J\u202e for Shadow01@example.org", lambda has: "cat" in has),
    "clock": ("Alarm clock", lambda has: "late" in has),
}


def xray(*arguments):
    """What a command prints. Its errors are raised."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def build_study(folder):
    rng = np.random.default_rng(1)
    with writing(folder, _begin) as study:
        for phase in ("audit",) * 4 + ("deletion",) * 2:
            number = study.add_round(phase, 1).number
            for name in ANALYSED:
                keep_visit(study, number, name, _visit(name, number, phase, rng), finished=True)
        unknown = Reading("unrecognised", note=f"It crashed in {folder}/parser.py.")
        keep_visit(study, 1, NAMES[-1], [Collected(Page("x", "?"), unknown, 1e9)], finished=True)
        study.set_paused(NAMES[-1], f"{NAMES[-1]} must sign in")
        for name in filter(_forgetful, NAMES):
            for unit in HOLDS[name] & {"baby", "debt"}:
                study.settle("removal", name, unit, "done")
        study.set("deletion", {"outputs": ["pram", "loan #1&2"], "only": [], "rounds": 2})
        study.configure(replace(study.config, live=True))  # only now, since a live study syncs every page


def _forgetful(name):
    return NAMES.index(name) % 2


def _begin(study):
    study.configure(
        Config(
            id="s", service="post", title="Post", input_kind="email", site="https://post.example", live=False,
            browser=False, seed=7, rounds=2, algorithm="xray", options={"key": SECRET}, switches={},
            caveats=["Only the inbox was read."],
        )
    )  # fmt: skip
    study.start_run({"versions": {"post": "2.5"}})
    for key, title in INPUTS.items():
        study.add_inputs([Item(key, title)], first_round=3 if key == "late" else 1)
    study.set_units([["cat", "kitten"] if unit == "cat" else [unit] for unit in UNITS])
    study.add_accounts(AccountRecord(name, {"token": SECRET}) for name in NAMES)
    for name, units in HOLDS.items():
        for key in units | ({"kitten"} if "cat" in units else set()):
            study.place([(name, key)])
            study.settle("arrival", name, key, "done")


def _visit(name, number, phase, rng):
    has = HOLDS[name] - ({"late"} if number < 3 else set())
    if phase == "deletion" and _forgetful(name):
        has -= {"baby"}  # the site forgets the baby, but not the debt
    shown = [Output(key, title, "ad") for key, (title, rule) in ADS.items() if rule(has)]
    shown += [Output(f"filler{k}", f"Filler {k}", "ad") for k in range(40) if rng.random() < 0.25]
    prices = {"sofa": 110 if "debt" in has else 100, "lamp": 20, "rug": int(rng.integers(45, 55))}
    shown += [Output(key, key.title(), price=Price(Decimal(n), "EUR")) for key, n in prices.items()]
    url, moment = f"https://post.example/?token={SECRET}", 1e9 + 86_400 * number
    pages = [Collected(Page(url, f"{name} {number}"), Reading("ok", shown), moment)]
    if "baby" in has and phase == "audit":
        beside = Reading("ok", [Output("pram", ADS["pram"][0], "ad")])
        pages.append(Collected(Page(url, f"{name} {number} baby", context="baby"), beside, moment))
    return pages


def said(*arguments):
    """What a command prints, on one line."""
    return " ".join(xray(*arguments).split())


def write_tables(folder, placement, observations, columns="account,input"):
    folder.mkdir()
    (folder / "placement.csv").write_text("\n".join([columns, *placement, ""]), encoding="utf-8")
    (folder / "observations.csv").write_text("\n".join([*observations, ""]), encoding="utf-8")
    return folder


class Report:
    """A report as a browser without JavaScript sees it, and the data that its script would unpack."""

    def __init__(self, folder, path, *options):
        xray("report", folder, "--out", path, *options)
        self.path, self.html = path, path.read_text(encoding="utf-8")
        self.dom = LexborHTMLParser(self.html)
        self.packed = gzip.decompress(base64.b64decode(self.dom.css_first("#data").text())).decode()
        self.data = json.loads(self.packed)
        self.plots = json.loads(gzip.decompress(base64.b64decode(self.dom.css_first("#plots").text())))
        self.entries = {entry["id"]: entry for entry in self.data["entries"]}

    def numbers(self, selector):
        """What "Save its numbers as CSV" gives, for the first plot there."""
        name = self.dom.css_first(f"{selector} .save").attrs["data-file"]
        return list(csv.DictReader(self.plots["files"][name]["csv"].splitlines()))

    def text(self, selector):
        return " ".join(" ".join(node.text(separator=" ") for node in self.dom.css(selector)).split())
