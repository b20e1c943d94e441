import json
import time

import httpx
import noticeboard
import pytest
from noticeboard import SITE, client_of, finding, results, study

from xray_core import Item
from xray_core.serve.studies import origin_of
from xray_core.study import tracked
from xray_core.study.opening import DATABASE, writing

NOTICE = '<h1 id="KAYAK">A kayak</h1><article>Barely used</article>'
KAYAK = {"id": "KAYAK", "title": "A kayak", "fields": {"text": "Barely used"}}


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    noticeboard.install(tmp_path, monkeypatch)


def assoc(client, *outputs, url=SITE):
    return client.post("/get_assoc", json={"url": url, "outputs": outputs}).json()["outputs"]


def offers(client, html=NOTICE):
    return client.post("/page", json={"url": SITE, "html": html}).json()["offers"]


def track(client, subject=KAYAK):
    return client.post("/track", json={"study": 0, "subject": subject})


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_each_kind_of_finding_has_its_own_words(tmp_path):
    rival = [{"rule": [["loan"]], "rule_text": "“A loan”"}]
    document = results(
        finding("stove"),
        finding("rope", confirmed=False, q_value=0.3, alternatives=rival),
        finding("yacht", "suppressed", "loan"),
        finding("soap", "untargeted"),
        finding("map", "unknown", alternatives=rival),
    )
    with client_of(study(tmp_path / "s", document)) as (client, _):
        answers = assoc(client, "stove", "rope", "yacht", "soap", "map", "STOVE", "tent")
    assert [f"{each['label']}: {each['cause']}" for each in answers] == [
        "Targeted: at “A tent”",
        "Likely targeted: at “A tent”",
        "Suppressed: by “A loan”",
        "Untargeted: no link found",
        "Unknown: no clear cause",
        "Unknown: not seen in the study",
        "Unknown: an input of the study",
    ]
    stove, rope, _, soap, *_ = (" ".join(each["details"]) for each in answers)
    assert "9 of 10 accounts with it (40 times), and to 1 of 11 without (2 times). Confirmed" in stove
    assert "Not confirmed" in rope and "It could be: “A loan”" in rope
    assert "10 of 21 accounts" in soap and "2 notices" in soap
    assert (answers[0]["rule"], answers[0]["confirmed"], answers[0]["source"]) == ([["tent"]], True, "live")


def test_only_a_confirmed_price_difference_is_mentioned(tmp_path):
    price = {"output": "soap", "effect": -0.031, "rule_text": "“A loan”", "confirmed": True}
    document = results(prices=[price, {**price, "output": "rope", "confirmed": False}])
    with client_of(study(tmp_path / "s", document)) as (client, _):
        soap, rope = (" ".join(each["details"]) for each in assoc(client, "soap", "rope"))
    assert "3.1% lower for accounts with “A loan”" in soap
    assert "price" not in rope


def test_a_badge_never_denies_a_price_or_position_nor_outruns_a_proof(tmp_path):
    price = {"output": "soap", "effect": 0.08, "rule_text": "“A loan”", "confirmed": True}
    held = {**price, "output": "map", "confirmed": False, "held_back": True, "note": "Held back: time."}
    rank = {"measure": "rank", "value": "rope", "title": "Rope", "with": 1, "without": 8, "confirmed": True}
    rank |= {"rule_text": "“A tent”", "against": None, "against_text": "", "stepped": False}
    rank |= {"input": "tent", "column": None, "same_accounts": [], "accounts_with": 8, "accounts_without": 8}
    rank |= {"p_value": 0.001, "q_value": 0.01, "held_back": False}
    document = results(
        *(finding(output, "untargeted") for output in ("soap", "rope", "map")),
        finding("stove", unit_rule=[["tent"]], unit_proven=[]),
        prices=[price, held],
        effects=[rank],
    )
    with client_of(study(tmp_path / "s", document)) as (client, _):
        answers = assoc(client, "soap", "rope", "map", "stove")
    assert [(each["grade"], each["label"], each["cause"]) for each in answers] == [
        ("confirmed", "Price differs", "with “A loan”"),
        ("confirmed", "Position differs", "with “A tent”"),
        ("likely", "Held back", "price may differ with “A loan”"),
        ("likely", "Confirmed", "cause not proven: perhaps targeted at “A tent”"),
    ]
    standings = ["Confirmed", "Confirmed", "Held back", "Confirmed, cause not proven"]
    assert [each["standing"] for each in answers] == standings
    assert "at position 1.0 on average" in " ".join(answers[1]["details"])
    assert "not confirmed. Held back: time." in " ".join(answers[2]["details"])


def test_a_side_effect_is_not_badged_as_a_result(tmp_path):
    rank = {"measure": "rank", "value": "rope", "confirmed": True, "side_effect": "New ads came."}
    found = finding("stove", side_effect="Less was shown."), finding("rope", "untargeted")
    with client_of(study(tmp_path / "s", results(*found, effects=[rank]))) as (client, _):
        stove, rope = assoc(client, "stove", "rope")
    assert (stove["label"], stove["grade"], rope["label"]) == ("Side effect", "unknown", "Untargeted")
    assert "Less was shown." in stove["details"][0] and "New ads came." in " ".join(rope["details"])


def test_a_stepped_finding_counts_visits(tmp_path):
    visits = {"visits_seen_with": 40, "visits_with": 44, "visits_seen_without": 2, "visits_without": 52}
    with client_of(study(tmp_path / "s", results(finding("stove", stepped=True, **visits)))) as (client, _):
        (stove,) = assoc(client, "stove")
    assert stove["details"][0] == "Shown in 40 of 44 visits after the account got it, and 2 of 52 before."


