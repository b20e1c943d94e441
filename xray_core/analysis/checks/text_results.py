"""One fact can change a hundred words. That is one story, and must not pay for false ones beside it.

So an input is named only if its evidence about the text as a whole holds, a word that came only with longer
answers is a side effect, and words that come and go together are one result. This only sorts what is
confirmed already, or takes from it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from xray_core.analysis.claim import Claim, Status
from xray_core.analysis.claims.about_effects import budget_parts
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.text.answers import Answers
from xray_core.analysis.data.text.vocabulary import STEM, commonest
from xray_core.analysis.data.text.words import excerpt
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.measures.text.length import Length
from xray_core.analysis.measures.text.mention import Mention
from xray_core.analysis.measures.text.wording import WholeText, Wording
from xray_core.engine.arrays import Floats
from xray_core.engine.effects.whole_text import WordOdds
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, benjamini_hochberg
from xray_core.spelling import capital, grouped

_TOGETHER = 0.4  # a correlation over the answers
_MOST_ANSWERS = 10_000  # that it is worked out from
_SUGGESTED = 3
_MENTION = Mention()


@contextmanager
def words_counted_by_group(look: Analysed) -> Iterator[None]:
    """Within it, only one word of each group stands as a result. The others then share its fate."""
    stated = [claim for claim in look.effects if claim.stated and EFFECTS[claim.measure].is_of_text]
    if not stated:
        yield
        return
    _require_evidence_by_input(look, stated)
    _explain_by_length([claim for claim in stated if claim.stated])
    words = [claim for claim in stated if claim.stated and claim.measure == Mention.name]
    alike = grouped(words, lambda claim: (claim.rule.units[0], claim.size > 0))
    groups = [group for claims in alike for group in _groups(claims, look.observed.answers)]
    for _, *others in groups:
        for claim in others:
            claim.status = Status.SIDE_EFFECT
    yield
    for first, *others in groups:
        for claim in others:
            claim.status, claim.proven, claim.q = first.status, first.proven, max(claim.q, first.q)
        if first.stated:
            _name([first, *others], look)
    _suggest_words([claim for claim in stated if claim.stated], look)


def _require_evidence_by_input(look: Analysed, claims: Sequence[Claim]) -> None:
    tested = np.flatnonzero(look.design.tested_inputs)
    for index, q in zip(tested.tolist(), benjamini_hochberg(_by_input(look)[tested]).tolist(), strict=True):
        for claim in claims if q > FALSE_DISCOVERY_RATE else ():
            if look.tables.inputs[index] == _tested_unit(claim, look):
                claim.status, claim.proven, claim.q = Status.LEAD, (), max(claim.q, q)


def _tested_unit(claim: Claim, look: Analysed) -> str | None:
    """A claim may be worded by the other of two levels."""
    unit = claim.rule.units[0]
    return unit if look.design.tested_inputs[look.tables.inputs.index(unit)] else claim.rule.against


def _by_input(look: Analysed) -> Floats:
    """Null: the input changes nothing in the text. Statistic: Simes's, over all that was asked about it."""
    parts = budget_parts(look.tests)
    tests = [(t.compared, part) for t, part in zip(look.tests, parts, strict=True) if t.effect.is_of_text]
    whole = sum(compared.questions * part for compared, part in tests) / look.design.tested_inputs.sum()
    inputs = np.concatenate([compared.inputs for compared, _ in tests])
    paid = np.concatenate([compared.p * whole / part for compared, part in tests]) / look.window.share
    ranked = (np.sort(paid[inputs == index]) for index in range(len(look.tables.inputs)))
    return np.array([(own / np.arange(1, len(own) + 1)).min(initial=1) for own in ranked])


