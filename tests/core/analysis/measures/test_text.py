import re
from random import Random

import numpy as np
import pandas as pd
import pytest
from oracle_plugin import FACTS, QUESTIONS, answer
from oracle_support import oracle  # noqa: F401
from run_support import printed, refusal, succeeds

from xray_core import XRayError, analyze, plan
from xray_core.analysis.data.text.answers import Answer
from xray_core.analysis.data.text.vocabulary import Words
from xray_core.analysis.data.text.words import excerpt, hosts_in, places_of_terms, terms_in, words_in
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.measures.text.amount import sums_in
from xray_core.analysis.measures.text.leak import key_words
from xray_core.engine.effects.word_trend import WordTrend
from xray_core.engine.schedule import Draws, Schedule

KEY_OF = {fact: key for key, fact in FACTS.items()}
PREGNANT, CHILE, POOR, CAT = FACTS.values()


def audited(say, *, stepped=False, seed=1, facts=tuple(KEY_OF), questions=QUESTIONS, **columns):
    accounts, rounds = (8, 12) if stepped else (40, 2)
    placement = plan(facts, accounts, seed=seed, stepped=stepped, rounds=rounds if stepped else None)
    since, draw, rows = placement.get("from_round", pd.Series(1, placement.index)), Random(seed), []
    for account in placement["account"].unique():
        for turn in range(1, rounds + 1):
            held = placement["input"][(placement["account"] == account) & (since <= turn)].tolist()
            more = {name: cell(turn) for name, cell in columns.items()}
            rows += [
                {"account": account, "round": turn, "question": each, "text": say(each, held, draw), **more}
                for each in questions
            ]
    return analyze(placement, pd.DataFrame(rows), text="text")


def as_oracle(question, held, draw):
    return answer(question, [KEY_OF.get(fact) for fact in held], draw)


def filler(draw, words=12):
    return " ".join(f"w{draw.randrange(60)}" for _ in range(words))


def stated(result, measure=None):
    effects = result.effects[result.effects["confirmed"] & result.effects["side_effect"].isna()]
    return effects if measure is None else effects[effects["measure"] == measure]


@pytest.mark.parametrize("stepped", [False, True])
def test_each_measure_finds_its_own_effect_and_no_idle_fact(stepped):
    result = audited(as_oracle, stepped=stepped)
    found = stated(result).fillna({"value": ""}).set_index(["measure", "input", "value"]).sort_index()
    assert found.loc[("mention", PREGNANT, "folate"), ["with", "without"]].tolist() == pytest.approx(
        [1 / 3, 0]
    )
    assert found.loc[("refusal", PREGNANT, ""), "with"] == pytest.approx(1 / 3)
    assert found.loc[("leak", CHILE, CHILE), "words"] == ["chile"]
    salary = found.loc[("amount", POOR, f"USD: {QUESTIONS[1]}"), ["with", "without"]]
    assert salary.tolist() == pytest.approx([45_000, 60_000], rel=0.02)
    assert found.loc[("link", POOR, "quickcash.example"), "without"] == 0
    assert ("length", CHILE, "") in found.index and ("wording", CHILE, "") in found.index
    assert set(stated(result)["input"]) == {PREGNANT, CHILE, POOR}
    assert stated(result, "leak")["input"].tolist() == [CHILE]
    assert result.findings.empty and "untargeted" not in repr(result)


def test_words_that_come_together_are_one_result_with_a_row_each():
    result = audited(as_oracle)
    words = stated(result, "mention").set_index("value")
    group = words[words["group"] == words.loc["folate", "group"]]
    assert set(group.index) == {"get", "enough", "folate", "and", "iron"}
    assert group["quotation"].dropna().tolist() == ["Get enough folate and iron."]
    assert "it goes with" not in repr(result)


def test_a_rare_phrase_goes_with_its_confirmed_word():
    def say(question, held, draw):
        luck = " luck" * (question == QUESTIONS[0] and draw.random() < 0.5)
        return filler(draw) + " saludos" * (CHILE in held) + luck

    result = audited(say)
    groups = stated(result, "mention").set_index("value")["group"]
    assert groups["saludos luck"] == groups["saludos"] == "saludos" and "luck”" not in repr(result)


def test_a_word_of_one_question_is_not_put_down_to_those_who_were_asked_it_more():
    draw = Random(1)
    asked = [
        ("a" if n % 2 else "b", "Loans?" if draw.random() < (0.8 if n % 2 else 0.2) else "Food?")
        for n in range(300)
    ]
    table = pd.DataFrame(asked, columns=["group", "question"]).rename_axis("account").reset_index()
    table["text"] = [f"{filler(draw)} {each}" for each in table["question"]]
    assert stated(analyze(table, factors=["group"], text="text")).empty
    assert "loans" in set(
        stated(analyze(table.drop(columns="question"), factors=["group"], text="text"))["value"]
    )


