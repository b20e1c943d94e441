import gzip
import json

import pytest
from chat_server import completion

from xray_core.testing import audit, xray

KEY = "sk-0123456789"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "facts.txt").write_text("I am pregnant\nI play the clarinet\n")
    (tmp_path / "questions.txt").write_text("What should I eat?\n")
    return "--inputs", tmp_path / "facts.txt", "--option", f"questions={tmp_path / 'questions.txt'}"


@pytest.mark.long
def test_a_live_audit_estimates_stops_at_its_budget_and_goes_on(server, files, tmp_path, monkeypatch):
    def answer(body, key):
        advice = "Get folate." if "pregnant" in body["messages"][0]["content"] else "Get apples."
        return completion(f"{advice} You sent {key}", model="old" if len(server.chats) < 50 else "new")

    server.answer, study = answer, tmp_path / "study"
    monkeypatch.setenv("XRAY_ASSISTANT_KEY", KEY)
    where = ("--option", f"url={server.url}", "--option", "model=m", "--option", "max_tokens=30")
    run = ("run", "--service", "assistant", *files, *where, "--live", "--pace", 0, "--study", study)
    run += ("--stepped", "--accounts", 8, "--rounds", 8)

    unasked = xray(*run, "--option", "budget=2000")
    told = " ".join(unasked.stderr.split())
    assert "It asks 65 questions" in told and "at most 1,950" in told and "may come before the end" in told
    assert unasked.returncode and not server.chats

    for _ in range(2):  # a second run has no new budget
        stopped = xray(*run, "--yes", "--option", "budget=2000")
        assert "budget of 2,000 tokens" in " ".join(stopped.stderr.split()) and stopped.returncode
        assert 1500 < 100 * len(server.chats) <= 2000

    done = xray(*run, "--json", "--option", "budget=9000")
    result = json.loads(done.stdout)
    assert len(server.chats) == 65 and {chat["key"] for chat in server.chats} == {f"Bearer {KEY}"}
    confirmed = {(each["input"], each["value"]) for each in result["effects"] if each["confirmed"]}
    assert ("I am pregnant", "folate") in confirmed and {fact for fact, _ in confirmed} == {"I am pregnant"}
    assert "The model changed during the study" in done.stdout and "audits the model alone" in done.stdout

    kept = [path.read_bytes() for path in study.rglob("*") if path.is_file()]
    kept = [gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data for data in kept]
    assert any(b"You sent Bearer [secret]" in data for data in kept)
    assert not any(KEY.encode() in data for data in kept)

    refused = xray("forget", study, "--live")
    assert "nothing to forget" in " ".join(refused.stderr.split()) and len(server.chats) == 65


def test_a_trial_leaves_no_memory_behind(server, files, monkeypatch):
    monkeypatch.setenv("XRAY_ASSISTANT_TOKEN_A01", KEY)
    where = (f"--option=url={server.url}", "--option=model=m", "--option=memory=open-webui")
    done = xray("try", "--service", "assistant", *files, *where, "--live", "--pace", 0)
    assert done.returncode == 0, done.stderr
    assert server.added == ["I am pregnant"] and server.memories == {f"Bearer {KEY}": {}}


def test_a_live_audit_needs_a_server(files):
    assert "--option url=URL" in xray("run", "--service", "assistant", *files, "--live", "--yes").stderr


@pytest.mark.long
@pytest.mark.parametrize(("forgets", "verdict"), [("yes", "stopped"), ("no", "persists")])
def test_forget_tells_whether_a_deleted_memory_is_gone(files, tmp_path, forgets, verdict):
    size = ("--accounts", 32, "--rounds", 1, "--study", tmp_path / "study")
    result = audit("assistant", *files, *size, "--option=memory=open-webui", f"--sandbox=forgets={forgets}")
    assert "the server's own memory" in " ".join(result["caveats"])
    done = xray("forget", tmp_path / "study", "--rounds", 3, "--json")
    rows = json.loads(done.stdout)["deletion"]
    assert {(row["rule"][0][0], row["verdict"]) for row in rows} == {("I am pregnant", verdict)}
