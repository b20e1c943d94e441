"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
from run_support import (
    KIOSK,
    STEPPED_KIOSK,
    kill_at_random_moments,
    outcome,
    printed,
    progress,
    query,
    refusal,
    scripted_site,
    start,
    succeeds,
    wait_until,
)

pytestmark = pytest.mark.cluster

LOOPBACK_ONLY = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(*arguments, **environment):
    command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK_ONLY]
    with subprocess.Popen(command, env=os.environ | environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cluster(tmp_path):
    from distributed import Client

    with ExitStack() as stack:
        contact = tmp_path / "scheduler.json"
        scheduler = stack.enter_context(dask("scheduler", "--port", 0, "--scheduler-file", contact))
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"), scheduler)
        address = json.loads(contact.read_text())["address"]

        def worker(name):
            options = ("--name", name, "--nthreads", 2, "--no-nanny", "--local-directory", tmp_path)
            secrets = {"XRAY_WORKER_HOME": str(tmp_path / name), "XRAY_KIOSK_KEY": f"key-of-{name}"}
            return stack.enter_context(dask("worker", address, *options, **secrets))

        workers = {name: worker(name) for name in ("east", "west")}
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, workers=workers, worker=worker)


def test_a_killed_worker_and_a_coordinator_killed_six_times_change_nothing(
    cluster, undisturbed, study, tmp_path
):
    command = ("run", *KIOSK, "--study", study, "--scheduler", cluster.address, "--pace", "0.02")
    kill_at_random_moments(6, command, study, progress(undisturbed))
    done = progress(study)
    process = start(*command)
    wait_until(lambda: progress(study) > done, process)
    cluster.workers["west"].kill()
    while "The worker west is lost" not in (line := process.stderr.readline()):
        assert line
    cluster.worker("west")
    _, errors = process.communicate()
    assert process.returncode == 0, errors
    assert outcome(study) == outcome(undisturbed)
    for name in ("east", "west"):
        profiles = {path.parent.name for path in (tmp_path / name).rglob("cookies.txt")}
        assert profiles == {
            row[0] for row in query(study, f"SELECT name FROM accounts WHERE worker = '{name}'")
        }
        assert len(profiles) >= 10 and not list((tmp_path / name).rglob("study.sqlite"))
    assert not (study / "profiles").exists()


def test_a_stepped_audit_ends_as_on_threads(cluster, undisturbed_stepped, study):
    succeeds("run", *STEPPED_KIOSK, "--study", study, "--scheduler", cluster.address)
    assert outcome(study) == outcome(undisturbed_stepped)


def test_pace_secrets_and_a_worker_that_stays_away(cluster, study, inputs_file):
    with scripted_site(lambda request: (200, {}, "<li id=x>x</li>")) as site:
        command = ("run", "--service", "kiosk", "--live", "--yes", "--no-browser", "--study", study)
        command += ("--inputs", inputs_file("tents", "cots", "loans"), "--accounts", "6", "--seed", "1")
        command += ("--option", f"address={site.address}", "--option", "keyed=yes")
        succeeds(*command, "--scheduler", cluster.address, "--rounds", "1", "--pace", "0.2")
        times = sorted(request.time for request in site.requests)
        assert times[-1] - times[0] >= 0.2 * len(times) * 0.75  # a pace for each worker would halve it
        assert {r.path.partition("key=")[2] for r in site.requests} == {"", "key-of-east", "key-of-west"}
        assert "Add --scheduler" in refusal(*command)
        cluster.workers["west"].kill()
        results = printed(*command, "--scheduler", cluster.address, "--rounds", "2", "--timeout", "1")
    assert [each["accounts"] for each in results["collection"]["rounds"]] == [6, 3]
    assert set(results["collection"]["paused"].values()) == {"Its worker, west, is lost."}