def _suggest_words(claims: Sequence[Claim], look: Analysed) -> None:
    """For an input of which only the whole text tells, the words that are likeliest to be behind that."""
    told = {unit for c in claims if c.measure != Wording.name for unit in (*c.rule.units, c.rule.against)}
    if not (alone := [claim for claim in claims if claim.rule.units[0] not in told]):
        return
    test, words = look.test_of(alone[0]), look.observed.answers.common_words
    text = test.reduced.numbers if test else None
    assert isinstance(text, WholeText)
    odds = WordOdds(*text.counts, look.tables.schedule) if look.window.stepped else None
    spelt = {word[:STEM]: word for word in reversed(commonest(words, len(words)))}
    for claim in alone:
        leads = [
            c.title for c in look.effects if c.measure == Mention.name and c.rule.units == claim.rule.units
        ]
        if odds:
            stems = (text.stems[row] for row in odds.telling(look.tables.inputs.index(claim.rule.units[0])))
            leads = [spelt[stem] for stem in stems if stem in spelt]
        claim.alongside = leads[:_SUGGESTED]


def _explain_by_length(claims: Sequence[Claim]) -> None:
    for length in (claim for claim in claims if claim.measure == Length.name and claim.outside):
        for claim in claims:
            is_turned = claim.rule.units[0] == length.rule.against
            if claim.measure != Mention.name or not (is_turned or claim.rule.units == length.rule.units):
                continue
            times = (length.inside / length.outside) ** (-1 if is_turned else 1)
            expected = 1 - max(0, 1 - claim.outside) ** times
            if (expected - claim.outside) / claim.size > 0.5:
                whom = capital(length.rule.audience("for", contrasted=False))
                claim.explained_by(f"{whom}, the answers were {'longer' if length.size > 0 else 'shorter'}.")


def _groups(claims: Sequence[Claim], answers: Answers) -> Iterator[list[Claim]]:
    """The surest word that is left takes along those that go with it."""
    claims = sorted(claims, key=lambda claim: (claim.q, claim.p, -_MENTION.importance(claim)))
    total = len(answers.all)
    chosen = np.random.default_rng(0).permutation(total)[:_MOST_ANSWERS]
    held = np.empty((len(claims), len(chosen)), np.float32)
    for row, claim in enumerate(claims):
        held[row] = np.bincount(answers.terms[claim.title], minlength=total)[chosen]
    held -= held.mean(axis=1, keepdims=True)
    held /= np.linalg.norm(held, axis=1, keepdims=True) + 1e-9
    together, left = held @ held.T >= _TOGETHER, np.ones(len(claims), bool)
    parts = [set(claim.title.split()) for claim in claims]
    for row, claim in enumerate(claims):
        if left[row]:
            left[row] = False
            taken = together[row] & left
            # A phrase only says again what one of its words has said.
            words = {claim.title, *(claims[other].title for other in np.flatnonzero(taken).tolist())}
            taken |= left & np.array([not words.isdisjoint(own) for own in parts])
            yield [claim, *(claims[other] for other in np.flatnonzero(taken).tolist())]
            left &= ~taken


def _name(group: Sequence[Claim], look: Analysed) -> None:
    """After its most telling word. Of equals, the longer is the likelier to mean something."""
    first, *others = sorted(group, key=lambda c: (-round(_MENTION.importance(c), 2), -len(c.title), c.title))
    for claim in group:
        claim.group = first.title
    titles = {claim.title for claim in group}
    repeats = {title for title in titles if " " in title and not titles.isdisjoint(title.split())}
    first.alongside = [claim.title for claim in others if claim.title not in repeats]
    first.quotation = _quotation(first, look)


def _quotation(claim: Claim, look: Analysed) -> str:
    """From the middle one of the answers that hold the word, on the side that has it more often."""
    answers = look.observed.answers
    holders = answers.terms[claim.title]
    scope = look.tables.schedule.scope([[look.tables.inputs.index(claim.rule.units[0])]])
    own = holders[scope[answers.account[holders], answers.round[holders]] == (claim.size > 0)]
    by_length = own[np.argsort(answers.words.lengths[own], kind="stable")]
    return excerpt(answers.all[by_length[len(own) // 2]].text, claim.title)
