"""The server, as volunteers' browsers and the investigator's call it."""

import json
import os
import re
import secrets
import shutil
import socket
import ssl
import subprocess
import time
from pathlib import Path

import httpx
import pytest
from campaigns import everything_in, invitations, serving, start_on, volunteers

import xray_core
from xray_volunteers import limits
from xray_volunteers.inbox import open_inbox

pytestmark = pytest.mark.posix

SITE = "https://shop.example"  # which no test opens
STOVE = {"sort": 0, "position": 1, "key": "/product/stove", "title": "Camp stove", "price": "$24.50"}
CARDS = {"typed": False, "cards": [STOVE]}


def next_day(study):
    with open_inbox(study) as inbox:
        inbox.begin_next_day()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """On its first day, for good."""
    folder = tmp_path_factory.mktemp("running")
    key = start_on(SITE, folder, "--invited", "--ask", "age=young,old")
    codes = iter(invitations(folder / "study", 40))
    with serving(folder / "study") as server:
        server.key, server.study, server.codes = key, folder / "study", codes
        yield server


def test_an_invitation_lets_one_person_in_however_often_they_ask(running):
    code, token = next(running.codes), secrets.token_hex(16)
    before = running.call("GET", "progress", running.key).json()["volunteers"]
    assert running.try_joining(token, invitation=code, answers={"age": "Quillon"}).status_code == 400
    assert [running.try_joining(token, invitation=code).status_code for _ in range(2)] == [200, 200]
    for used in (code, "", "made-up"):
        assert running.try_joining(secrets.token_hex(16), invitation=used).status_code == 403
    assert running.call("GET", "progress", running.key).json()["volunteers"] == before + 1
    for secret in (code, token, running.key, "127.0.0.1:" + str(running.port)):
        assert secret.encode() not in everything_in(running.study)


def test_a_token_opens_only_its_own_data(running):
    mine, theirs = (running.join(invitation=next(running.codes)) for _ in range(2))
    running.call("PUT", "shares/1/0", mine, CARDS).raise_for_status()
    assert [share["sent"] for share in running.call("GET", "me", mine).json()["shares"]] == [CARDS]
    assert running.call("GET", "me", theirs).json()["shares"] == []
    assert all(step["day"] == 1 for step in running.call("GET", "me", mine).json()["steps"])
    for route, token in (
        ("progress", mine),
        ("progress", ""),
        ("me", running.key),
        ("me", ""),
        ("report", ""),
    ):
        assert running.call("GET", route, token).status_code == 401
    assert running.client.get("/campaign.sqlite").status_code == 404


@pytest.mark.parametrize(
    ("route", "body", "status"),
    [
        ("shares/1/0", {**CARDS, "page": "<html>"}, 400),
        ("shares/1/0", {**CARDS, "answer": "more than was asked for"}, 400),
        ("shares/1/0", {"typed": False, "cards": []}, 400),
        ("shares/1/0", {"typed": True, "names": [" "]}, 400),
        ("shares/1/0", {"typed": False, "cards": [{**STOVE, "sort": 7}]}, 400),
        ("shares/1/0", {"typed": False, "cards": [{**STOVE, "attributes": {"cookie": "x"}}]}, 400),
        ("shares/1/0", {"typed": False, "cards": [STOVE] * 201}, 400),
        ("shares/1/0", {"typed": True, "names": ["x" * limits.LARGEST_BODY]}, 413),
        ("shares/1/0", [], 400),
        ("shares/2/0", CARDS, 409),
        ("shares/1/1", CARDS, 404),
        (f"shares/{10**30}/0", CARDS, 404),
        ("step", {"input": "no such step", "state": "done"}, 409),
    ],
)
def test_what_was_not_asked_for_is_refused_and_not_kept(running, route, body, status):
    token = running.join(invitation=next(running.codes))
    reply = running.call("PUT", route, token, body)
    assert (reply.status_code, bool(reply.json()["error"])) == (status, True)
    assert running.call("GET", "me", token).json()["shares"] == []


def test_a_volunteer_who_calls_too_often_holds_up_nobody_else(running):
    eager, other = (running.join(invitation=next(running.codes)) for _ in range(2))
    # Twice the allowance, since a new minute may begin on the way.
    assert any(
        running.call("GET", "me", eager).status_code == 429 for _ in range(2 * limits.REQUESTS_A_MINUTE + 1)
    )
    assert running.call("GET", "me", other).status_code == 200


def test_only_an_extension_may_call_from_elsewhere(running):
    def allowed(origin):
        asking = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return running.client.options("/api/join", headers=asking).is_success

    assert allowed("chrome-extension://abcdef")
    assert not allowed("https://elsewhere.example")
    joining = json.dumps({"token": secrets.token_hex(16), "agreed": True})
    assert running.client.post("/api/join", content=joining).status_code == 415


