"""The closed age groups of a pyramid are split into single ages."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced
from tests.pipeline.corrections.submissions import expected, gompertz, january, sent

FIVES = range(0, 105, 5)


@pytest.mark.parametrize(("single", "bound"), [([2000, 2004], 0.0043), ([2000], 0.0074), ([2004], 0.0054)])
def test_groups_follow_their_cohorts_in_other_pyramids(truth, single, bound):
    country = corrected(sent(truth, single), sent(truth, [2002], FIVES))
    assert misplaced(january(country, 2002), truth[2]) < bound


def test_groups_follow_the_births_of_their_cohorts():
    women = expected(small=[1942, 1943, 1976])
    country = corrected(sent(women.pyramids, [2000], FIVES), women.birth_rows())
    assert misplaced(january(country, 2000), women.pyramids[0]) < 0.0003


@pytest.mark.parametrize(
    ("limits", "bound"), [(FIVES, 0.00022), ([0, 1, 5, 15, 20, 40, 50, 65, 75, 80, 90, 100], 0.021)]
)
def test_groups_alone_are_split_by_a_smooth_curve(limits, bound):
    pyramids = expected(growth=0.02).pyramids
    assert misplaced(january(corrected(sent(pyramids, [2000], limits)), 2000), pyramids[0]) < bound


def test_the_first_ages_fall_off_as_the_deaths_of_children_show():
    women = expected(hazard=lambda age: gompertz(age) + 0.3 * np.exp(-age))
    country = corrected(sent(women.pyramids, [2001], FIVES), women.birth_rows(), women.death_rows([2000]))
    assert misplaced(january(country, 2001)[:10], women.pyramids[1, :10]) < 4e-5


def test_groups_of_any_width_keep_their_sums(truth, flows):
    limits = [0, 1, 3, 10, 11, 25, 40, 67, 72]
    country = corrected(sent(truth, [2000, 2002]), sent(truth, [2001], limits), flows)
    assert np.add.reduceat(january(country, 2001), limits) == pytest.approx(np.add.reduceat(truth[1], limits))
    assert misplaced(january(country, 2001), truth[1]) < 0.0026
    assert january(country, 2001, "quality")[[0, 1, 10, 100]].tolist() == [0, 1, 0, 1]


def test_the_few_survivors_in_a_much_later_pyramid_do_not_split_old_groups():
    earlier = expected().pyramids[0]
    later = np.where(np.arange(101) > 95, 0, earlier)
    grouped = age_rows("population", [2000], earlier[None], FIVES, sex="F")
    country = corrected(grouped, age_rows("population", [2018], later[None], sex="F"))
    assert misplaced(january(country, 2000)[75:85], earlier[75:85]) < 0.01
