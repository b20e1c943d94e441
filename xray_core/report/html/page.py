"""The report: one HTML file that makes no request, and holds nothing private."""

from __future__ import annotations

import gzip
import json
import re
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from hashlib import sha256
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from xray_core.analysis.evidence import Evidence
from xray_core.errors import XRayError
from xray_core.files.writing import write_text
from xray_core.report import sentences, summary, text
from xray_core.report.html import output_list, plots
from xray_core.report.outputs import OutputResult, results_by_output

REPORT = "report.html"
_TEMPLATES = Path(__file__).with_name("templates")
_SIGNATURE = '<meta name="generator" content="XRay report">'
_EMAIL = re.compile(r"(?<![\w.+-])[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)*")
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


def write_report(evidence: Evidence, path: Path) -> None:
    require_replaceable(path)
    write_text(path, _render(evidence))


def _render(evidence: Evidence) -> str:
    results = results_by_output(evidence.document)
    found = output_list.by_unit(evidence, results)
    addresses = {address.lower() for private in evidence.private for address in _EMAIL.findall(private)}
    masked = partial(_masked, addresses=addresses)
    style = _joined(["report.css", "figures.css", "media.css"])
    script = _joined(["evidence.js", "explorer.js"])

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
        text=text,
    )
    environment.filters.update(masked=masked, grouped="{:,}".format)
    return environment.get_template("report.html").render(
        signature=Markup(_SIGNATURE),
        style=Markup(style),
        script=Markup(script),
        policy=Markup(_policy(style, script)),
        data=Markup(
            _packed(
                masked(
                    json.dumps(output_list.script_data(evidence, results, list(found)), ensure_ascii=False)
                )
            )
        ),
        tally=Counter(result.standing for result in results),
        positions={unit: index for index, unit in enumerate(found)},
        found=found,
        written=output_list.without_script(found),
        highlights=_highlights(results),
        strips=plots.overview(evidence, found),
        price_plot=plots.price_plot(evidence),
    )


def _highlights(results: Sequence[OutputResult]) -> list[OutputResult]:
    """The clearest confirmed findings, each of another rule or direction while there is one."""

    def contrast(result: OutputResult) -> float:
        shares = [
            result.row[f"seen_{arm}"] / max(1, result.row[f"accounts_{arm}"]) for arm in ("with", "without")
        ]
        return float(abs(shares[0] - shares[1]) * result.row["probability"])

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


def _masked(words: str, addresses: set[str]) -> str:
    """A site can greet an account by its address, even within an ad."""
    if not addresses or "@" not in words:
        return words
    return _EMAIL.sub(lambda match: "[account]" if match[0].lower() in addresses else match[0], words)


def _policy(style: str, script: str) -> str:
    style_hash, script_hash = (b64encode(sha256(part.encode()).digest()).decode() for part in (style, script))
    return (
        f"default-src 'none'; style-src 'sha256-{style_hash}'; script-src 'sha256-{script_hash}'; "
        "img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )


def _packed(data: str) -> str:
    return b64encode(gzip.compress(data.encode(errors="replace"), 5, mtime=0)).decode()


def _joined(names: Iterable[str]) -> str:
    return "\n".join((_TEMPLATES / name).read_text(encoding="utf-8") for name in names)
