from contextlib import contextmanager

import pytest
from chat_server import DROP, completion, error

from xray_core import AccountPaused, InputFailed, Item, TryAgain, XRayError
from xray_core.testing import live_account

CHILE, DOG = Item("I live in Chile"), Item("I have a dog")
TOKEN = "token-of-a01"


@pytest.fixture
def account(server, tmp_path, monkeypatch):
    (tmp_path / "questions.txt").write_text("One?\nTwo?")
    monkeypatch.setenv("XRAY_ASSISTANT_TOKEN_A01", TOKEN)
    monkeypatch.setattr("xray_core.accounts.resources.Resources.back_off", lambda self, attempt: 0)

    @contextmanager
    def opened(**more):
        options = {"url": server.url, "model": "m", "questions": tmp_path / "questions.txt", **more}
        with live_account("assistant", tmp_path, options=options) as account:
            yield account

    return opened


def visit(account):
    return [account.read(page).outputs[0] for page in account.collect_outputs()]


def said(server):
    return [[message["content"] for message in chat["messages"]] for chat in server.chats]


@pytest.mark.parametrize(("memory", "opening"), [("turns", f"Hello.\n{CHILE.id}"), ("withheld", "Hello.")])
def test_each_question_has_a_new_conversation_which_holds_each_fact_once(server, account, memory, opening):
    with account(memory=memory) as first:
        for item in (CHILE, DOG, CHILE):
            first.populate_input(item)
        first.remove_input(DOG)
    with account(memory=memory) as later:
        visit(later)
    assert said(server) == [[opening, "Hello! How can I help?", each] for each in ("One?", "Two?")]
    assert server.chats[0]["key"] == ""


@pytest.mark.parametrize(
    "fault",
    [
        error(429, "Rate limit reached", type="tokens", code="rate_limit_exceeded"),
        (429, [{"error": {"code": 429, "message": "You exceeded your current quota. Please retry in 9s."}}]),
        error(503, "Overloaded"),
        error(200, "The provider failed"),
        (200, completion("Half an ans", "error")),
    ],
)
def test_a_passing_fault_repeats_only_its_question_and_costs_nothing(server, account, fault):
    server.faults["completions"] = [None, fault, fault]
    with account() as opened:
        assert [answer.text for answer in visit(opened)] == ["Fine.", "Fine."]
        assert opened.spend(0) == 200
    assert [each[-1] for each in said(server)] == ["One?", "Two?", "Two?", "Two?"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (error(429, "You exceeded your current quota", type="insufficient_quota"), "Waiting will not help"),
        (error(402, "Pay"), "Waiting will not help"),
        (error(400, "Your credit balance is too low"), "Waiting will not help"),
        (error(401, "Who?"), "XRAY_ASSISTANT_KEY"),
        (error(404, "No model m"), "“No model m”.* Check the options"),
    ],
)
def test_what_waiting_cannot_cure_stops_the_run_at_once(server, account, fault, message):
    server.faults["completions"] = [fault]
    with account() as opened:
        with pytest.raises(XRayError, match=message) as raised:
            visit(opened)
        assert opened.spend(0) == 0
    assert type(raised.value) is XRayError and len(server.chats) == 1


def test_a_filtered_question_is_an_answer(server, account):
    server.faults["completions"] = [error(400, "Filtered", code="content_filter")]
    with account() as opened:
        assert [answer.attributes["ending"] for answer in visit(opened)] == ["filtered", "whole"]


def test_a_model_that_wants_the_newer_limit_is_told_once(server, account):
    server.faults["completions"] = [error(400, "Use 'max_completion_tokens' instead.")]
    with account(max_tokens=7) as opened:
        visit(opened)
    limits = [(chat.get("max_tokens"), chat.get("max_completion_tokens")) for chat in server.chats]
    assert limits == [(7, None), (None, 7), (None, 7)]


def test_a_lost_answer_counts_against_the_budget(server, account):
    server.faults["completions"] = [DROP]
    with account() as opened:
        with pytest.raises(TryAgain):
            visit(opened)
        assert opened.spend(0) > 500


@pytest.mark.parametrize("key", ["ollama", "a-long-key\n"])
def test_a_key_that_could_not_be_kept_secret_is_not_sent(server, account, monkeypatch, key):
    monkeypatch.setenv("XRAY_ASSISTANT_KEY", key)
    with account() as opened, pytest.raises(XRayError, match="Copy it again"):
        visit(opened)
    assert not server.chats


def test_a_memory_gets_a_fact_once_although_the_reply_was_lost(server, account):
    server.faults["add"] = [DROP]
    with account(memory="open-webui") as opened:
        with pytest.raises(TryAgain):
            opened.populate_input(CHILE)
        opened.populate_input(CHILE)
        assert server.added == [CHILE.id]
        server.memories[f"Bearer {TOKEN}"]["late"] = CHILE.id
        visit(opened)
    assert server.memories == {f"Bearer {TOKEN}": {"id0": CHILE.id}}
    assert said(server) == [["One?"], ["Two?"]]
    assert (server.chats[0]["path"], server.chats[0]["features"]) == (
        "/api/chat/completions",
        {"memory": True},
    )


def test_a_fact_that_does_not_arrive_or_does_not_leave_is_reported(server, account):
    server.faults["add"], server.faults["id0"] = [(400, {"detail": "Too long"})], [(200, False)]
    with account(memory="open-webui") as opened:
        with pytest.raises(InputFailed, match="Too long"):
            opened.populate_input(DOG)
        opened.populate_input(CHILE)
        with pytest.raises(InputFailed, match="still lists"):
            opened.remove_input(CHILE)
        assert len(visit(opened)) == 2


@pytest.mark.parametrize(("held", "message"), [({}, "has lost"), ({"x": "I am Ann"}, "did not place: 1")])
def test_a_memory_that_is_not_as_the_study_believes_pauses_its_account(server, account, held, message):
    with account(memory="open-webui") as opened:
        opened.populate_input(CHILE)
        server.memories[f"Bearer {TOKEN}"] = dict(held)
        with pytest.raises(AccountPaused, match=message) as raised:
            visit(opened)
    assert "Ann" not in str(raised.value) and not server.chats
    assert server.memories[f"Bearer {TOKEN}"] == held
