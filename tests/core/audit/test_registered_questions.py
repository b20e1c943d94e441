import hashlib
import json
from dataclasses import replace

import pandas as pd
import pytest
from run_support import printed, query, refusal, succeeds

import xray_core
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.intake import from_frames
from xray_core.analysis.data.when_to_test import FIRST_SHARE, Look
from xray_core.analysis.named.answering import answered
from xray_core.analysis.named.registration import Registration, read_questions

SMALL = ("--service", "site", "--accounts", 14, "--no-matching", "--seed", 1)
TRUE, BACKWARDS = "Two-person tent: more output=Down sleeping bag", "puppy-food: lower price=desk-lamp"
UNKNOWN = "puppy-food: more topic=dogs"
TITLES = {"tent": "Two-person tent", "https://a.example/x?q=1: 2": "", "device=iphone": ""}


def expecting(*questions):
    return [word for question in questions for word in ("--expect", question)]


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("two-person TENT:  More  topic = camping", ("tent", 1, "share", "topic", "camping")),
        ("device=iphone: higher prices", ("device=iphone", 1, "basket", None, None)),
        (
            "https://a.example/x?q=1: 2: less output=a=b",
            ("https://a.example/x?q=1: 2", -1, "output", None, "a=b"),
        ),
        ("tent: fewer refusals", ("tent", -1, "refusal", None, None)),
        ("tent: more word=sleeping bag", ("tent", 1, "mention", None, "sleeping bag")),
    ],
)
def test_a_question_is_read_as_a_person_types_it(text, read):
    (question,) = read_questions([text], TITLES)
    assert (question.input, question.direction, *vars(question.outcome).values()) == read


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (["tent more prices"], "cannot be read"),
        (["tent: higher rank=lamp"], "cannot be read"),
        (["tent: more camping"], "COLUMN=VALUE"),
        (["kayak: more prices"], "no input or level"),
        (["tent: more prices", "Two-person tent: higher prices"], "twice"),
        ([f"tent: more output={n}" for n in range(11)], "limit of 10"),
    ],
)
def test_a_mistake_in_a_question_is_named(texts, said):
    with pytest.raises(xray_core.XRayError, match=said):
        read_questions(texts, TITLES)


def test_questions_cannot_come_after_the_data(tmp_path, undisturbed_small):
    assert "--prepare" in refusal("run", *SMALL, "--study", tmp_path / "s", *expecting(TRUE))
    assert not (tmp_path / "s").exists()
    late = ("run", "--study", undisturbed_small, "--prepare", *expecting("tents: higher prices"))
    assert "too late" in refusal(*late)


@pytest.mark.long
def test_every_question_is_answered_once_and_apart_from_the_search(tmp_path):
    study, asked = tmp_path / "study", expecting(TRUE, BACKWARDS, UNKNOWN)
    announced = succeeds("run", *SMALL, "--study", study, "--prepare", *asked).stderr
    assert query(study, "SELECT count(*) FROM pages") == [(0,)]
    assert "cannot be changed" in refusal("run", "--study", study, *expecting(TRUE))

    result = printed("run", *SMALL, "--study", study, *asked)
    true, backwards, unknown = questions = result["registered"]["questions"]
    assert [(each["tested"], each["confirmed"]) for each in questions] == [
        (True, True),
        (True, False),
        (False, False),
    ]
    assert backwards["with"] > backwards["without"] and "advertiser" in unknown["note"]
    assert true["q_value"] == pytest.approx(true["p_value"] * 3 / 0.5)

    # The search alone cannot confirm it, and nothing may then read as if nothing was found.
    (searched,) = [each for each in result["findings"] if each["output"] == "down-sleeping-bag"]
    assert not searched["confirmed"] and "registered question" in searched["note"]
    report = (study / "report.html").read_text(encoding="utf-8")
    assert "1 of 3 registered questions was confirmed (1 was not tested). In the wider search" in report
    assert "other way than was expected" in report and result["advice"].startswith("In the wider search")

    # Anybody can recount the size, and hash the document.
    xray_core.publish(study, tmp_path / "out")
    fingerprint = hashlib.sha256((tmp_path / "out/registration.json").read_bytes()).hexdigest()
    assert fingerprint in announced and fingerprint == result["registered"]["fingerprint"]
    assert json.loads((tmp_path / "out/registration.json").read_text())["design"]["seed"] == 1
    seen, placed = (pd.read_csv(tmp_path / f"out/{name}.csv") for name in ("observations", "placement"))
    holders = placed.loc[placed["input"] == "two-person-tent", "account"]
    visits = seen.groupby(["account", "round"])["output"].agg(
        lambda outputs: "down-sleeping-bag" in set(outputs)
    )
    assert visits.loc[holders].mean() == pytest.approx(true["with"])

    again = succeeds("run", "--study", study, "--prepare", *asked).stderr
    assert "has data already" in again and "before you start" not in again

    # More rounds are no second try.
    assert printed("run", "--study", study, "--rounds", 6)["registered"] == result["registered"]


@pytest.mark.long
def test_the_search_pays_only_if_a_question_fails(tmp_path):
    def p_values(name, *questions):
        settings = {"study": tmp_path / name, "inputs": ["two-person-tent", "puppy-food"], "seed": 1}
        xray_core.run(
            "site", **settings, stepped=True, accounts=6, rounds=8, prepare=True, expect=questions or None
        )
        analysis = xray_core.run(study=tmp_path / name)
        return analysis.findings["p_value"].min(), analysis.registered["confirmed"].tolist()

    unregistered, _ = p_values("none")
    assert p_values("true", "puppy-food: higher price=desk-lamp") == (unregistered, [True])
    assert p_values("false", BACKWARDS) == (pytest.approx(2 * unregistered), [False])


def test_a_factor_is_tested_at_either_level_and_a_changed_design_is_told():
    levels, names = ["device=desktop", "device=iphone"], [f"a{n}" for n in range(8)]
    placement = pd.DataFrame({"account": names, "input": levels * 4})
    seen = pd.DataFrame(
        {"account": names, "output": "room", "price": [80, 88] * 4, "currency": "EUR", "round": 1}
    )
    texts = ["device=iphone: higher prices", "device=desktop: lower prices", "device=desktop: higher prices"]
    factors = {"device": ["desktop", "iphone"]}
    design = {"accounts": 6, "inputs": 0, "factors": {"device": 2}, "seed": 0}
    document = Registration.of(read_questions(texts, dict.fromkeys(levels, "")), design).document
    dataset = from_frames(placement, seen, Questions())
    planned = [Look([1], names, FIRST_SHARE)]
    record = replace(dataset.record, factors=factors, looks=planned, registration=document)
    registered = answered(replace(dataset, record=record), "xray", 0)
    assert [answer.claim.p for answer in registered.answers] == pytest.approx([1 / 70, 1 / 70, 1])
    assert "8 accounts in place of 6" in registered.notes[0].text

    unseen = Registration.of(
        read_questions(["Device iPhone: more output=spa"], dict.fromkeys(levels, "")), design
    )
    (failed,) = answered(
        replace(dataset, record=replace(record, registration=unseen.document)), "xray", 0
    ).answers
    assert failed.verdict == "Not confirmed"

    early = answered(replace(dataset, record=replace(record, looks=[Look([1], names, 0.05)])), "xray", 0)
    assert {answer.verdict for answer in early.answers} == {"Not tested"}
