"""What is said about the audit as a whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from xray_core.analysis.claim import Claim, Finding
from xray_core.analysis.data.tables import ids
from xray_core.analysis.data.text.answers import answers_in
from xray_core.analysis.measures.presence import outputs_in_words
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.measures.text.wording import Wording
from xray_core.analysis.results.result import Result
from xray_core.analysis.rule import Rule, SteppedRule
from xray_core.report.outputs import results_by_output, tally
from xray_core.report.price_differences import products
from xray_core.report.standings import standing_of
from xray_core.spelling import LIKELY, counted, duration, joined, plural, were

PRICE_LEADS = ("prices_in_doubt", "currency_follows", "stray_prices", "price_cookie")
PRICE_NOTES = (*PRICE_LEADS, "unexplained_prices")  # their matter is told with the prices that differed
_DIRECTIONS = {"targeted": "more", "suppressed": "less"}


def given_inputs(result: Result) -> list[str]:
    """Those that are not a level of a varied factor."""
    levels = {f"{name}={level}" for name, each in result.factors.items() for level in each}
    return [key for key in result.inputs if key not in levels]


def only_input(result: Result) -> str:
    return f"“{min(result.inputs.values())}”" if len(result.inputs) == 1 else ""


def is_all_text(result: Result) -> bool:
    return result.dataset.has_text and not (result.findings or result.prices)


def answers_in_words(result: Result) -> str:
    if not result.dataset.has_text:
        return ""
    rows = result.dataset.observations.iloc[answers_in(result.dataset.observations)[0]]
    questions = len(ids(rows, "question").names)
    return counted(len(rows), "answer") + f" to {counted(questions, 'question')}" * bool(questions)


def factors_in_words(result: Result) -> str:
    return "; ".join(f"{name} ({' or '.join(levels)})" for name, levels in result.factors.items())


def what_was_audited(result: Result) -> Iterator[str]:
    people = result.dataset.record.people
    who = "volunteer" if people else "account" if result.is_imported else "test account"
    accounts = counted(len(result.accounts), who)
    kind, seen = result.origin.input_kind, outputs_in_words(result.findings)
    if answers := answers_in_words(result):
        seen = answers if is_all_text(result) else f"{answers}, and {seen}"
    if people and not (result.inputs or result.prices):
        yield f"{accounts} shared what they were shown. They were asked to take no steps."
        return
    if not result.inputs:
        visits = f" in {counted(len(result.rounds), 'round')}" * bool(result.rounds)
        none = "The data name no input" if result.is_imported else "They were given no inputs"
        yield f"The prices of {products(result)} were seen by {accounts}{visits}."
        yield f"{none}, so only the prices were compared."
        return
    if result.is_imported:
        inputs = ", ".join(filter(None, [counted(len(result.inputs), kind), only_input(result)]))
        yield f"Records of {accounts} and {inputs}. An input is something that an account had or did."
        yield f"Between them, the accounts were shown {seen}{', such as ads or products' * (not answers)}."
        return
    given, did = len(given_inputs(result)), result.dataset.record.input_verb or "got"
    compared = "Accounts with each input were then compared with those without."
    if result.design == "stepped" and people:
        yield f"Each of {accounts} was asked to take {counted(given, 'step')}, each on a day drawn at random."
        compared = "Those who had been asked for each were then compared with those who had not yet."
    elif result.design == "stepped":
        yield f"Each of {accounts} {did} {counted(given, kind)}, each in a round drawn at random: the inputs."
        compared = "Accounts that had each input were then compared with those that did not have it yet."
    elif given:
        yield f"Each of {accounts} {did} a random selection of {counted(given, kind)}: the inputs."
    if (factors := factors_in_words(result)) and people:
        yield f"{'They' if given else accounts} could also say this, which nobody assigned: {factors}."
    elif factors:
        yield f"{'Each account' if given else f'Each of {accounts}'} was assigned at random: {factors}."
    yield (
        f"In {counted(len(result.rounds), 'round')} of visits they were shown {seen}: the outputs. {compared}"
    )


def what_was_found(result: Result) -> Iterator[str]:
    notes = result.noted("never_tested", "price_power")
    if not any(claim.stated for claim in result.findings):
        if any(claim.passed for claim in result.claims) and not is_all_text(result):
            own = ", except as a side effect" * bool(result.counts["side_effects"])
            yield f"No single output was confirmed to be shown more, or less{own}. See the study’s notes."
        elif not any(claim.passed for claim in result.claims):
            yield from (
                note.text for note in result.conclusion if note not in notes and note.code not in PRICE_NOTES
            )
    yield from _findings_in_words(result)
    yield from filter(None, [price_tally(result), *(note.text for note in result.noted("price_power"))])
    yield from filter(None, [effect_tally(result), *(note.text for note in result.noted("never_tested"))])


def _findings_in_words(result: Result) -> Iterator[str]:
    proven = [finding for finding in result.findings if standing_of(finding) == "confirmed"]
    ways = Counter(_DIRECTIONS.get(finding.verdict, "more") for finding in proven)
    if proven:
        (way, number), *other = sorted(ways.items(), reverse=True)
        also = "".join(f", and {n:,} {were(n)} shown {other_way}" for other_way, n in other)
        whom = _whom(result, proven)
        yield f"Confirmed: {counted(number, 'output')} {were(number)} shown {way} {whom}{also}."
    if unproven := sum(standing_of(finding) == "unproven" for finding in result.findings):
        yield (
            f"For {counted(unproven, 'more output' if proven else 'output')}, a link to the inputs is "
            "confirmed, but the cause is not proven."
        )
    if leads := [finding for finding in result.findings if standing_of(finding) == "likely"]:
        words = " or ".join(
            sorted({"likely" if lead.probability >= LIKELY else "possible" for lead in leads})
        )
        many = counted(len(leads), "more finding" if proven or unproven else "finding")
        yield f"{many} {'is' if len(leads) == 1 else 'are'} {words}, but not confirmed."


def _whom(result: Result, findings: Sequence[Finding]) -> str:
    cause = (
        only_input(result) or f"certain {'inputs' if result.factors else plural(result.origin.input_kind)}"
    )
    verb = "" if result.factors else result.dataset.record.input_verb
    rules = (
        (SteppedRule if finding.rule.stepped else Rule)([], [], cause, verb=verb) for finding in findings
    )
    return " or ".join(sorted({rule.audience() for rule in rules}, reverse=True))


def output_tally(result: Result) -> Iterator[str]:
    """The same numbers as head the report's list."""
    if is_all_text(result):
        return
    if result.prices and not (
        result.inputs and result.looks[-1].tables.counts.any()
    ):  # only prices were compared
        return
    by_standing = tally(row for each in results_by_output(result) for row in each.rows)
    counts = {name: nouns["output"] for name, nouns in by_standing.items()}
    confirmed, elsewhere = (
        counts["confirmed"] + counts["unproven"],
        len(result.findings) - sum(counts.values()),
    )
    parts = [
        f"{confirmed:,} confirmed"
        + f" ({counts['unproven']:,} with the cause not proven)" * bool(counts["unproven"]),
        counted(counts["side_effect"], "side effect") * bool(counts["side_effect"]),
        f"{counts['held_back']:,} held back" * bool(counts["held_back"]),
        f"{counts['likely']:,} likely or possible, {counts['untargeted']:,} untargeted",
        f"{counts['unknown']:,} unknown",
        f"and {elsewhere:,} that differed only in price or position" * bool(elsewhere),
    ]
    yield f"Outputs: {', '.join(filter(None, parts))}."
    if confirmed or counts["likely"]:
        yield (
            "Confirmed (q at most 0.05) means that the output "
            f"{'is linked to' if result.is_imported else 'depends on'} the inputs. "
            "The figure after “rule” says how likely it is that exactly those named are the ones."
        )


