import numpy as np
import pytest

from vaxtwin.optimize.outlook import chance_of_beating, worth_of_learning
from vaxtwin.report.figures import never_rising


def test_a_tie_counts_half_and_only_common_replicates_count():
    assert chance_of_beating(np.array([1, 1, 5, 2, 0]), np.array([2, 2, 4, 2])) == 2.5 / 4


def test_learning_what_decides_the_choice_is_worth_its_expected_gain():
    random = np.random.default_rng(0)
    unknown, shared = random.uniform(-1, 1, 256), 50 * random.normal(size=256)
    values = {"young": shared + 10 * unknown + random.normal(size=256), "old": shared}
    lesson = worth_of_learning(unknown, values)
    assert lesson.gain == pytest.approx(2.5, abs=0.5) and lesson.gain_low > 0
    assert (lesson.best_if_low, lesson.best_if_high) == ("young", "old")


def test_noise_is_not_worth_learning():
    random = np.random.default_rng(0)
    lessons = [
        worth_of_learning(random.random(64), dict(enumerate(random.normal(size=(6, 64))))) for _ in range(200)
    ]
    assert np.mean([lesson.gain_low > 0 for lesson in lessons]) < 0.05


def test_a_search_is_not_drawn_getting_worse():
    assert never_rising([9, 4, 6, 5]).tolist() == [9, 6, 6, 5]