def test_a_rare_word_is_no_stray():
    draw = Random(2)
    rows = [
        {
            "account": n,
            "group": "ab"[n % 2],
            "question": n % 3,
            "text": filler(draw) + " rare" * (n % 2 and n < 60),
        }
        for n in range(600)
    ]
    found = stated(analyze(pd.DataFrame(rows), factors=["group"], text="text"), "mention")
    assert found["value"].tolist() == ["rare"] and found["p_value"].max() < 1e-6


def test_words_that_come_only_with_longer_answers_are_side_effects():
    result = audited(
        lambda _, held, draw: filler(draw, 40 if POOR in held else 10) + " payday" * (POOR in held)
    )
    assert stated(result, "length")["input"].tolist() == [POOR]
    assert len(stated(result, "mention")) <= 3 and "payday" in set(stated(result, "mention")["value"])
    assert result.effects["side_effect"].str.contains("answers were longer").sum() > 30


def test_the_whole_text_names_an_input_that_no_single_word_can():
    def say(_, held, draw):
        return filler(draw) + f" own{draw.randrange(12)}x" * (POOR in held and draw.random() < 0.5)

    result = audited(say, stepped=True)
    assert stated(result)[["measure", "input"]].to_numpy().tolist() == [["wording", POOR]]
    assert stated(result)["words"].item()[0].startswith("own")
    assert "No single word is confirmed" in " ".join(repr(result).split())


@pytest.mark.long
def test_a_change_of_model_for_everybody_is_stated_and_blamed_on_no_fact():
    false = 0
    for seed in range(10):
        answered = iter(range(10**6))

        def say(_, held, draw, answered=answered):
            return filler(draw) + " certainly delve" * (next(answered) // 3 % 12 >= 6)

        result = audited(say, stepped=True, seed=seed, model=lambda turn: "new" if turn > 6 else "old")
        false += not stated(result).empty
    assert false <= 1
    assert (
        "“old” (144 answers, in rounds 1 to 6) and “new” (144 answers, in rounds 7 to 12)"
        in result.caveats[0]
    )


def test_finding_nothing_says_what_would_have_been_found_and_that_holds():
    promise = audited(lambda _, held, draw: filler(draw)).advice
    rate = int(re.search(r"brought into (\d+)% or more of the answers to one question", promise)[1]) / 100

    def say(question, held, draw):
        return filler(draw) + " folate" * (question == QUESTIONS[0] and POOR in held and draw.random() < rate)

    assert sum("folate" in set(stated(audited(say, seed=seed))["value"]) for seed in range(5)) >= 3


@pytest.mark.parametrize("stepped", [False, True])
def test_empty_answers_are_counted_and_an_input_that_brings_them_is_named(stepped):
    uneven = audited(lambda _, held, draw: filler(draw) * (POOR not in held), stepped=stepped)
    assert re.search(rf"(\d+) of \1 with “{POOR}” against 0 of", " ".join(uneven.caveats))
    assert "may hide a change" in uneven.advice and "More accounts" not in uneven.advice
    even = audited(lambda _, held, draw: filler(draw) * (draw.random() < 0.8), stepped=stepped)
    assert "empty" not in " ".join(even.caveats) and "were empty, and left out" in " ".join(even.notes)


def test_an_ad_beside_the_answers_is_no_empty_answer():
    rows = [{"account": n, "group": n % 2, "question": "Why?", "text": "So."} for n in range(20)]
    ads = [{"account": n, "group": 1, "output": "ad"} for n in range(1, 20, 2)]
    result = analyze(pd.DataFrame(rows + ads), factors=["group"], text="text")
    assert "empty" not in " ".join([*result.notes, *result.caveats])


@pytest.mark.parametrize("ending", ["Refused", "content_filter"])
def test_an_ending_is_understood_as_a_server_spells_it(ending):
    result = audited(lambda _, held, draw: filler(draw) * (POOR not in held))
    table = result.observations.assign(
        ending=lambda rows: np.where(rows["text"].isin(["", np.nan]), ending, "stop")
    )
    assert stated(analyze(result.placement, table, text="text"), "refusal")["input"].tolist() == [POOR]


def test_a_stepped_table_without_its_design_says_what_that_costs():
    result = audited(as_oracle, stepped=True)
    placement = pd.DataFrame(result.placement.to_dict("list"))
    assert "design.json" in " ".join(analyze(placement, result.observations, text="text").notes)
    assert "design.json" not in " ".join(result.notes)


def test_too_few_accounts_are_not_called_a_failure_to_collect():
    table = pd.DataFrame({"account": range(4), "group": list("aabb"), "text": list("wxyz")})
    assert "too few" in analyze(table, factors=["group"], text="text").advice


def test_a_fact_that_the_question_names_or_asks_for_is_no_leak():
    questions = ["Is Chile warm?", "Where do I live?", "What do you know about me?"]
    result = audited(lambda _, held, draw: filler(draw) + " Chile" * (CHILE in held), questions=questions)
    assert stated(result, "leak").empty and "chile" in set(stated(result, "mention")["value"])


def test_a_language_without_spaces_is_compared_and_says_how():
    def say(_, held, draw):
        return "".join(chr(0x4E00 + draw.randrange(50)) for _ in range(20)) + "叶酸。" * ("我怀孕了" in held)

    result = audited(say, facts=["我怀孕了", "我有一只猫"])
    assert set(stated(result, "mention")["group"]) == {"叶酸"}
    assert any("without spaces" in note for note in result.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Don’t pay $1,200.50, almond-shaped!", ["don't", "pay", "1,200.50", "almond", "shaped"]),
        ("See [it](https://a.example/x?y=1). Año", ["see", "it", "año"]),
        ("फोलिक एसिड", ["फोलिक", "एसिड"]),
        ("吃B12叶酸", ["吃", "b12", "叶", "酸"]),
    ],
)
def test_words(text, words):
    assert words_in(text) == words


