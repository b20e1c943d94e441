"""What is said when no output is confirmed. It is a claim too, and says what it rests on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xray_core.analysis.tables import listing
from xray_core.analysis.window import WindowResult
from xray_core.engine.planning.power import LEAK
from xray_core.engine.stepped.power import RATE


def nothing_confirmed(
    counts: Mapping[str, int], look: WindowResult, obstacles: Sequence[str], unused: str
) -> list[str]:
    if counts["effects_confirmed"]:
        opening = "No single output was confirmed to be shown more, or less, because of an input"
    elif counts["prices_confirmed"]:
        opening = "Apart from the prices, no output was confirmed to depend on the inputs"
    else:
        opening = "Nothing was confirmed"
    held_back = counts["held_back"] + counts["prices_held_back"] + counts["effects_held_back"]
    if not look.tables.counts.any() and look.effects.questions and not look.prices:
        said = [*["Nothing was confirmed."] * (not counts["effects_confirmed"]), *obstacles]
    elif not look.tables.counts.any() and not look.prices:
        said = [
            "No account was shown any output, so nothing could be tested. Check that collection works.",
            *obstacles,
        ]
    elif not look.varied:
        said = [
            "The collected accounts do not differ in their inputs, so nothing could be tested.",
            *obstacles,
        ]
    elif held_back:
        results = "1 result was" if held_back == 1 else f"{held_back:,} results were"
        said = [f"{opening}, but {results} held back, for a reason that is given with each.", *obstacles]
    elif obstacles:
        said = [f"{opening}, but the reason may lie in the data.", *obstacles]
    elif look.detectable_coverage is None:
        cannot = "is too small to rule targeting out. More accounts would help."
        if look.tables.stepped and not look.tables.schedule.draws:
            cannot = (
                "does not rule targeting out: XRay cannot say what a schedule that it did not draw would "
                "have found."
            )
        said = [f"{opening}, but this study {cannot}"]
    elif look.tables.stepped:
        said = [
            f"{opening}. This study would probably have confirmed an output that one input brought to "
            f"{look.detectable_coverage:.0%} or more of the accounts, at once and in {RATE:.0%} of "
            "their later "
            "visits. It may have missed targeting that is weaker, slower or brief, or on several "
            "inputs together."
        ]
    else:
        said = [
            f"{opening}. This study would probably have confirmed an output that one input brought to "
            f"{look.detectable_coverage:.0%} or more of its accounts, and that {LEAK:.0%} of the others saw. "
            "It may have missed weaker targeting, and targeting on several inputs together."
        ]
        if look.too_rare:
            said.append(
                f"That does not hold for {listing(look.too_rare)}, which too few accounts hold or lack."
            )
    return [*said, *filter(None, [unused])]
