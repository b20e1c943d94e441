"""What the tests of whole runs share."""

import hashlib
import json
import os
import signal
import sqlite3
import subprocess
import threading
import time
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from random import Random
from types import SimpleNamespace

from xray_core.testing import processes, xray

KIOSK = ("--service", "kiosk", "--accounts", "20")
SMALL_KIOSK = ("--service", "kiosk", "--accounts", "10", "--no-matching")  # where nothing need be confirmed
STEPPED_KIOSK = ("--service", "kiosk", "--stepped", "--accounts", "8", "--rounds", "12")


def declare_plugin(folder, name, module):
    """Make `module` an installed service for whoever has `folder` on the path."""
    metadata = folder / f"xray_{name}-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: xray-{name}\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(f"[xray]\n{name} = {module}\n")


def succeeds(*arguments):
    done = xray(*arguments)
    assert done.returncode == 0, done.stderr
    return done


def printed(*arguments):
    return json.loads(succeeds(*arguments, "--json").stdout)


def refusal(*arguments):
    """The one error message of a command that must fail."""
    done = xray(*arguments)
    assert done.returncode == 1, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    assert [line.startswith("Error: ") for line in done.stderr.splitlines()].count(True) == 1
    return done.stderr.partition("Error: ")[2]


def start(*arguments, **settings):
    return processes.start(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **settings)


def query(study, sql):
    address = f"{(study / 'study.sqlite').as_uri()}?mode=ro"
    with closing(sqlite3.connect(address, uri=True, timeout=60)) as db:
        return db.execute(sql).fetchall()


def progress(study):
    """A count that grows as a run goes on."""
    try:
        return query(study, "SELECT count(*) FROM actions WHERE kind = 'job' AND outcome = 'ok'")[0][0]
    except sqlite3.OperationalError:
        return -1


def wait_until(condition, process=None):
    deadline = time.monotonic() + 180
    while not condition():
        assert process is None or process.poll() is None, process.communicate()[1]
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def kill_at_random_moments(kills, command, study, jobs):
    """Each kill waits for some work to be done, so that they fall in every step and not all in start-up."""
    draw = Random(7)

    def runs():
        return len(query(study, "SELECT id FROM runs")) if progress(study) >= 0 else 0

    for mark in [0, 0, *sorted(draw.sample(range(1, jobs - 20), kills - 2))]:
        earlier = runs()
        process = start(*command)
        wait_until(study.exists, process)
        if mark:
            wait_until(lambda m=mark, e=earlier: progress(study) >= m and runs() > e, process)
        time.sleep(draw.uniform(0, 0.04))
        process.kill()
        process.communicate()
        assert process.returncode == (-signal.SIGKILL if os.name == "posix" else 1)


def outcome(study):
    """The observations of the visits that ran to their end, and the findings."""
    observations = query(
        study,
        """SELECT round, account, context, outputs.id, shown, price FROM observations
        JOIN pages ON page = pages.id JOIN visits ON visit = visits.id JOIN outputs ON output = number
        WHERE finished ORDER BY 1, 2, 3, 4, 5, 6""",
    )
    results = json.loads(query(study, "SELECT document FROM results")[0][0])
    assert observations and results["findings"]
    return observations, results["findings"], results["prices"]


def fingerprint(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


def search_path(*folders):
    return os.pathsep.join([*map(str, folders), *filter(None, [os.environ.get("PYTHONPATH")])])


@contextmanager
def scripted_site(answer):
    """Serve `answer(request) -> (status, headers, body)`, and keep the requests."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            request = SimpleNamespace(path=self.path, headers=self.headers, body=body, time=time.monotonic())
            request.sender = self.client_address[0]
            if self.path == "/favicon.ico":
                self.send_error(404)
                return
            requests.append(request)
            status, headers, text = answer(request)
            data = text if isinstance(text, bytes) else text.encode()
            self.send_response(status)
            for name, value in {"Content-Type": "text/html; charset=utf-8", **headers}.items():
                self.send_header(name, value)
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data)

        do_POST = do_PUT = do_GET

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *arguments: None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield SimpleNamespace(address=f"http://127.0.0.1:{server.server_port}", requests=requests)
        finally:
            server.shutdown()