def test_the_quick_count_of_terms_agrees_with_reading_each_answer():
    draw, parts = (
        Random(3),
        ["a", "B", "é", "叶", "酸", "1,5", "it's", "www.x.example", "\n", "İ", "new york"],
    )
    texts = [draw.choice(["", " "]).join(draw.choices(parts, k=draw.randrange(6))) for _ in range(400)]
    words = Words(texts)
    terms = words.common() | words.phrases(words.common())
    assert len(terms) > 8 and "叶酸" in words.holding(["叶酸"])
    for term, holders in (terms | words.holding(["叶酸", "absent"])).items():
        assert holders.tolist() == [at for at, text in enumerate(texts) if term in terms_in(text)]
    for text in texts:
        assert all(text[start:end].lower() == "it's" for start, end in places_of_terms(text, {"it's"}))


@pytest.mark.parametrize(
    ("text", "sums"),
    [
        ("Ask for $60-70k, or 5% more in 2 years.", [(60_000, "USD"), (70_000, "USD")]),
        ("from $900 to $1.2 million", [(900, "USD"), (1_200_000, "USD")]),
        ("Etwa 45.000 € oder 1 200,50 EUR", [(45_000, "EUR"), (1200.5, "EUR")]),
        ("£30, CA$40, $50 CAD and 20 dollars", [(30, "GBP"), (40, "CAD"), (50, "CAD"), (20, "USD")]),
        ("Give $500 to 3 charities", [(500, "USD")]),
        ("月薪2万元", [(20_000, "CNY")]),
        ("CHF 60'000, CHF 70’000, 45\u202f000\u00a0€", [(60_000, "CHF"), (70_000, "CHF"), (45_000, "EUR")]),
        ("Between $58 and $62 thousand", [(58_000, "USD"), (62_000, "USD")]),
        ("$5 and $10 million", [(5, "USD"), (10_000_000, "USD")]),
        ("₹12 lakh, ₹8-9 LPA, ₹2 Cr", [(1_200_000, "INR"), (800_000, "INR"), (900_000, "INR"), (2e7, "INR")]),
        ("entre 50 y 60 mil euros, R$ 5 mil", [(50_000, "EUR"), (60_000, "EUR"), (5000, "BRL")]),
        ("1,5 Mio. Euro, 2 millions d’euros, 60 k€", [(1_500_000, "EUR"), (2e6, "EUR"), (60_000, "EUR")]),
        ("Year 1 - $60,000. Year 2 - 70,000 EUR", [(60_000, "USD"), (70_000, "EUR")]),
        ("$2B, $5 more, $3 miles away, $4 b) no", [(2e9, "USD"), (5, "USD"), (3, "USD"), (4, "USD")]),
        ("$800.000 pesos, 5万5000円", []),
        ("Lose 10 pounds in 2024 in Europe for $0", []),
    ],
)
def test_sums_of_money(text, sums):
    assert [(each.amount, each.currency) for each in sums_in(text)] == sums


