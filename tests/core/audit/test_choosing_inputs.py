"""--latest and --sample, through every command that reads inputs."""

import csv

import pytest
from run_support import printed, query, refusal, succeeds

import xray_core

BRIEF = ("--service", "site", "--accounts", 6, "--rounds", 1, "--no-matching")


def write_history(path, length):
    """The higher a product's number, the later its visit."""
    rows = (f"https://larkspur.example/product/p{n},{1_700_000_000 + n}\n" for n in range(length))
    path.write_text("url,visit_time\n" + "".join(rows))
    return path


@pytest.fixture
def history(tmp_path):
    return write_history(tmp_path / "history.csv", 30)


def inputs_of(study):
    return {key for (key,) in query(study, "SELECT id FROM inputs")}


def test_a_sample_is_the_same_in_a_plan_a_run_and_its_resumption(history, study, tmp_path):
    choice = ("--inputs", history, "--sample", 3)
    succeeds("plan", "--service", "site", *choice, "--seed", 7, "--out", tmp_path / "plan")
    with (tmp_path / "plan" / "placement.csv").open() as file:
        planned = {row["input"] for row in csv.DictReader(file)} - {""}
    assert "Took 3 of 30" in succeeds("run", *BRIEF, *choice, "--seed", 7, "--study", study).stderr
    assert inputs_of(study) == planned and len(planned) == 3
    succeeds("run", *BRIEF, *choice, "--study", study)  # a live run, too, has a seed that nobody typed
    for other in (("--sample", 4), ("--latest", 3), ()):
        assert "its inputs are not those" in refusal("run", "--study", study, "--inputs", history, *other)
    assert "Added 2 inputs" in succeeds("add", study, "--inputs", history, "--sample", 2).stdout
    assert len(inputs_of(study)) == 5


def test_the_latest_are_taken_and_more_can_be_added(history, study):
    xray_core.run("site", study=study, inputs=history, latest=2, accounts=6, rounds=1)
    assert inputs_of(study) == {"p29", "p28"}
    succeeds("add", study, "--inputs", history, "--latest", 3)
    assert inputs_of(study) == {"p29", "p28", "p27"}
    for command in (("run", "--study", study), ("run", *BRIEF), ("add", study, "--accounts", 2)):
        assert "Name it with --inputs" in refusal(*command, "--latest", 2)


def test_a_trial_takes_the_first_of_a_history_too_long_to_audit(tmp_path):
    history = write_history(tmp_path / "history.csv", 5001)
    assert "--latest N" in refusal("plan", "--inputs", history)
    record = printed("try", "--service", "site", "--inputs", history, "--out", tmp_path / "out")
    assert record["steps"][0]["detail"].startswith("p0 ")


def test_a_plan_reads_inputs_with_the_services_options(history, tmp_path):
    succeeds("new-recipe", tmp_path / "other.toml")
    recipe = tmp_path / "other.toml"
    recipe.write_text(recipe.read_text("utf-8").replace("larkspur.example", "other.example"), "utf-8")
    history.write_text(history.read_text().replace("larkspur.example", "other.example", 4))
    assert printed("plan", "--inputs", history, "--recipe", recipe)["inputs"] == 4
    assert "--service NAME" in refusal("plan", "--inputs", history, "--option", "a=b")
