"""Every printed number is worked out again from the export, by the code that docs/recount.md shows."""

import re
from functools import cache
from pathlib import Path

import pytest
from oracle_support import oracle  # noqa: F401
from run_support import succeeds

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.analysis.measures.price import PRICE, change_in_words
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.results.analyzing import of_folder
from xray_core.spelling import in_turns

PAGE = (Path(__file__).parents[4] / "docs/recount.md").read_text(encoding="utf-8")
CODE = re.sub(r"(?m)^print.*", "", "".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)))
OF_TEXT = {name for name, effect in EFFECTS.items() if effect.is_of_text}
STUDIES = {
    "stepped, and grown": [("--stepped", "--accounts", 6, "--rounds", 10), ("--rounds", 20)],
    "fixed": [("--accounts", 24, "--rounds", 2, "--no-matching")],
}


def agrees(printed, value):
    """To the places that were printed."""
    number = re.search(r"[\d,]+(?:\.(\d+))?", printed)
    scale = 100 if "%" in printed else 1
    return abs(float(number[0].replace(",", "")) - scale * value) <= 0.501 * 10 ** -len(number[1] or "")


@pytest.mark.long
@pytest.mark.parametrize("runs", STUDIES.values(), ids=STUDIES)
def test_each_printed_number_is_recounted(runs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for flags in runs:
        succeeds("run", "--service", "site", "--study", tmp_path / "s", "--seed", 3, *flags)
    labels = tmp_path / "labels.csv"
    outputs = [finding.subject for finding in of_folder(Path("s")).findings]
    labels.write_text(
        "output,score\n" + "".join(f"{name},{len(name)}\n" for name in outputs), encoding="utf-8"
    )
    succeeds("export", tmp_path / "s", "--out", tmp_path / "tables", "--labels", labels, "--mean", "score")
    result, page = of_folder(Path("s"), questions=Questions(means=["score"], labels=labels)), {}
    exec(CODE, page)
    table = page["table"] = cache(page["table"])

    for finding, (_, row) in zip(result.findings[:12], table("findings").iterrows(), strict=False):
        (others_seen, others), (seen, total) = page["sightings"](row).to_numpy()
        assert re.findall(r"\d+", PRESENCE.seen_in(finding))[:4] == list(
            map(str, [seen, total, others_seen, others])
        )

    pairs = list(zip(result.effects, table("effects").to_dict("records"), strict=True))
    checked = in_turns(pairs, lambda pair: pair[0].measure, 25)
    assert {claim.measure for claim, _ in checked} == set(EFFECTS) - OF_TEXT
    for claim, row in checked:
        recounted, printed = page["amounts"](row), EFFECTS[claim.measure].amounts(claim)
        assert recounted == pytest.approx((row["with"], row["without"]), rel=1e-4), claim.measure
        assert all(map(agrees, printed, recounted)) or "under" in str(printed)

    confirmed = [price for price in result.prices if price.confirmed]
    assert confirmed
    for price, (_, row) in zip(confirmed, table("prices").iterrows(), strict=False):
        assert change_in_words(page["markup"](row)) == PRICE.change(price)


@pytest.mark.long
@pytest.mark.usefixtures("oracle")
@pytest.mark.parametrize(
    "flags", [("--stepped", "--accounts", 8), ("--accounts", 32)], ids=["stepped", "fixed"]
)
def test_each_printed_number_about_answers_is_recounted(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    succeeds("run", "--service", "oracle", "--study", tmp_path / "s", "--seed", 3, *flags)
    succeeds("export", tmp_path / "s", "--out", tmp_path / "tables")
    page = {}
    exec(CODE, page)
    table = page["table"] = cache(page["table"])
    pairs = list(zip(of_folder(Path("s")).effects, table("effects").to_dict("records"), strict=True))
    checked = in_turns(pairs, lambda pair: pair[0].measure, 20)
    assert {claim.measure for claim, _ in checked} == OF_TEXT
    for claim, row in checked:
        recounted, printed = page["in_answers"](row), EFFECTS[claim.measure].amounts(claim)
        assert recounted == pytest.approx((row["with"], row["without"]), rel=1e-4, abs=1e-9), claim.measure
        assert all(map(agrees, printed, recounted)) or "under" in str(printed)
