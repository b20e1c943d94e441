"""What is said about the questions that were registered before any data existed."""

from __future__ import annotations

from xray_core.analysis.named.answering import Answer, Registered
from xray_core.analysis.named.outcomes import effect_named
from xray_core.spelling import counted, stated, were

TITLE = "Questions that were registered beforehand"


def in_headline(registered: Registered) -> str:
    confirmed, asked = len(registered.confirmed), len(registered.answers)
    untested = sum(not answer.tested for answer in registered.answers)
    if asked == 1:
        return f"the registered question was {registered.answers[0].verdict.lower()}"
    said = f"{confirmed} of {counted(asked, 'registered question')} {were(confirmed)} confirmed"
    return said + f" ({untested} {were(untested)} not tested)" * bool(untested)


def evidence(answer: Answer) -> str:
    if not (claim := answer.claim):
        return answer.remark
    if abs(claim.size) < 1e-9:
        return "There was no difference at all."
    effect = effect_named(claim.measure)
    sides = claim.rule.accounts(claim.accounts_inside, claim.accounts_outside)
    accounts = f"; {sides}" * (not claim.rule.stepped)  # or each is on both sides
    test = f"(q {stated(claim.q)}; 95% interval of the difference {effect.interval(claim)}{accounts})"
    said = f"{effect.sentence(claim).removesuffix('.')} {test}."
    if claim.passed:
        return f"{said} {claim.note}".strip()
    if claim.size * answer.question.direction < 0:
        return f"{said} That is the other way than was expected, which this test cannot confirm."
    return f"{said} That does not show that there is no effect."


def about_fingerprint(registered: Registered) -> str:
    return (
        f"The fingerprint of these questions, the design and the seed is "
        f"{registered.registration.fingerprint}. Only a dated public post of it can show that they came "
        "before the data."
    )