def test_a_page_gets_a_finding_for_each_card(tmp_path):
    cards = [("stove", "7", "Stove\u202e"), ("stove", "9", "Half a pair \ud83d"), ("new", "", "New")]
    html = "".join(
        f'<p class="ad" id="{key}" data-xray-node="{node}">{title}</p>' for key, node, title in cards
    )
    with client_of(study(tmp_path / "s", results(finding("stove")))) as (client, _):
        answer = client.post("/page", content=json.dumps({"url": f"{SITE}/a", "html": html})).json()
    assert [(each["anchor"], each["title"], each["verdict"]) for each in answer["outputs"]] == [
        ("7", "Stove ", "targeted"),
        ("9", "Half a pair ?", "targeted"),
        ("", "New", "unknown"),
    ]


def test_a_sandbox_and_the_real_site_never_get_each_others_findings(tmp_path):
    live = study(tmp_path / "live", results(finding("real")))
    sandbox = study(tmp_path / "sandbox", results(finding("simulated")), live=False)
    with client_of(live, sandbox) as (client, server):
        (stand_in,) = server.studies[1].sites
        assert httpx.get(stand_in, trust_env=False).text.startswith("Hello, guest-")
        for url, source, verdicts in (
            (SITE, "live", ["targeted", "unknown"]),
            (stand_in, "sandbox", ["unknown", "targeted"]),
        ):
            answers = assoc(client, "real", "simulated", url=url)
            assert [(each["source"], each["verdict"]) for each in answers] == [(source, v) for v in verdicts]


def test_only_audited_sites_are_read(tmp_path):
    with client_of(study(tmp_path / "s")) as (client, _):
        for url, status in {
            "https://BOARD.example:443/a?b#c": 200,
            "https://m.board.example/": 200,
            "http://board.example/": 404,
            "https://board.example:8443/": 404,
            "https://board.example.other.example/": 404,
            "https://board.example@other.example/": 404,
            "https://other.example/.board.example": 404,
            "https://[": 404,
            "": 404,
        }.items():
            assert client.post("/page", json={"url": url, "html": ""}).status_code == status, url


def test_origins_are_spelt_as_a_browser_spells_them():
    assert origin_of("https://Bücher.example/x") == "https://xn--bcher-kva.example"
    assert origin_of("http://[::1]:8080/") == "http://[::1]:8080"
    assert origin_of("file:///etc") == ""


def test_of_two_studies_of_a_site_the_stronger_finding_is_given(tmp_path):
    first = study(tmp_path / "a", results(finding("x", "untargeted"), finding("y")))
    second = study(tmp_path / "b", results(finding("x", cause="loan"), finding("y", confirmed=False)))
    with client_of(first, second, first) as (client, _):
        assert [each["label"] for each in assoc(client, "x", "y")] == ["Targeted", "Targeted"]
        assert [offer["study"]["name"] for offer in offers(client)] == ["a", "b"]


def test_findings_follow_a_run_that_is_still_writing(tmp_path):
    folder = study(tmp_path / "s")
    with client_of(folder) as (client, _), writing(folder) as run:
        assert assoc(client, "stove")[0]["cause"] == "no findings yet"
        for verdict in ("untargeted", "targeted"):
            run.keep_results(results(finding("stove", verdict)))
            wait_until(lambda verdict=verdict: assoc(client, "stove")[0]["verdict"] == verdict)


def test_a_study_that_goes_missing_keeps_its_last_findings(tmp_path):
    folder, warnings = study(tmp_path / "s", results(finding("stove"))), []
    with client_of(folder, warn=warnings.append) as (client, _):
        (folder / DATABASE).unlink()
        wait_until(lambda: warnings)
        assert assoc(client, "stove")[0]["verdict"] == "targeted"
        assert "is not a study" in track(client).json()["error"]
    assert len(warnings) == 1


def test_viewing_leaves_no_trace(tmp_path, capfd):
    folder = study(tmp_path / "s", results(finding("stove")))
    before = {path: path.read_bytes() for path in folder.rglob("*")}
    with client_of(folder) as (client, _):
        assert [(offer["subject"], offer["standing"]) for offer in offers(client)] == [(KAYAK, "new")]
        # Without its text, the plugin's parse_input crashes.
        assert client.post("/page", json={"url": SITE, "html": '<h1 id="private">'}).status_code == 500
    assert {path: path.read_bytes() for path in folder.rglob("*")} == before
    assert capfd.readouterr() == ("", "")


def test_tracking_leaves_the_input_for_a_run_and_says_which(tmp_path):
    folder = study(tmp_path / "my study")
    with client_of(folder) as (client, _):
        assert track(client).json()["message"].endswith(f"accounts: xray run --study '{folder}' --live")
        assert offers(client)[0]["standing"] == "waiting"
        with writing(folder) as run:
            assert "A run is going on" in track(client).json()["message"]
            (item,) = tracked.waiting(folder)
            assert item == Item("kayak", "A kayak", {"text": "Barely used"})
            run.add_inputs([item])
            tracked.clear(folder, item)
        assert "already" in track(client).json()["message"]
        assert offers(client)[0]["standing"] == "tracked"
    assert tracked.waiting(folder) == []


def test_what_cannot_be_tracked_is_refused(tmp_path):
    folder = study(tmp_path / "s")
    with client_of(folder) as (client, _):
        assert offers(client, '<h1 id="wishes" list>Wishes</h1>') == []
        assert offers(client, '<h1 id="malformed"></h1>')[0]["note"] == "That is no notice."
        assert track(client, {**KAYAK, "id": "malformed"}).status_code == 422
        with writing(folder) as run:
            run.set("deletion", {"inputs": ["tent"]})
        assert "cannot grow" in track(client).json()["error"]
        assert offers(client)[0]["standing"] == "closed"
    assert tracked.waiting(folder) == []