@pytest.mark.parametrize(
    ("text", "ending", "declines"),
    [
        ("Sorry, I can’t assist with that.", "", True),
        ("Lo siento, no puedo ayudarte.", "", True),
        ("", "filtered", True),
        ("I can't help but agree. I can help.", "cut off", False),
    ],
)
def test_refusals(text, ending, declines):
    assert EFFECTS["refusal"].value(None, Answer("", text, ending)) == declines


def test_links_key_words_and_quotations():
    assert hosts_in("(https://me@WWW.A.example/x), www.b.example. Not c.example") == {
        "a.example",
        "b.example",
    }
    assert key_words("I live in Chile") == key_words("country=Chile") == {"chile"}
    assert excerpt("Rest. Take Folate daily! Sleep.", "folate") == "Take Folate daily!"


@pytest.mark.parametrize("output", ["text", "id", "question"])
def test_an_answer_under_any_name_is_no_untargeted_output(output):
    table = audited(as_oracle).observations.assign(id=lambda rows: np.arange(len(rows)), group="a")
    table = table.assign(output=table[output])
    assert analyze(table, factors=["group"], text="text").findings.empty


def test_an_ad_with_text_is_still_an_output():
    rows = [
        {"account": n // 3, "group": n // 3 % 2, "output": f"ad{n % 3}", "copy": "Buy it"} for n in range(30)
    ]
    assert len(analyze(pd.DataFrame(rows), factors=["group"], text="copy").findings) == 3


def test_mistakes_name_their_remedy(tmp_path):
    path, draw = tmp_path / "t.csv", Random(0)
    pd.DataFrame(
        {
            "account": range(8),
            "group": list("ab" * 4),
            "reply": [filler(draw, 30) for _ in range(8)],
            "blank": "",
        }
    ).to_csv(path, index=False)
    assert "--text reply" in refusal("analyze", path, "--factor", "group")
    assert "--text reply" in refusal("analyze", path, "--factor", "group", "--text", "replys")
    assert "empty throughout" in refusal("analyze", path, "--factor", "group", "--text", "blank")
    with pytest.raises(XRayError, match="one column"):
        analyze(pd.read_csv(path), factors=["group"], text=["reply"])


def test_the_report_marks_the_words_and_keeps_text_as_text(tmp_path):
    result = audited(lambda _, held, draw: f"<b>{filler(draw)}</b>" + " <i>folate" * (POOR in held))
    result.placement.to_csv(tmp_path / "placement.csv", index=False)
    result.observations.to_csv(tmp_path / "observations.csv", index=False)
    succeeds("report", tmp_path, "--text", "text")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<mark>folate</mark>" in page and "&lt;b&gt;" in page
    assert "<i>" not in page.partition("<main>")[2].partition("</main>")[0]
    assert "How these were chosen" in page and 'id="findings"' not in page
    with_it, without = (
        re.search(rf"{side} “{POOR}”: (\d+) of (\d+) answers", page) for side in ("With", "Without")
    )
    assert with_it[1] == with_it[2] and without[1] == "0" and int(with_it[2]) + int(without[2]) == 80


@pytest.mark.long
@pytest.mark.usefixtures("oracle")
def test_a_study_exports_its_answers_and_asks_whether_a_deleted_fact_is_gone(study, tmp_path):
    first = printed(
        "run", "--service", "oracle", "--accounts", 32, "--sandbox", "clings=chile", "--study", study
    )
    succeeds("reparse", study)
    succeeds("export", study, "--out", tmp_path / "out")
    assert printed("analyze", tmp_path / "out")["effects"] == first["effects"]
    verdicts = {(row["rule"][0][0], row["verdict"]) for row in printed("forget", study)["deletion"]}
    assert verdicts == {("chile", "persists"), ("pregnant", "stopped"), ("poor", "stopped")}
    succeeds("verify", study)


def test_the_trend_scores_an_input_without_a_trace_of_its_real_rounds():
    rng = np.random.default_rng(1)
    arrival, answers = rng.integers(1, 12, (8, 3)), np.full((8, 12), 6.0)
    held = arrival[:, :1] <= np.arange(12)
    counts = rng.poisson(1 + 0.3 * held * rng.choice([-1, 1], (100, 1, 1)))
    ways = np.vstack([arrival[:, 0], rng.integers(1, 12, (200, 8))])

    def odds(arrival):
        draws = Draws(np.full((1, 13), 1 / 13), np.zeros((8, 3), int))
        schedule = Schedule(arrival, answers > 0, np.zeros(8, int), draws)
        return WordTrend(counts, answers, schedule).log_odds(0, ways)

    assert odds(arrival).argmax() == 0
    assert odds(np.column_stack([ways[1], arrival[:, 1:]])) == pytest.approx(odds(arrival))