def price_tally(result: Result) -> str:
    moved = sum(claim.spread.follows == "time" and not claim.varied for claim in result.prices)
    kinds = {
        "prices_confirmed": "confirmed to differ by input",
        "prices_held_back": "held back",
        "prices_varied": "seen to vary" + ", with no link confirmed" * bool(result.inputs),
        "prices_same": "the same for all who looked at the same time"
        + ", in the same currency" * bool(result.noted("several_currencies"))
        + ", apart from any price that fewer than five saw" * result.dataset.record.people
        + f" (though {moved:,} changed over time)" * bool(moved),
    }
    parts = [f"{n:,} {were(n)} {words}" for key, words in kinds.items() if (n := result.counts[key])]
    tally = f"Of {counted(len(result.prices), 'price')} compared, {'; '.join(parts)}." * bool(parts)
    if hidden := result.dataset.record.hidden_spreads:
        differed = f"Prices differed for {counted(hidden, 'product')}, but many were too rare to be shown."
        return f"{differed} {tally}".strip()
    return tally


def skipped_prices(result: Result) -> str:
    rare = ", or with a price that too few saw" * result.dataset.record.people
    said = f" Sightings with no price or only a range{rare}, which were skipped: {result.skipped_prices:,}."
    return said * bool(result.prices and result.skipped_prices)


