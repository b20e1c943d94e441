"""Growth of any kind, in any order, costs no accuracy."""

from itertools import permutations

import numpy as np
import pytest

from benchmarks.paper.growth import WAYS, GrowingStudy
from benchmarks.paper.scoring import score

ORDERS = list(permutations(WAYS))
LUCK = 0.05  # two outputs of the fifty that are targeted


@pytest.mark.parametrize("seed", range(len(ORDERS)))
def test_a_study_that_grows_stays_as_accurate(seed):
    # Each order once, and each kind of study with two orders that start differently.
    stepped, fading = [(True, False), (True, True), (False, False)][seed % 3]
    study = GrowingStudy(seed, stepped=stepped, fading=fading)
    before = score(study.marked())
    assert before.precision > 0.8 and before.recall > 0.75
    for way in ORDERS[seed]:
        study.grow(way)
    found = study.marked()
    assert (np.subtract(score(found), before)[:3] >= -LUCK).all(), (before, score(found))
    # The added input brings nothing, so no sure rule may have gained it.
    assert not any("8" in clause for rule in found.query("probability > 0.9")["rule"] for clause in rule)
