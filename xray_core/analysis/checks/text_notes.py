"""What a reader must know about the free text of a study, and what finding nothing in it is worth."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from xray_core.analysis.checks.text_gaps import about_empty_answers, inputs_that_empty
from xray_core.analysis.claim import Claim
from xray_core.analysis.claims.about_effects import budget_parts
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.tables import ids, numbers
from xray_core.analysis.data.text.answers import CUT_OFF, answers_in
from xray_core.analysis.data.text.words import UNSPACED
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.measures.text.mention import Mention
from xray_core.analysis.note import Note, advice, caveat
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.schedule_test import is_shuffled
from xray_core.spelling import counted, joined, shortened, were

_RATES, _TRIALS, _PROBABLY = (0.1, 0.25, 0.5, 0.75, 1.0), 40, 0.8
_MOST_MODELS = 5


def about_text(looks: Sequence[Analysed]) -> Iterator[Note]:
    dataset, answers = looks[-1].design.dataset, looks[-1].observed.answers
    if not dataset.has_text:
        return
    yield from _about_models(dataset)
    yield from about_empty_answers(looks[-1])
    if answers and looks[-1].window.stepped and is_shuffled(looks[-1].tables.schedule):
        yield Note(
            "words_shuffled",
            "The table does not say how the inputs' rounds were drawn. XRay then confirms fewer words, and "
            "with ten accounts or so it may miss even an obvious one.",
            remedy="If `xray plan` drew them, put its design.json beside placement.csv.",
        )
    every = answers_in(dataset.observations)[1]
    if cut := sum(answer.ending == CUT_OFF for answer in every):
        yield Note(
            "answers_cut_off",
            f"{cut:,} of {counted(len(every), 'answer')} {were(cut)} cut off at the limit on length. What "
            "they would have gone on to say is unknown, and lengths are of what was received.",
        )
    if any(UNSPACED.search(answer.text) for answer in every if not answer.text.isascii()):
        yield Note(
            "unspaced_text",
            "Some text is in a script without spaces. There XRay compares characters and pairs of them, "
            "which need not be whole words, and a length counts characters.",
        )
    if answers and len(answers.terms) > answers.room:
        yield Note(
            "commonest_words",
            f"Of {len(answers.terms):,} words and phrases, only the commonest {answers.room:,} were tested.",
        )


def _about_models(dataset: Dataset) -> Iterator[Note]:
    seen = dataset.observations
    models, rounds = ids(seen, "model"), numbers(seen, "round", "observations")
    uses = Counter(models.codes[models.codes >= 0].tolist())

    def told(code: int) -> str:
        own = rounds[(models.codes == code) & ~np.isnan(rounds)]
        ends = dict.fromkeys(f"{end:.0f}" for end in (own.min(), own.max())) if len(own) else {}
        when = f", in round{'s' * (len(ends) > 1)} {' to '.join(ends)}" * bool(ends)
        return f"“{shortened(models.names[code], 80)}” ({counted(uses[code], 'answer')}{when})"

    if len(uses) == 1:
        yield Note("model", f"Every answer came from the model “{shortened(models.names[0], 80)}”.")
    elif uses:
        more = [f"{len(uses) - _MOST_MODELS:,} more"] * (len(uses) > _MOST_MODELS)
        yield caveat(
            "model_changed",
            f"The model changed during the study: {joined([*map(told, list(uses)[:_MOST_MODELS]), *more])}. "
            "The results mix these models, and may hold for only one of them.",
        )


def nothing_in_the_text(look: Analysed, effects: Sequence[Claim]) -> Iterator[Note]:
    """If nothing in the text passed, say what would have."""
    if not look.observed.answers or any(c.passed and EFFECTS[c.measure].is_of_text for c in effects):
        return
    if look.design.dataset.record.people and not look.design.dataset.units:
        return
    said = "This study is too small to rule out that an input changes the answers. More accounts would help."
    if inputs_that_empty(look):
        said = (
            "The empty answers may hide a change. Find out why they are empty before you conclude anything."
        )
    elif rate := _detectable_rate(look):
        question = " to one question" * bool(np.ptp(look.observed.answers.question))
        said = (
            f"This study would probably have {look.design.at_best} a word that one input brought into "
            f"{'all' if rate == 1 else f'{rate:.0%} or more'} of the answers{question}, and that no other "
            "answer held. It may have missed a weaker change, or one in meaning that uses the same words."
        )
    yield advice("text_power", said)


def _detectable_rate(look: Analysed) -> float | None:
    """Plant such words among the real answers, and ask of each what a lone discovery must pass."""
    answers, inputs = look.observed.answers, np.flatnonzero(look.design.tested_inputs)
    if not (look.tests and len(inputs) and answers.mentions[0]):
        return None
    parts, asked = budget_parts(look.tests), [test.compared.questions for test in look.tests]
    own = max(part for test, part in zip(look.tests, parts, strict=True) if test.effect.name == Mention.name)
    needed = FALSE_DISCOVERY_RATE * look.window.share * own / max(own * len(inputs), np.dot(parts, asked))
    rng = np.random.default_rng(look.design.seed % 2**64)
    causes, questions = rng.choice(inputs, _TRIALS), rng.choice(answers.question[answers.worded], _TRIALS)
    since = look.tables.schedule.arrival[answers.account]
    reached = [
        np.flatnonzero(answers.worded & (answers.question == question) & (since[:, cause] <= answers.round))
        for cause, question in zip(causes, questions, strict=True)
    ]
    for rate in _RATES:
        planted = answers.shares([each[rng.random(len(each)) < rate] for each in reached])
        tested = look.design.test_numbers(planted, counts_outputs=False)
        if ((tested.inputs == causes[tested.rows]) & (tested.p <= needed)).sum() >= _PROBABLY * _TRIALS:
            return rate
    return None