def effect_tally(result: Result) -> str:
    """How many comparisons were made, and what came of them."""
    if not (tested := result.effects_tested.total()):
        return ""
    found = Counter(claim.measure for claim in result.effects if claim.stated)
    kinds = [counted(found[name], effect.noun) for name, effect in EFFECTS.items() if found[name]]
    total, apart = found.total(), ", side effects apart" * bool(result.counts["effects_side_effects"])
    confirmed = f"{total:,} {were(total)} confirmed ({joined(kinds)})" if total else "none was confirmed"
    held, groups = result.counts["effects_held_back"], [c for c in result.effects if c.stated and c.group]
    leading = sum(not claim.follows_another for claim in groups)
    together = f" Words that come and go together are one result, so the mentions make {leading:,}."
    return (
        f"Of {counted(tested, 'effect')} tested, "
        f"{confirmed}{f', and {held:,} {were(held)} held back' * bool(held)}{apart}."
        + together
        * (leading < len(groups))
    )


def about_intervals(claims: Iterable[Claim]) -> str:
    said = (
        "Where a confirmed result’s interval includes zero, the test shows a difference, but its size is "
        "unsure."
    )
    sized = (claim for claim in claims if claim.measure != Wording.name)
    return said * any(claim.stated and claim.may_be_nothing for claim in sized)


def whose_labels(result: Result) -> str:
    """Who sorted the outputs into the kinds, or gave them the scores, that were compared."""
    columns = {claim.column for claim in result.effects if claim.column} - set(result.dataset.label_columns)
    origin = (
        "came with the data, and XRay did not check them"
        if result.is_imported
        else "are as the pages gave them"
    )
    rest = f"The values of {joined([f'“{name}”' for name in sorted(columns)])} {origin}." if columns else ""
    return f"{result.dataset.label_source} {rest}".strip()


def reaction(result: Result) -> str:
    """How soon the service reacted to an input in a stepped study, and how long that lasted."""
    if not (found := result.reaction):
        return ""

    def rounds(number: int) -> str:
        seconds = number * (found.seconds_a_round or 0)
        return counted(number, "round") + f" (about {duration(seconds)})" * (seconds >= 60)

    after, watched = found.reacted_after, len(found.curve) - 1 - found.reacted_after
    soon = f"{rounds(after)} after the first visit that followed it" if after else "by the very next visit"
    lasting = "this study cannot see how long it lasted"
    if found.lasted:
        lasting = f"fell below half of its peak after {rounds(found.lasted)}"
    elif watched:
        lasting = f"was still there {rounds(watched)} later, which is as far as this study can see"
    return f"On average, the service’s reaction showed {soon}, and {lasting}."


def left_out(result: Result) -> str:
    names = ", ".join(result.left_out[:8]) + ", ..." * (len(result.left_out) > 8)
    return (
        "Left out, as they have no data or were not collected like the others: "
        f"{counted(len(result.left_out), 'account')} ({names})." * bool(names)
    )


def accuracy(result: Result) -> str:
    if not (result.inputs and result.study and (score := result.study.accuracy)):
        return ""
    prices = f"; {score.prices_right} of {score.prices_personalised} personalised prices found"
    return (
        f"Against the sandbox's own rules: precision {score.precision:.2f}, recall {score.recall:.2f}"
        f"{prices * bool(score.prices_personalised)}."
    )
