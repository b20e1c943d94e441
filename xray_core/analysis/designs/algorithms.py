"""The paper's algorithms, which can stand in for XRay's own search for rules in a fixed design."""

from __future__ import annotations

from collections.abc import Callable

from xray_core.engine.arrays import Floats
from xray_core.engine.design import Beside, Design
from xray_core.engine.paper.core_family import core_family
from xray_core.engine.paper.single_inputs import bayesian, set_intersection
from xray_core.engine.rules.verdicts import Verdict
from xray_core.errors import XRayError

FROM_THE_PAPER: dict[str, Callable[[Design, Floats, Beside | None], list[Verdict]]] = {
    "bayes": bayesian,
    "behavioral": lambda design, counts, _: bayesian(design, counts, None),
    "contextual": lambda design, counts, beside: bayesian(design, counts, beside, behaviour=False),
    "set-intersection": lambda design, counts, _: set_intersection(design, counts),
    "core-family": lambda design, counts, _: core_family(design, counts),
}
ALGORITHMS = ("xray", *FROM_THE_PAPER)


def require_algorithm(name: str | None) -> None:
    if name is not None and name not in ALGORITHMS:
        raise XRayError(f"There is no algorithm {name!r}. Choose one of: {', '.join(ALGORITHMS)}.")
