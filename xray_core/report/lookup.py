"""Find the output that a person means."""

from __future__ import annotations

import re
from difflib import get_close_matches
from unicodedata import normalize

from xray_core.analysis.results.result import Result
from xray_core.errors import XRayError
from xray_core.report.outputs import OutputResult, outputs_behind, results_by_output

_SUGGESTIONS = 8
_UNTYPED = re.compile("[\u0300-\u036f'`\u02bc\u2018-\u201f\"]")  # accents, apostrophes and quotation marks
_DASHES = re.compile("[\u2010-\u2015\u2212]")


def find_output(whole: Result, wanted: str) -> OutputResult:
    """By its id, or else by its whole title or a part of it that no other has."""
    results, folded = results_by_output(whole), _folded(wanted)
    if not wanted.strip():
        raise XRayError("OUTPUT is blank. Give an output's id, or a part of its title.")
    matches = (
        [result for result in results if result.output == wanted]
        or [result for result in results if folded in (_folded(result.output), _folded(result.title))]
        or [result for result in results if folded and folded in _folded(result.title)]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise XRayError(
            f"{wanted!r} matches {len(matches):,} outputs. Give an id, or a longer part:{_listed(matches)}"
        )
    if any(folded in (_folded(key), _folded(title)) for key, title in whole.inputs.items()):
        raise XRayError(f"{wanted!r} is an input, not an output. `xray report` lists findings by input.")
    for claim in whole.effects:
        if claim.column and claim.subject and _folded(claim.subject) == folded:
            behind = {finding.subject for finding in outputs_behind(whole, claim.column, claim.subject)}
            listed = _listed([result for result in results if result.output in behind])
            raise XRayError(f"{wanted!r} is the {claim.column} of these outputs. Give one of them:{listed}")
    similar = _similar(results, folded)
    remedy = f"Similar ones:{_listed(similar)}" if similar else "`xray export` writes a list of them all."
    raise XRayError(f"No output has the id {wanted!r}, or has that in its title. {remedy}")


def _similar(results: list[OutputResult], folded: str) -> list[OutputResult]:
    """Outputs with a word like each of those given; the ones with the most such words first."""
    words = [{_folded(result.output), *_folded(result.title).split()} for result in results]
    known = sorted(set().union(*words))
    like = [set(get_close_matches(word[:100], known, _SUGGESTIONS, 0.75)) for word in folded.split()[:8]]
    scores = [sum(not own.isdisjoint(group) for group in like) for own in words]
    return [
        results[index] for index in sorted(range(len(results)), key=lambda i: -scores[i]) if scores[index]
    ]


def _listed(results: list[OutputResult]) -> str:
    lines = [c.title if c.title == c.output else f"{c.output}  {c.title}" for c in results[:_SUGGESTIONS]]
    return "".join(f"\n  {_one_line(line)}" for line in lines) + ("\n  ..." * (len(results) > _SUGGESTIONS))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _folded(text: str) -> str:
    """As the report's search does, since nobody types a site's own typography."""
    return _one_line(_DASHES.sub("-", _UNTYPED.sub("", normalize("NFKD", text)))).casefold()
