"""How many accounts an audit takes.

Each account tells a fixed amount about which input an output follows, and naming one input in N takes
an amount that grows as ln N. The constants are fitted to simulations, and checked by
`python -m benchmarks.paper planning`.
"""

from __future__ import annotations

from math import ceil, log, sqrt
from typing import NamedTuple

from xray_core.engine.planning.placement import fewest_accounts
from xray_core.errors import XRayError

TYPICAL_COVERAGE = 0.7  # the paper's starting value
_LEAK = 0.03  # as a share of the coverage


class Needed(NamedTuple):
    """Accounts to name the right input for nine targeted outputs in ten, and to confirm as many.

    That holds where most outputs are targeted. `power` has the chances of an output that is alone in it.
    """

    find: int
    confirm: int


def accounts_needed(inputs: int, coverage: float) -> Needed:
    """`coverage` is the share of the accounts holding an input that see an output aimed at it."""
    if inputs < 1:
        raise XRayError("There are no inputs to plan for. List at least one.")
    if not 0.001 <= coverage <= 1:
        raise XRayError(f"Coverage is a share from 0.001 to 1, such as 0.7; {coverage} is not.")
    # Outputs differ in coverage, and the weaker ones decide when nine in ten are found.
    information = _information(coverage - 0.21 * sqrt(coverage * (1 - coverage)) * min(1, 4 * coverage))
    find = max(fewest_accounts(inputs), ceil((1.85 * log(inputs) + 2.3) / information))
    confirm = max(find, ceil((1.85 * log(inputs) + 5.1) / information))
    return Needed(find, confirm + confirm % 2)


def _information(coverage: float) -> float:
    """Mutual information, in nats, between holding the input and seeing the output."""
    coverage = min(coverage, 0.99)
    leak = _LEAK * coverage
    return _entropy((coverage + leak) / 2) - (_entropy(coverage) + _entropy(leak)) / 2


def _entropy(chance: float) -> float:
    return -chance * log(chance) - (1 - chance) * log(1 - chance)
