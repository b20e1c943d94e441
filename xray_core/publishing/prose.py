"""The short texts of a published folder. They are plain text, so that a site's words can only be words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from xray_core.analysis.data.when_to_test import EARLY_SHARE
from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.report import study_sentences
from xray_core.report.headline import headline
from xray_core.report.html.collection import dates
from xray_core.report.outline import Outline
from xray_core.spelling import counted, joined, plain, shortened

_LONGEST_BOX, _LONGEST_CLAIMS = 199, 330  # words; the second leaves room on one page for the rest


def methods_box(evidence: Evidence) -> str:
    """The sentences that matter least are the first to go."""
    result = evidence.result
    needed = [_what_and_when(evidence), _design(result), _test(result), _limits(result)]
    room = _LONGEST_BOX - _words(["How we did this", *needed])
    return _text(["How we did this", *needed, *_fitting(_other_caveats(result), room)])


def for_reply(evidence: Evidence) -> str:
    result, outline = evidence.result, Outline(evidence.result)
    registered = [
        f"We registered the question “{question}” beforehand. {verdict}. {said}"
        for question, verdict, said in outline.registered
    ]
    told = {(claim.measure, claim.subject) for claim in result.as_registered}
    points = [p.sentence for p in outline.points if (p.claim.measure, p.claim.subject) not in told]
    findings = [*registered, *points, outline.deletion, *outline.warnings, *outline.price_differences]
    tally = " ".join(
        ["In the wider search:"] * bool(registered) + list(study_sentences.what_was_found(result))
    )
    claims = _fitting(list(filter(None, [*findings, outline.timing])), _LONGEST_CLAIMS - _words([tally]))
    more = "These are the largest results, and so not typical ones. " * bool(outline.points)
    return _text(
        [
            "For your reply, before publication",
            f"{headline(result)}.",
            "What we found" + " (as links, and not as proven causes)" * result.is_imported,
            *(f"{number}. {claim}" for number, claim in enumerate(claims, 1)),
            tally,
            f"{more}The report that comes with this page has every result, and the study's limits.",
            "How we found it",
            " ".join([_what_and_when(evidence), _design(result), _test(result), _limits(result)]),
            "What we ask",
            "Is any of this wrong, and if so, what do your own records show? What explains it? Has anything "
            "changed since? The tables that come with this page let you work out every figure again.",
        ]
    )


def read_me(evidence: Evidence, left_out: Sequence[str]) -> str:
    return _text(
        [
            f"{headline(evidence.result)}.",
            *evidence.result.caveats,
            "Open report.html to read the results. datapackage.json explains every file and every column.",
            "To check that no file was changed, and that the results follow from the tables, install XRay's "
            "core and run `xray verify` on this folder. It cannot prove that the tables are what the service "
            "showed.",
            "What was left out",
            *(f"- {sentence}" for sentence in left_out),
        ]
    )


def _what_and_when(evidence: Evidence) -> str:
    result, when = evidence.result, dates(evidence)
    title = shortened(result.origin.title, 80)
    what = {
        "sandbox": f"We audited a simulation of {title}, and not the real service",
        "live": f"We audited {title}",
        "imported": f"We analysed the {'simulated ' * result.is_simulated}data set “{title}”",
    }[result.origin.source]
    return f"{what}, with the open-source tool XRay." + f" The data are from {when}." * bool(when)


def _design(result: Result) -> str:
    return " ".join([_as_planned(result), *_departures(result)])


def _departures(result: Result) -> Iterator[str]:
    shares = [look.share for look in result.dataset.record.looks] if result.study else []
    if shares and max(shares) <= EARLY_SHARE:
        yield "The study is unfinished."
    elif sum(share > 0 for share in shares) > 1:
        yield "The study was extended, so some results rest on only a part of it."
    if result.study and result.study.collection["inputs_absent"]:
        yield "Not every input arrived."
    if result.left_out:
        yield f"We left out {len(result.left_out):,} more, which had no comparable data."


def _as_planned(result: Result) -> str:
    people = result.dataset.record.people
    who = counted(
        len(result.accounts), "volunteer" if people else "account" if result.is_imported else "test account"
    )
    given = counted(len(study_sentences.given_inputs(result)), result.origin.input_kind)
    factors = shortened(joined(list(result.factors)), 80) if result.factors else ""
    rounds = counted(len(result.rounds), "day" if people else "round")
    if not result.inputs:
        return f"We compared what {who} were shown at about the same time."
    if result.is_imported:
        had = "the one input" if len(result.inputs) == 1 else f"which of {len(result.inputs):,} inputs"
        return f"It records what {who} were shown, and who had {had}."
    if people:
        return (
            f"Over {rounds}, we asked each of {who} to take {counted(len(result.inputs), 'step')}, each on a "
            "day drawn at random. We compared those who had been asked with those who had not yet."
        )
    did, said = result.dataset.record.input_verb or "got", []
    if result.design == "stepped":
        said.append(f"Chance decided in which round each of {who} {did} each input ({given}).")
    elif study_sentences.given_inputs(result):
        said.append(f"Each of {who} {did} a random selection of {given}.")
    if factors:
        said.append(f"Chance decided the {factors} of each{'' if said else f' of {who}'}.")
    return " ".join([*said, f"We compared what they were shown in {rounds} of visits."])


def _test(result: Result) -> str:
    said = (
        "A result counts as confirmed only if a statistical test rules out chance, allowing for all that was "
        "tested. Up to about one in twenty confirmed results may still be false."
    )
    if registered := result.registered:
        asked, confirmed = counted(len(registered.answers), "question"), len(registered.confirmed)
        said += f" We registered {asked} beforehand, and confirmed {confirmed}."
        if untested := sum(not answer.tested for answer in registered.answers):
            said += f" {untested} could not be tested."
    return said


def _limits(result: Result) -> str:
    said = ["The results do not show intent, and what was not confirmed may still happen."]
    if result.is_imported:
        said.append("They show causes only if the inputs were given at random, which XRay cannot check.")
    elif result.dataset.record.people:
        said.append("Volunteers are not a sample of all users.")
    else:
        said.append("Real people may be treated differently from test accounts.")
    if any(price.varied for price in result.prices) and not result.is_imported:
        said.append("Prices are as shown, and nothing was bought.")
    if _other_caveats(result):
        said.append("The report lists further limits.")
    return " ".join(said)


def _other_caveats(result: Result) -> list[str]:
    told = {note.text for note in result.noted("sandbox", "imported")}
    return [caveat for caveat in result.caveats if caveat not in told]


def _fitting(sentences: Sequence[str], room: int) -> list[str]:
    kept: list[str] = []
    for sentence in sentences:
        if _words([*kept, sentence]) <= room:
            kept.append(sentence)
    return kept


def _words(paragraphs: Iterable[str]) -> int:
    return sum(len(paragraph.split()) for paragraph in paragraphs)


def _text(paragraphs: Iterable[str]) -> str:
    return "\n\n".join(map(plain, filter(None, paragraphs))) + "\n"
