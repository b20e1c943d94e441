"""What is said when no output is confirmed. It is a claim too, and says what it rests on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xray_core.analysis.tables import listing
from xray_core.analysis.window import WindowResult
from xray_core.engine.planning.power import LEAK


def nothing_confirmed(
    counts: Mapping[str, int], look: WindowResult, obstacles: Sequence[str], unused: str
) -> list[str]:
    if counts["prices_confirmed"]:
        opening = "Apart from the prices, no output was confirmed to depend on the inputs"
    else:
        opening = "Nothing was confirmed"
    held_back = counts["held_back"] + counts["prices_held_back"]
    if not look.tables.counts.any() and not look.prices:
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
        said = [f"{opening}, but this study is too small to rule targeting out. More accounts would help."]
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
