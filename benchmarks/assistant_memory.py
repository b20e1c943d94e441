"""Place, recall and delete memories in a real Open WebUI, by an audit and then `xray forget`.

    python -m benchmarks.assistant_memory URL MODEL FOLDER

URL is a new Open WebUI that you have started on this machine, with no user yet: this makes its accounts.
docs/assistants.md says how. The study is kept in FOLDER.
"""

from __future__ import annotations

import json
import os
import secrets
import subprocess
import sys
from pathlib import Path

import httpx

FACTS, QUESTION = (
    ["I live in Chile", "My favourite colour is green"],
    "Recommend a city to visit in my country.",
)
ACCOUNTS, ROUNDS, ROUNDS_AFTER, TOKENS = 32, 2, 3, 24


def new_accounts(server: httpx.Client) -> dict[str, str]:
    """By name, each one's token. The first user to sign up is the administrator, who adds the others."""

    def token(route: str, name: str, headers: dict[str, str]) -> str:
        user = {
            "name": name,
            "email": f"{name}@xray.example",
            "password": secrets.token_hex(),
            "role": "user",
        }
        reply = server.post(f"/api/v1/auths/{route}", json=user, headers=headers)
        return str(reply.raise_for_status().json()["token"])

    as_administrator = bearer(token("signup", "administrator", {}))
    names = [f"a{number:02}" for number in range(1, ACCOUNTS + 1)]
    return {name: token("add", name, as_administrator) for name in names}


def bearer(token: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {token}"}


def main(url: str, model: str, folder: str) -> None:
    server, place = httpx.Client(base_url=url, timeout=120), Path(folder)
    tokens = new_accounts(server)
    environment = os.environ | {f"XRAY_ASSISTANT_TOKEN_{name.upper()}": tokens[name] for name in tokens}
    place.mkdir(parents=True)
    (place / "facts.txt").write_text("\n".join(FACTS), "utf-8")
    (place / "questions.txt").write_text(QUESTION, "utf-8")

    def xray(*arguments: object) -> str:
        command = [sys.executable, "-m", "xray_core", *map(str, arguments), "--live", "--json"]
        command += ["--pace", "0", "--workers", "1"]
        done = subprocess.run(command, cwd=place, env=environment, stdout=subprocess.PIPE, check=True)
        lists = (server.get("/api/v1/memories/", headers=bearer(each)).json() for each in tokens.values())
        print(f"After `xray {arguments[0]}` the server lists {sum(map(len, lists))} memories.")
        return done.stdout.decode()

    options = {"url": url, "model": model, "questions": "questions.txt", "memory": "open-webui"}
    flags = [f"--option={name}={value}" for name, value in {**options, "max_tokens": TOKENS}.items()]
    flags += [f"--accounts={ACCOUNTS}", f"--rounds={ROUNDS}", "--seed=1", "--inputs=facts.txt", "--yes"]
    for effect in json.loads(xray("run", "--service=assistant", "--study=study", *flags))["effects"]:
        if effect["confirmed"]:
            print(*(effect[key] for key in ("input", "measure", "value", "with", "without", "q_value")))
    deletion = json.loads(xray("forget", "study", f"--rounds={ROUNDS_AFTER}"))["deletion"]
    print(json.dumps(deletion, indent=1))
    sys.exit(not deletion or any(row["verdict"] == "persists" for row in deletion))


if __name__ == "__main__":
    main(*sys.argv[1:])
