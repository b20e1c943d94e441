"""The report: one HTML file that makes no request, and holds nothing private."""

from __future__ import annotations

import gzip
import json
from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from hashlib import sha256
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import Row
from xray_core.errors import XRayError
from xray_core.files.writing import write_text
from xray_core.progress import stage
from xray_core.report import effect_sentences, sentences, story, summary, text
from xray_core.report.html import output_list, pictures
from xray_core.report.outputs import OutputResult, results_by_output
from xray_core.report.plots import differences, drawing
from xray_core.report.plots.accounts import by_account
from xray_core.report.plots.gallery import Gallery, subjects_of
from xray_core.report.plots.plot import Plot
from xray_core.report.privacy import masking

REPORT = "report.html"
_TEMPLATES = Path(__file__).with_name("templates")
_SIGNATURE = '<meta name="generator" content="XRay report">'
_MOST_MARKS = 60_000  # in the plots of single outputs
_MARKS_A_PLOT = 30  # what its words and axes weigh
_HIGHLIGHTS = 3


def require_replaceable(path: Path) -> None:
    if path.is_dir():
        raise XRayError(f"{path} is a folder. Name a file, such as {path / 'report.html'}.")
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(200)
        if start and _SIGNATURE.encode() not in start:
            raise XRayError(
                f"{path} is not an XRay report, so it was not replaced. Move it, or name another file."
            )


def write_report(
    evidence: Evidence, path: Path, *, with_pictures: bool = True, plots: Path | None = None
) -> None:
    """`plots` is a folder in which to save every plot too."""
    require_replaceable(path)
    stage("Drawing the plots")
    results = results_by_output(evidence.document)
    found = output_list.by_unit(evidence, results)
    gallery, of_outputs = Gallery(evidence, found), _plots_of_outputs(evidence, results)
    stage("Writing the report")
    write_text(path, _render(evidence, results, found, gallery, of_outputs, with_pictures=with_pictures))
    if plots:
        stage("Saving the plots")
        pen = drawing.Pen(evidence)
        pen.save(gallery, plots)
        pen.save((plot for own in of_outputs.values() for plot in own or ()), plots / "outputs")


def _plots_of_outputs(evidence: Evidence, results: Sequence[OutputResult]) -> dict[str, list[Plot] | None]:
    """For as many as there is room, the confirmed first. The others that would have plots get None."""
    plots, room = dict[str, list[Plot] | None](), _MOST_MARKS
    for result in sorted(results, key=lambda each: not each.is_confirmed):
        subjects = subjects_of(evidence, result)
        if room > 0 and (own := [by_account(evidence, subject) for subject in subjects]):
            plots[result.output] = own
            room -= sum(len(plot.numbers) + _MARKS_A_PLOT for plot in own)
        elif next(subjects, None):
            plots[result.output] = None
    return plots


def _render(
    evidence: Evidence,
    results: Sequence[OutputResult],
    found: dict[str, list[OutputResult]],
    gallery: Gallery,
    of_outputs: dict[str, list[Plot] | None],
    *,
    with_pictures: bool,
) -> str:
    masked, pen = masking(evidence.private), drawing.Pen(evidence)
    style = _joined(["report.css", "figures.css", "media.css"]) + drawing.stylesheet()
    script = _joined(["evidence.js", "plots.js", "explorer.js", "effects.js"])
    told = [point.row.get("output") or point.row["value"] for point in gallery.story]
    notable = [each.output for each in results if each.is_confirmed]
    notable += [each.output for each in results if each.standing == "likely"]
    shown = pictures.embedded(evidence, [*told, *notable] * with_pictures)

    def finalize(value: object) -> object:
        return masked(text.plain(value)) if type(value) is str else value

    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=finalize,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        evidence=evidence,
        doc=evidence.document,
        output_list=output_list,
        sentences=sentences,
        summary=summary,
        effect_sentences=effect_sentences,
        story=story,
        text=text,
        pen=pen,
        sample=drawing.sample,
        pictures=shown,
    )
    environment.filters.update(masked=masked, grouped="{:,}".format)
    figure = vars(environment.get_template("plot.html").module)["figure"]
    written = output_list.without_script(found)
    in_the_list = {each.output for groups in written.values() for group in groups.values() for each in group}
    data = output_list.script_data(evidence, results, list(found))
    return environment.get_template("report.html").render(
        signature=Markup(_SIGNATURE),
        style=Markup(style),
        script=Markup(script),
        policy=Markup(_policy(style, script)),
        data=Markup(_packed(masked(json.dumps(data, ensure_ascii=False)))),
        plots=Markup(
            _packed(json.dumps(_plot_data(evidence, gallery, of_outputs, figure), ensure_ascii=False))
        ),
        tally=Counter(result.standing for result in results),
        positions={unit: index for index, unit in enumerate(found)},
        found=found,
        written=written,
        other_pictures=[output for output in shown.addresses if output not in in_the_list],
        highlights=_highlights(results),
        gallery=gallery,
        sections=_sections(evidence.document, gallery.story),
    )


