"""The line that heads a result, and the sentence that heads its report."""

from __future__ import annotations

import re
from collections import Counter

from xray_core.analysis.measures.presence import outputs_in_words
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.results.result import Result
from xray_core.report import deletion_sentences, price_differences, registered_sentences
from xray_core.report.study_sentences import answers_in_words, given_inputs, is_all_text, only_input
from xray_core.spelling import SOURCES, counted, grouped, joined, plural

_HELD_BACK = {"held_back": "output", "prices_held_back": "price", "effects_held_back": "effect"}


def heading(result: Result) -> str:
    given, origin, people = len(given_inputs(result)), result.origin, result.dataset.record.people
    sizes = (
        counted(given, origin.input_kind) * bool(given),
        f"{joined(list(result.factors))} {'asked' if people else 'varied'}" if result.factors else "",
        counted(len(result.accounts), "volunteer" if people else "account"),
        counted(len(result.findings), "output") * (not is_all_text(result)),
        answers_in_words(result),
        "stepped design" * (result.design == "stepped"),
    )
    source = SOURCES["sandbox" if result.is_simulated else origin.source]
    return f"{origin.title}, {source}: {', '.join(filter(None, sizes))}"


def headline(result: Result) -> str:
    found = _what_was_found(result, _place(result))
    if result.registered:
        answered = registered_sentences.in_headline(result.registered)
        searched = _what_was_found(result, "In the wider search")
        found = f"{_place(result)}, {answered}. {searched}"
    return ". ".join(filter(None, [found, deletion_sentences.in_headline(result)]))


def _place(result: Result) -> str:
    title = result.origin.title
    return {
        "sandbox": f"In a simulation of {title}",
        "live": f"On {title}",
        "imported": f"In the {'simulated ' * result.is_simulated}data set “{title}”",
    }[result.origin.source]


def _what_was_found(result: Result, place: str) -> str:
    differed = len(price_differences.unexplained(result))
    if things := _confirmed_things(result):
        # Only where XRay drew the placement itself is it known to be random, and the link to be a cause.
        verb = "varied with" if result.is_imported else "depended on"
        awkward = len(things) == 2 and " and " in things[0]
        subject = f"{things[0]}, and {things[1]}," if awkward else joined(things)
        rest = ", and some prices also differed for no confirmed reason" * bool(differed)
        return f"{place}, {subject} {verb} {only_input(result) or _causes(result)}{rest}"
    if any(claim.side_effect for claim in result.claims):
        return f"{place}, what was shown {'varied with' if result.is_imported else 'depended on'} the inputs"
    if held := [counted(result.counts[key], noun) for key, noun in _HELD_BACK.items() if result.counts[key]]:
        return f"{place}, {joined(held)} differed, but something other than the inputs may explain that"
    if differed:
        return f"{place}, {price_differences.in_headline(result)}"
    if hidden := result.dataset.record.hidden_spreads:
        prices = f"different prices for {counted(hidden, 'product')} on the same day"
        return f"{place}, volunteers reported {prices}, and no cause was confirmed"
    if result.noted("currency_follows") or (result.noted("several_currencies") and not result.inputs):
        return f"{place}, visitors were shown different currencies, so not all prices could be compared"
    if result.prices and not result.inputs:
        same = f"the same price at the same time for {price_differences.products(result)}"
        same += ", apart from any price that fewer than five of them saw" * result.dataset.record.people
        return f"{place}, {counted(len(result.accounts), 'visitor')} were shown {same}"
    if result.dataset.record.people and not result.inputs:
        volunteers = counted(len(result.accounts), "volunteer")
        return f"{place}, {volunteers} shared what they saw, and no cause was tested"
    if is_all_text(result) and not result.effects_tested:
        return f"{place}, the accounts were too few, or their answers too alike, for anything to be tested"
    if not (result.findings or result.prices or result.effects_tested):
        enough = " by enough volunteers" * result.dataset.record.people
        return f"{place}, no output was seen{enough}, so nothing could be tested"
    if is_all_text(result):
        return f"{place}, no change in the answers was confirmed"
    return f"{place}, no targeting{' or price difference' * bool(result.prices)} was confirmed"


def _confirmed_things(result: Result) -> list[str]:
    shown, prices = [claim for claim in result.findings if claim.stated], result.counts["prices_confirmed"]
    things = [outputs_in_words(shown)] * bool(shown) + [counted(prices, "price")] * bool(prices)
    measures = {claim.measure for claim in result.claims if claim.stated}
    effects = [
        effect for effect in EFFECTS.values() if effect.name in measures and effect.sums_up not in measures
    ]
    if len(worded := [effect for effect in effects if effect.is_of_text]) > 1:  # the points say how
        effects, things = [effect for effect in effects if effect not in worded], [*things, "the answers"]
    weighty = [effect for effect in effects if effect.is_weighty]
    words = dict.fromkeys(
        effect.in_headline(claim)
        for effect in (weighty if weighty or things else effects)
        for claim in result.effects
        if claim.stated and claim.measure == effect.name
    )
    for alike in grouped(words, lambda pair: pair[0]):
        things.append(alike[0][0].format(" and ".join(word for _, word in alike[:3])))
    return things


def _causes(result: Result) -> str:
    """The factors that the confirmed claims name, and the other inputs together."""
    rules = [cause.rule for claim in result.claims if claim.stated for cause in claim.causes]
    factors = set(result.factors)
    if result.is_imported:
        prefixes = Counter(key.partition("=")[0] for key in result.inputs if "=" in key)
        factors |= {
            name for name, levels in prefixes.items() if levels > 1 and re.fullmatch(r"[\w -]+", name)
        }
    named = {unit.partition("=")[0] for rule in rules for unit in rule.units}
    had = result.dataset.record.input_verb or ("had been given" if result.design == "stepped" else "had")
    which = f"which {plural(result.origin.input_kind)} an account {had}"
    if all(key.partition("=")[0] in factors for key in result.inputs) and len(factors) == 1:
        named = factors  # there is nothing else that a claim with no rule could depend on
    elif not (named & factors and all(rules)):
        return "the inputs" if factors else which
    varied = sorted(named & factors)
    words = (
        joined([f"“{name}”" for name in varied]) if result.is_imported else f"the visitor’s {joined(varied)}"
    )
    return words + f" or {which}" * bool(named - factors)
