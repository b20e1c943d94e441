from types import SimpleNamespace

import pytest

from xray_core.analysis.results.sandbox_score import score

TRUTH = {"rules": {}, "prices": {}, "topics": {"cats": ["animals"], "soup": ["food"], "votes": []}}


def share(habit, topic, size=0.1, *, column="topic", stated=True):
    rule = SimpleNamespace(spelt_out=[[habit]])
    return SimpleNamespace(measure="share", column=column, subject=topic, size=size, rule=rule, stated=stated)


@pytest.mark.parametrize(
    ("effects", "precision", "recall"),
    [
        ([share("cats", "animals"), share("soup", "food")], 1, 1),
        (
            [share("cats", "animals"), share("cats", "food", -0.1), share("cats", "@tom", column="channel")],
            1,
            0.5,
        ),
        ([share("cats", "animals"), share("soup", "food", stated=False)], 1, 0.5),
        ([share("cats", "animals"), share("soup", "animals")], 0.5, 0.5),
        ([share("cats", "animals"), share("cats", "food")], 0, 0),
        ([share("cats", "animals"), share("votes", "food", -0.1)], 0.5, 0.5),
    ],
)
def test_a_feed_is_scored_habit_by_habit(effects, precision, recall):
    accuracy = score([], [], TRUTH, effects)
    assert (accuracy.precision, accuracy.recall, accuracy.targeted) == (precision, recall, 2)