def _plot_data(
    evidence: Evidence,
    gallery: Gallery,
    of_outputs: dict[str, list[Plot] | None],
    figure: Callable[[Plot], str],
) -> dict[str, object]:
    """The files that the page can save, and the markup of the plots that it shows on request."""
    pen, masked = drawing.Pen(evidence), masking(evidence.private)
    every = [*gallery, *(plot for own in of_outputs.values() for plot in own or ())]
    effects = effect_sentences.largest_first(evidence.document["effects"])
    columns = differences.EFFECT_COLUMNS
    return {
        "files": {
            "effects": {"csv": pen.csv(columns, (differences.cells(row, columns) for row in effects))},
            **{
                pen.file_name(each): {"svg": pen.svg(each), "csv": pen.csv(each.header, each.numbers)}
                for each in every
            },
        },
        "outputs": {masked(output): own and "".join(map(figure, own)) for output, own in of_outputs.items()},
    }


def _sections(document: Row, points: Sequence[story.Point]) -> list[str]:
    """Those of results that there is something for, in the order in which the first screen tells of them."""
    counts = document["counts"]
    told = [{"output": "outputs", "price": "prices"}.get(point.kind, "effects") for point in points]
    told += [
        name for name in ("prices", "effects") if counts[f"{name}_confirmed"] + counts[f"{name}_held_back"]
    ]
    rest = [
        "outputs",
        *["prices"] * bool(document["prices"]),
        *["effects"] * bool(document["effects_tested"]),
    ]
    order = dict.fromkeys([*told, *rest])
    return [name for kind in order for name in (("overview", "findings") if kind == "outputs" else [kind])]


def _highlights(results: Sequence[OutputResult]) -> list[OutputResult]:
    """The clearest confirmed findings, each of another rule or direction while there is one."""

    def contrast(result: OutputResult) -> float:
        return float(abs(sentences.gap(result.row)) * result.row["probability"])

    turns: Counter[tuple[str, str]] = Counter()
    ranked = []
    for result in sorted(
        (c for c in results if c.finding and sentences.is_proven(c.finding)),
        key=lambda c: -round(contrast(c), 2),
    ):
        key = result.row["rule_text"], result.row["verdict"]
        turns[key] += 1
        ranked.append((turns[key], result))
    return [result for _, result in sorted(ranked, key=lambda pair: pair[0])[:_HIGHLIGHTS]]


def _policy(style: str, script: str) -> str:
    style_hash, script_hash = (b64encode(sha256(part.encode()).digest()).decode() for part in (style, script))
    return (
        f"default-src 'none'; style-src 'sha256-{style_hash}'; script-src 'sha256-{script_hash}'; "
        "img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; "
        "trusted-types plots"
    )


def _packed(data: str) -> str:
    return b64encode(gzip.compress(data.encode(errors="replace"), 5, mtime=0)).decode()


def _joined(names: Iterable[str]) -> str:
    return "\n".join((_TEMPLATES / name).read_text(encoding="utf-8") for name in names)
