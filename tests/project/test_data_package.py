import pytest

import xray_core

frictionless = pytest.importorskip("frictionless")


@pytest.mark.long
def test_a_published_folder_is_a_valid_data_package(tmp_path):
    inputs, study = ["puppy-food", "espresso-machine"], tmp_path / "study"
    xray_core.run(
        "site", study=study, inputs=inputs, prepare=True, expect="puppy-food: higher prices", rounds=1
    )
    xray_core.run(study=study)
    folder = xray_core.publish(study, tmp_path / "out", pages=True).folder
    report = frictionless.validate(str(folder / "datapackage.json"))
    assert report.valid and len(report.tasks) > 15, report.flatten(["type", "note"])
    (folder / "findings.csv").write_text("output\n")
    assert not frictionless.validate(str(folder / "datapackage.json")).valid
