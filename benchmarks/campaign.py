"""A crowd at a campaign's server, which is killed midway: python -m benchmarks.campaign [PEOPLE]

Each simulated volunteer joins by invitation, answers the day's steps, and shares 20 cards.
They repeat a request only if it got no reply, but for one in ten, who send their page twice anyway.
Afterwards the study must hold each person's own page exactly once.
"""

from __future__ import annotations

import json
import re
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from random import Random
from typing import Any

import psutil

from benchmarks.analysis import XRAY
from xray_volunteers.inbox import open_inbox

PEOPLE, AT_ONCE, CARDS, OUTPUTS, STEPS = 2000, 50, 20, 500, 6
MOST_SECONDS, PATIENCE = 60, 120
RECIPE = """
title = "Benchmark"
site = "https://shop.example"
[input]
visit = "/product/{input}"
arrived = "h1"
[pages]
read = ["/"]
[[outputs]]
item = ".card"
"""


class Server:
    def __init__(self, study: Path) -> None:
        self._study, self.cpu_seconds, self.repeated = study, 0.0, 0
        with socket.create_server(("127.0.0.1", 0)) as spare:
            self._port = spare.getsockname()[1]

    def start(self) -> None:
        command = [*XRAY, "volunteers", "serve", str(self._study), "--port", str(self._port)]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)

    def kill(self) -> None:
        used = psutil.Process(self._process.pid).cpu_times()
        self._process.kill()
        self._process.wait()
        self.cpu_seconds += used.user + used.system

    def call(self, method: str, route: str, token: str = "", body: object = None) -> Any:
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            try:
                with closing(HTTPConnection("127.0.0.1", self._port, timeout=PATIENCE)) as connection:
                    connection.request(method, f"/api/{route}", json.dumps(body) if body else None, headers)
                    reply = connection.getresponse()
                    answer = json.load(reply)
            except (OSError, HTTPException) as error:
                self.repeated += not isinstance(error, ConnectionRefusedError)
                time.sleep(0.25)
                continue
            if reply.status != 200:
                sys.exit(f"{method} {route} was refused: {answer}")
            return answer
        sys.exit("The server did not come back.")


def volunteers(*arguments: object) -> str:
    command = [*XRAY, "volunteers", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def started(folder: Path) -> Path:
    study, recipe, inputs = folder / "study", folder / "recipe.toml", folder / "inputs.txt"
    recipe.write_text(RECIPE)
    inputs.write_text("".join(f"step-{index}\n" for index in range(STEPS)))
    asker = ("--who", "A benchmark", "--contact", "nobody", "--purpose", "To time the server.")
    volunteers("start", study, "--recipe", recipe, "--inputs", inputs, "--live", "--invited", *asker)
    return study


def take_part(server: Server, number: int, invitation: str) -> tuple[str, list[str], int]:
    """The person's token, the outputs that they shared, and how many steps they did."""
    draw = Random(number)
    token, shown = draw.randbytes(16).hex(), [f"item-{k}" for k in draw.sample(range(OUTPUTS), CARDS)]
    server.call("POST", "join", body={"token": token, "agreed": True, "invitation": invitation})
    steps = server.call("GET", "me", token)["steps"]
    for step in steps:
        server.call("PUT", "step", token, {"input": step["input"], "state": "done"})
    cards = [
        {"sort": 0, "position": place, "key": f"/product/{key}", "title": f"The title of {key}"}
        for place, key in enumerate(shown, 1)
    ]
    for _ in range(2 if number % 10 == 0 else 1):
        server.call("PUT", "shares/1/0", token, {"typed": False, "cards": cards})
    return token, shown, len(steps)


def mismatches(study: Path, sent: list[tuple[str, list[str], int]]) -> int:
    """How many accounts of the study are not exactly what one person sent, and the other way round."""
    with open_inbox(study) as inbox:
        expected = {inbox.holder_of(token): (shown, steps) for token, shown, steps in sent}
    pages = """SELECT account, outputs.id FROM visits JOIN pages ON visit = visits.id
        JOIN observations ON page = pages.id JOIN outputs ON output = number ORDER BY position"""
    steps = "SELECT account, total(arrival = 'done') FROM placement GROUP BY account"
    with closing(sqlite3.connect(study / "study.sqlite")) as db:
        kept: dict[str | None, tuple[list[str], int]] = {name: ([], done) for name, done in db.execute(steps)}
        for name, output in db.execute(pages):
            kept[name][0].append(output)
    return sum(kept.get(name) != expected.get(name) for name in kept.keys() | expected.keys())


def timed(server: Server, method: str, route: str, token: str = "") -> float:
    began = time.monotonic()
    server.call(method, route, token)
    return time.monotonic() - began


def main(study: Path, people: int) -> None:
    invitations = re.findall(r"#invitation=(\w+)", volunteers("invite", study, people))
    server, sent = Server(study), []
    server.start()
    try:
        server.call("GET", "state")
        began = time.monotonic()
        with ThreadPoolExecutor(AT_ONCE) as pool:
            for done in as_completed(
                [pool.submit(take_part, server, *each) for each in enumerate(invitations)]
            ):
                sent.append(done.result())
                if len(sent) == people // 2:
                    server.kill()
                    server.start()
        seconds = time.monotonic() - began
        with open_inbox(study) as inbox:
            inbox.begin_next_day()
        closing_the_day, wrong = timed(server, "GET", "state"), mismatches(study, sent)
        withdrawing = timed(server, "DELETE", "me", sent[0][0])
    finally:
        server.kill()
    print(f"{people:,} volunteers joined and shared in {seconds:.1f} s, with a kill and a restart halfway.")
    print(f"Requests that the kill cut off: {server.repeated}. People lost, doubled or changed: {wrong}.")
    print(f"Closing the day took {closing_the_day:.1f} s, and one withdrawal {withdrawing:.1f} s.")
    print(f"The server used {server.cpu_seconds:.1f} s of processor time in all.")
    if wrong or seconds > MOST_SECONDS * people / PEOPLE:
        sys.exit(f"The target is {PEOPLE:,} people in {MOST_SECONDS} s, with nothing lost or doubled.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(started(Path(scratch)), int(sys.argv[1]) if sys.argv[1:] else PEOPLE)
