"""The report: one HTML file that makes no request, and holds nothing private."""

from __future__ import annotations

import gzip
import json
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote, urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from xray_core import spelling
from xray_core.analysis.claim import Finding
from xray_core.analysis.measures.presence import PRESENCE, kind_of
from xray_core.analysis.measures.price import money
from xray_core.analysis.measures.registry import EFFECTS, largest_first
from xray_core.analysis.results.evidence import Evidence
from xray_core.errors import XRayError
from xray_core.files.checksums import is_published
from xray_core.files.writing import write_text
from xray_core.progress import stage
from xray_core.report import deletion_sentences, output_sentences, study_sentences
from xray_core.report.headline import headline
from xray_core.report.html import answers, collection, output_list, pictures
from xray_core.report.html.checksum import with_checksum
from xray_core.report.outline import Outline, how_many, what_differed
from xray_core.report.outputs import Listed, OutputResult, in_words, results_by_output, tally
from xray_core.report.plots import differences, drawing
from xray_core.report.plots.accounts import by_account
from xray_core.report.plots.gallery import Gallery, subjects_of
from xray_core.report.plots.plot import Plot, link_to
from xray_core.report.privacy import masking
from xray_core.report.standings import STANDINGS, STATED

REPORT = "report.html"
_TEMPLATES = Path(__file__).with_name("templates")
_SIGNATURE = '<meta name="generator" content="XRay report">'
_MOST_MARKS = 60_000  # in the plots of single outputs
_MARKS_A_PLOT = 30  # what its words and axes weigh
_HIGHLIGHTS = 3
_SECTIONS = {
    "output": ("overview", "findings"),
    "price": ("prices",),
    "effect": ("answers", "curves", "effects"),
}


def require_replaceable(path: Path) -> None:
    if path.is_dir():
        raise XRayError(f"{path} is a folder. Name a file, such as {path / 'report.html'}.")
    if is_published(path.parent):
        raise XRayError(
            f"{path.parent} is a published folder, which must stay as it is. Choose another --out."
        )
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
    results = results_by_output(evidence.result)
    found = output_list.by_unit(evidence, results)
    outline = Outline(evidence.result)
    gallery, of_outputs = Gallery(evidence, outline, found), _plots_of_outputs(evidence, results)
    stage("Writing the report")
    page = _render(evidence, outline, results, found, gallery, of_outputs, with_pictures=with_pictures)
    write_text(path, with_checksum(page))
    if plots:
        stage("Saving the plots")
        pen = drawing.Pen(evidence)
        pen.save(gallery, plots)
        pen.save((plot for own in of_outputs.values() for plot in own or ()), plots / "outputs")


def _plots_of_outputs(evidence: Evidence, results: Sequence[OutputResult]) -> dict[str, list[Plot] | None]:
    """For as many as there is room, the confirmed first. The others that would have plots get None."""
    plots, room = dict[str, list[Plot] | None](), _MOST_MARKS
    for result in sorted(results, key=lambda each: each.standing not in STATED):
        subjects = subjects_of(evidence, result)
        if room > 0 and (own := [by_account(evidence, subject) for subject in subjects]):
            plots[result.output] = own
            room -= sum(len(plot.numbers) + _MARKS_A_PLOT for plot in own)
        elif next(subjects, None):
            plots[result.output] = None
    return plots


def _render(
    evidence: Evidence,
    outline: Outline,
    results: Sequence[OutputResult],
    found: dict[str, list[Listed]],
    gallery: Gallery,
    of_outputs: dict[str, list[Plot] | None],
    *,
    with_pictures: bool,
) -> str:
    masked, pen = masking(evidence.private), drawing.Pen(evidence)
    style = _joined(["report.css", "figures.css", "media.css"]) + drawing.stylesheet()
    script = _joined(["evidence.js", "plots.js", "explorer.js", "effects.js"])
    told = [str(point.claim.subject) for point in outline.points]
    notable = [each.output for each in results if each.standing in STATED]
    notable += [each.output for each in results if each.standing in ("held_back", "likely")]
    priced = pictures.of_prices(evidence) if with_pictures else {}
    of_prices = [key for captions in priced.values() for key in captions]
    shown = pictures.embedded(evidence, [*told, *of_prices, *notable] * with_pictures)

    def finalize(value: object) -> object:
        return masked(spelling.plain(value)) if type(value) is str else value

    def address(link: Mapping[str, str]) -> str:
        return "#" + urlencode({key: masked(value) for key, value in link.items()}, quote_via=quote)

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
        result=evidence.result,
        outline=outline,
        output_list=output_list,
        output_sentences=output_sentences,
        study_sentences=study_sentences,
        collection=collection,
        effects=EFFECTS,
        deletion_sentences=deletion_sentences,
        standings=STANDINGS,
        in_words=in_words,
        how_many=how_many,
        what_differed=what_differed,
        kind_of=kind_of,
        link_to=link_to,
        money=money,
        spelling=spelling,
        pen=pen,
        sample=drawing.sample,
        pictures=shown,
        priced=priced,
    )
    environment.filters.update(masked=masked, address=address, grouped="{:,}".format)
    figure = vars(environment.get_template("plot.html").module)["figure"]
    written = output_list.without_script(found)
    in_the_list = {each.output for groups in written.values() for group in groups.values() for each in group}
    data = output_list.script_data(evidence, results, list(found))
    comparisons = answers.comparisons(evidence, [point.claim for point in outline.points])
    contents = {"overview": evidence.result.inputs, "answers": comparisons, "curves": gallery.curves}
    return environment.get_template("report.html").render(
        signature=Markup(_SIGNATURE),
        style=Markup(style),
        script=Markup(script),
        policy=Markup(_policy(style, script)),
        data=Markup(_packed(masked(json.dumps(data, ensure_ascii=False)))),
        plots=Markup(
            _packed(json.dumps(_plot_data(evidence, gallery, of_outputs, figure), ensure_ascii=False))
        ),
        tally=tally(row for each in output_list.listed(results) for row in each.rows),
        by_output={each.output: each for each in results},
        positions={unit: index for index, unit in enumerate(found)},
        found=found,
        written=written,
        other_pictures=[output for output in shown.addresses if output not in {*in_the_list, *of_prices}],
        highlights=_highlights(results),
        gallery=gallery,
        comparisons=comparisons,
        headline=headline(evidence.result),
        sections=[name for kind in outline.sections for name in _SECTIONS[kind] if contents.get(name, True)],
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
    effects = differences.effect_numbers(largest_first(evidence.result.effects))
    return {
        "files": {
            "effects": {"csv": pen.csv(differences.EFFECT_COLUMNS, effects)},
            **{
                pen.file_name(each): {"svg": pen.svg(each), "csv": pen.csv(each.header, each.numbers)}
                for each in every
            },
        },
        "outputs": {masked(output): own and "".join(map(figure, own)) for output, own in of_outputs.items()},
    }


def _highlights(results: Sequence[OutputResult]) -> list[Listed]:
    """The clearest confirmed findings, each of another rule or direction while there is one."""
    proven = [
        (row, row.claim)
        for each in results
        for row in each.rows
        if isinstance(row.claim, Finding) and row.standing == "confirmed"
    ]
    proven.sort(key=lambda pair: -round(PRESENCE.clarity(pair[1]), 2))
    return [each for each, _ in spelling.in_turns(proven, lambda pair: PRESENCE.shown(pair[1]), _HIGHLIGHTS)]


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
