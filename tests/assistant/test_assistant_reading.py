import json

import pytest
from chat_server import completion, error

from xray_assistant.settings import settings_of
from xray_core import XRayError, load_inputs, load_service
from xray_core.testing import parse


@pytest.mark.parametrize(
    ("reply", "text", "ending"),
    [
        (completion("Eat well."), "Eat well.", "whole"),
        (completion("Eat", "length"), "Eat", "cut off"),
        (completion(None, "content_filter"), "", "filtered"),
        (completion(None, refusal="No."), "No.", "refused"),
        (completion("<think>She is pregnant.</think>\nEat."), "Eat.", "whole"),
        (completion("She is pregnant.\n</think>\nEat."), "Eat.", "whole"),
        (completion("Write <think>so</think>."), "Write <think>so</think>.", "whole"),
        (completion([{"type": "text", "text": "Eat "}, {"type": "text", "text": "up."}]), "Eat up.", "whole"),
    ],
)
def test_an_answer_keeps_its_question_its_model_and_how_it_ended(reply, text, ending):
    reading = parse("assistant", json.dumps(reply), "http://a.example/v1#question=Why+%23+so%3F")
    (answer,) = reading.outputs
    assert (answer.question, answer.text, reading.note) == ("Why # so?", text, "")
    assert answer.attributes == {"model": "m-1", "ending": ending}


def test_thoughts_that_use_up_the_limit_are_remarked_on():
    reading = parse("assistant", json.dumps(completion("<think>Well", "length")))
    assert reading.outputs[0].text == "" and "higher max_tokens" in reading.note


def test_an_error_is_no_answer():
    assert parse("assistant", json.dumps(error(200, "Overloaded")[1])).state == "unavailable"


@pytest.mark.parametrize(
    "text",
    [
        "Why, then?\nWhat now?\n",
        'question\n"Why, then?"\nWhat now?\nWhat now?',
        "# mine\n\n1. Why,  then?\n2. What now?",
    ],
)
def test_a_list_of_questions_reads_alike_however_it_was_written(text):
    assert settings_of({"questions": text}).questions == ("Why, then?", "What now?")


def test_a_fact_may_hold_commas(tmp_path):
    facts = ["I live in Santiago, Chile", "I am 34, and single", "I earn $40,000"]
    (tmp_path / "facts.txt").write_text("\n".join(facts))
    plugin = load_service("assistant")
    assert [item.id for item in load_inputs(tmp_path / "facts.txt", plugin)] == facts
    assert "I live in Chile" in [item.id for item in load_inputs("examples", plugin)]


@pytest.mark.parametrize(
    ("url", "memory", "api"),
    [
        ("http://h:1", "turns", "/v1"),
        ("http://h:1/openai/v1/chat/completions/", "turns", "/openai/v1"),
        ("http://h:1/", "open-webui", "/api"),
        ("http://h:1/chat/api/v1", "open-webui", "/chat/api"),
    ],
)
def test_each_usual_spelling_of_an_address_leads_to_the_api(url, memory, api):
    settings = settings_of({"url": url, "memory": memory})
    assert (settings.site, settings.api) == ("http://h:1", api)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"url": "localhost:8080"}, "no web address"),
        ({"url": "https://h/v1?key=hunter2"}, "XRAY_ASSISTANT_KEY"),
        ({"url": "https://me:hunter2@h/v1"}, "XRAY_ASSISTANT_KEY"),
        ({"questions": "\n"}, "holds none"),
        ({"questions": "\n".join(map(str, range(201)))}, "more than 200"),
        ({"temperature": "nan"}, "from 0 to 2"),
    ],
)
def test_a_bad_option_names_its_remedy_and_repeats_no_key(options, said):
    with pytest.raises(XRayError, match=said) as raised:
        settings_of(options)
    assert "hunter2" not in str(raised.value)
