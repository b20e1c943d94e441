"""The short texts of a published folder. They are plain text, so that a site's words can only be words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.report import study_sentences
from xray_core.report.headline import headline
from xray_core.report.html.collection import dates
from xray_core.report.outline import Outline
from xray_core.spelling import counted, plain, shortened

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
    every = [*registered, *(point.sentence for point in outline.points), *outline.asides]
    claims = _fitting(every or list(study_sentences.what_was_found(result)), _LONGEST_CLAIMS)
    more = "These are the largest results, and so not typical ones. " * bool(outline.points)
    return _text(
        [
            "For your reply, before publication",
            f"{headline(result)}.",
            "What we found",
            *(f"{number}. {claim}" for number, claim in enumerate(claims, 1)),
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
    people = result.dataset.record.people
    who = counted(
        len(result.accounts), "volunteer" if people else "account" if result.is_imported else "test account"
    )
    given = counted(len(study_sentences.given_inputs(result)), result.origin.input_kind)
    factors = shortened(", ".join(result.factors), 80)
    rounds = counted(len(result.rounds), "day" if people else "round")
    if not result.inputs:
        return f"We compared what {who} were shown at about the same time."
    if result.is_imported:
        return (
            f"It records what {who} were shown, and which of {counted(len(result.inputs), 'input')} each had."
        )
    if people:
        return (
            f"Over {rounds}, we asked each of {who} to take {counted(len(result.inputs), 'step')}, each on a "
            "day drawn at random. We compared those who had been asked with those who had not yet."
        )
    did, said = result.dataset.record.input_verb or "got", []
    if result.design == "stepped":
        said.append(f"Each of {who} {did} {given}, each in a round drawn at random.")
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
    return said


def _limits(result: Result) -> str:
    said = ["The results do not show intent, and what was not confirmed may still happen."]
    if result.is_imported:
        said.append("They show causes only if the inputs were given at random, which XRay cannot check.")
    elif result.dataset.record.people:
        said.append("Volunteers are not a sample of all users.")
    else:
        said.append("Real people may be treated differently from test accounts.")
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
    return "\n\n".join(map(plain, paragraphs)) + "\n"
