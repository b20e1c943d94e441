from __future__ import annotations

from xray_core.cli import options as shared


def analyze(
    folder: shared.DataFolder,
    algorithm: shared.Algorithm = None,
    seed: shared.Seed = None,
    everything: shared.Everything = False,
    json: shared.Json = False,
) -> None:
    """Find the targeting in a study or in CSV files. Writes nothing."""
    from xray_core.analysis.results import of_folder
    from xray_core.report.terminal.results import print_results

    print_results(of_folder(folder, algorithm, seed).document, as_json=json, everything=everything)
