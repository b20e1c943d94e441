"""Labels for outputs: a person's own, and those that the real model drafts."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.intake import from_files
from xray_core.analysis.topics.sentences import DEFAULT_MODEL
from xray_core.cli import app
from xray_core.errors import XRayError

FORMULA = '=HYPERLINK("x") cheap second-hand cars'
TITLES = {
    "1": "Used Toyota pickup, low mileage",
    "2": "Dinner recipes: crème brûlée and roast chicken",
    "3": "Quarterly filing deadline",
    "4": FORMULA,
    "Oven-baked lasagne": "",
    "B00X4WHP5E": "",
}
EXPECTED = ["cars", "cooking", "", "cars", "cooking", ""]


@pytest.fixture
def data(tmp_path):
    (tmp_path / "placement.csv").write_text("account,input\na,cars\nb,cooking\n")
    seen = {"account": [*"aaabbbb"], "output": [*TITLES, ""], "title": [*TITLES.values(), ""], "channel": "c"}
    pd.DataFrame(seen).to_csv(tmp_path / "observations.csv", index=False)
    return tmp_path


def labelled(data, text=None, **asked):
    if text:
        (data / "labels.csv").write_text(text, encoding="utf-8")
    return from_files(data, Questions(labels=data / "labels.csv", **asked))


def label(data, *words):
    words = ["label", data, "--out", data / "labels.csv", *words]
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_a_persons_own_labels(data):
    text = (
        "Output;Title;Stance;Channel;Score\n1;x;Pro;1,0;0,5\n2;y;pro;1;\n2;y;;;\n3;z;;;-2\ngone;z;con;2;1\n"
    )
    dataset = labelled(data, text)
    assert dataset.by == ["channel", "stance", "channel (labels.csv)"]
    assert dataset.observations["stance"].tolist() == ["Pro", "Pro", "", "", "", "", ""]
    assert dataset.observations["channel (labels.csv)"].tolist()[:3] == ["1", "1", ""]
    assert dataset.label_source == (
        "The labels ('stance', 'channel (labels.csv)') come from labels.csv, which the investigator "
        "supplied. "
        "Of 6 outputs, 4 have no label. 1 of the file's rows matches no output."
    )
    chosen = labelled(data, by=["stance"], means=["score"])
    assert (chosen.by, chosen.means) == (["channel", "stance"], ["score"])
    np.testing.assert_array_equal(chosen.observations["score"][:4], [0.5, np.nan, -2, np.nan])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("video,topic\n1,cars\n", "no column 'output'. Its columns are 'video', 'topic'"),
        ("output,title\n1,x\n", "no column of labels"),
        ("output,topic\n", "no rows"),
        ("output,topic\n1,cars\n1,food\n", "line 3: output '1' has another topic above"),
        ("output,topic\n9,cars\n", "No output in .* is among the observations"),
    ],
)
def test_labels_that_are_refused(data, text, message):
    with pytest.raises(XRayError, match=message):
        labelled(data, text)


@pytest.mark.fresh  # it may download the model
def test_a_draft_is_made_corrected_and_kept(data):
    out = data / "labels.csv"
    assert "1 of 6 outputs have no title" in label(data)
    dataset = labelled(data)
    assert dataset.by == ["channel", "topic"]
    assert dataset.observations["topic"].tolist() == [*EXPECTED, ""]
    assert f"model-labelled, by {DEFAULT_MODEL}, with none changed" in dataset.label_source
    assert ["4", f"'{FORMULA}"] in [row[:2] for row in csv.reader(out.read_text("utf-8-sig").splitlines())]

    # Without a placement, the same topics give the same file, which may replace an untouched draft.
    first, placement = out.read_bytes(), (data / "placement.csv").rename(data / "hidden")
    (data / "topics.txt").write_text("cars\ncooking\n")
    label(data, "--topics", data / "topics.txt")
    assert out.read_bytes() == first
    placement.rename(data / "placement.csv")

    table = pd.read_csv(out, dtype=str)
    table.loc[table["output"] == "3", "topic"] = "taxes"
    table.to_csv(out, sep=";", index=False)
    with pytest.raises(XRayError, match="may hold corrections"):
        label(data)
    assert "with 1 of them changed since" in labelled(data).label_source
    label(data, "--overwrite")
    assert out.read_bytes() == first


@pytest.mark.fresh
def test_a_model_in_a_folder_and_topics_with_descriptions(data):
    from huggingface_hub import hf_hub_download

    folder = data / "my-model"
    folder.mkdir()
    with pytest.raises(XRayError, match="holds no model"):
        label(data, "--model", folder)
    shutil.copy(hf_hub_download(DEFAULT_MODEL, "tokenizer.json"), folder)
    (folder / "model.onnx").write_text("cut short")
    with pytest.raises(XRayError, match="cannot be run"):
        label(data, "--model", folder)
    (folder / "model.onnx").unlink()
    (folder / "model.onnx").symlink_to(Path(hf_hub_download(DEFAULT_MODEL, "onnx/model.onnx")).resolve())
    (data / "topics.csv").write_text("topic,description\nA,cars\nA,cooking\n")
    label(data, "--model", folder, "--topics", data / "topics.csv")
    dataset = labelled(data)
    assert dataset.observations["topic"].tolist()[:3] == ["A", "A", ""]
    assert "by my-model," in dataset.label_source
