from __future__ import annotations

from xray_core.cli import data_options as data
from xray_core.cli import options as shared


def analyze(
    folder: data.Data,
    algorithm: shared.Algorithm = None,
    seed: shared.Seed = None,
    everything: shared.Everything = False,
    json: shared.Json = False,
    column: data.Columns = None,
    factor: data.Factors = None,
    by: data.By = None,
    mean: data.Means = None,
    labels: data.Labels = None,
    text: data.Text = None,
) -> None:
    """Find the targeting in a study or in your own tables. Writes nothing."""
    from xray_core.analysis.results.analyzing import of_folder
    from xray_core.report.terminal.progress import stages_shown
    from xray_core.report.terminal.results import print_results

    questions = data.questions(column, factor, by, mean, labels, text)
    with stages_shown():
        results = of_folder(folder, algorithm, seed, questions)
    print_results(results, as_json=json, everything=everything)
