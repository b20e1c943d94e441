"""How many real people a stepped audit takes. They tell far less than fresh accounts do."""

from __future__ import annotations

from math import ceil, log

from xray_core.engine.planning.steps import require_size

USUAL_DAYS = 7
# What the plan assumes. These are guesses, as no campaign has been run with real people.
HAD_IT = 0.25  # of the people had the cause before the study
SKIPPED_STEPS = 0.15
MISSED_DAYS = 0.2
GIVE_UP = 0.3  # of the people stop on some day
REACHED = 0.7  # of those with the cause are shown the output at all
SHOWN = 0.5  # of their visits then show it


def people_needed(inputs: int, days: int) -> int:
    """To confirm about four targeted outputs in five, where one output in twenty is targeted.

    The constants are fitted to simulations, and checked by `python -m benchmarks.crowds planner`.
    """
    require_size(inputs, 1, days)
    per_unit_of_evidence = 3.2 + 28 / (days - 1)
    return 5 * ceil((log(inputs) + 6.5) * per_unit_of_evidence / 5)


def assumptions() -> str:
    return (
        f"That assumes that {HAD_IT:.0%} of the people had the cause already, that they skip "
        f"{SKIPPED_STEPS:.0%} of the steps and {MISSED_DAYS:.0%} of the days, and that {GIVE_UP:.0%} give "
        f"up. It also assumes that a targeted output reaches {REACHED:.0%} of those with its cause, in "
        f"{SHOWN:.0%} of their visits. These are guesses, and weaker targeting takes many more people."
    )