@pytest.mark.long
def test_a_campaign_survives_a_kill_counts_once_and_tells_its_volunteers_the_result(tmp_path):
    study, key = tmp_path / "study", start_on(SITE, tmp_path, "--days", 4)
    nonsense = {"typed": False, "cards": [{**STOVE, "key": f"/fake/{n}", "title": "Fake"} for n in range(99)]}
    with serving(study) as server:
        tokens = [server.join() for _ in range(7)]
        for token in tokens[1:]:
            server.call("PUT", "shares/1/0", token, CARDS).raise_for_status()
        server.call("PUT", "shares/1/0", tokens[0], nonsense).raise_for_status()
        server.process.kill()
    next_day(study)
    with serving(study) as server:
        assert server.call("PUT", "shares/1/0", tokens[1], CARDS).is_success  # as if its reply was lost
        assert server.call("PUT", "shares/1/0", tokens[1], nonsense).status_code == 409
        tokens.append(server.join())
        for day in (2, 3, 4):
            for token in tokens[2:] * 2:
                server.call("PUT", f"shares/{day}/0", token, CARDS).raise_for_status()
            server.call("PUT", f"shares/{day}/0", tokens[1], {"typed": True, "names": ["camp  STOVE"]})
            next_day(study)
        assert server.try_joining(secrets.token_hex(16)).status_code == 409
        counts = server.call("GET", "progress", key).json()
        assert (counts["volunteers"], counts["stopped"], counts["shared"]) == (8, 1, [7, 7, 7, 7])
        assert [step["asked"] for step in counts["steps"]] == [8, 8]
        while (own := server.call("GET", "me", tokens[2]).json())["analysing"]:
            time.sleep(0.6)
        assert own["headline"].startswith("On Corner Shop, no targeting")
        assert "one person joined many times" in server.call("GET", "report", tokens[2]).json()["html"]
        seen = xray_core.read_study(study).observations
        assert seen.groupby("output", observed=True)["count"].sum().to_dict() == {"": 0, "stove": 27}
        assert server.call("DELETE", "me", tokens[0]).is_success
        assert b"/fake/" not in everything_in(study)
        assert server.call("GET", "report", tokens[2]).status_code == 404  # until it is made anew
        assert server.call("GET", "me", tokens[0]).status_code == 401


@pytest.mark.long
def test_the_guides_nginx_carries_it_over_tls_and_keeps_no_address(tmp_path):
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not nginx:
        pytest.skip("nginx is not installed (on Debian: apt-get install nginx).")
    guide = (Path(__file__).parents[2] / "docs/volunteers.md").read_text(encoding="utf-8")
    certificate, key = tmp_path / "fullchain.pem", tmp_path / "privkey.pem"
    making = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    names = ("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    subprocess.run([*making.split(), *names], check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    start_on(SITE, tmp_path, "--address", f"https://127.0.0.1:{port}")

    def visitor(address):
        trust = ssl.create_default_context(cafile=certificate)
        transport = httpx.HTTPTransport(verify=trust, local_address=address, retries=6)
        return httpx.Client(base_url=f"https://127.0.0.1:{port}", transport=transport, trust_env=False)

    def join(client, claimed):
        joining = {"token": secrets.token_hex(16), "agreed": True}
        return client.post("/api/join", json=joining, headers={"X-Forwarded-For": claimed}).status_code

    with serving(tmp_path / "study") as server:
        site = re.search(r"^server \{.*?^\}", guide, re.DOTALL | re.MULTILINE)[0]
        site = site.replace("443", f"127.0.0.1:{port}").replace("8750", str(server.port))
        site = site.replace("/etc/letsencrypt/live/study.example.org", str(tmp_path))
        scratch = "".join(f"{n}_temp_path {n};" for n in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        logs = "error_log error.log info; pid nginx.pid; daemon off; master_process off;"
        (tmp_path / "nginx.conf").write_text(
            f"{logs} events {{}} http {{ access_log access.log; {scratch} {site} }}"
        )
        with subprocess.Popen([nginx, "-p", tmp_path, "-e", "error.log", "-c", "nginx.conf"]) as proxy:
            try:
                with visitor("127.0.0.77") as eager, visitor("127.0.0.78") as other:
                    assert eager.get("/").headers["Referrer-Policy"] == "no-referrer"
                    joins = [join(eager, f"127.0.1.{n}") for n in range(limits.JOINS_AN_HOUR + 1)]
                    assert joins == [200] * limits.JOINS_AN_HOUR + [429]
                    assert join(other, "127.0.0.77") == 200
                    assert other.post("/api/join", content=b"x" * 300_000).status_code == 413
            finally:
                proxy.terminate()
    assert b"127.0.0.7" not in everything_in(tmp_path)


def test_a_new_key_ends_the_old_one(running):
    old, running.key = running.key, re.search(r"#key=(\w+)", volunteers("key", running.study))[1]
    assert [running.call("GET", "progress", key).status_code for key in (old, running.key)] == [401, 200]
