"""A year with events and one pyramid gets the other."""

import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, total_rows
from lexisdb.pipeline.quality import Quality
from tests.lives import date
from tests.pipeline.corrections.submissions import january, sent


@pytest.mark.parametrize(
    ("labels", "bound"), [({}, 0.0085), ({"month": "12", "day": "31"}, 0.007), ({"month": "7"}, 0.025)]
)
def test_a_lone_pyramid_bounds_its_year(lives, labels, bound):
    when = 2001 if "day" in labels else date(2000, int(labels.get("month", 1)))
    pyramid = age_rows("population", [2000], lives.pyramid(when, "F"), sex="F", **labels)
    women = corrected(pyramid, age_rows("deaths", [2000], lives.squares("deaths", "F")[0], sex="F")).population["F"]
    assert misplaced(women.january.values[0], lives.pyramid(2000, "F")) < bound
    assert misplaced(women.december.values[0], lives.pyramid(2001, "F")) < bound
    weakest = max(women.january.quality[0].max(), women.december.quality[0].max())
    assert weakest == (Quality.ESTIMATED if when % 1 else Quality.IMPUTED)
    assert women.december.provisional[0] == bool(when % 1)


def test_a_first_total_gets_the_ages_of_the_pyramid_after_it(truth, flows):
    total = total_rows("population", [2000], [truth[0].sum()], sex="F")
    opening = january(corrected(total, sent(truth, [2001, 2002]), flows), 2000)
    assert opening.sum() == pytest.approx(truth[0].sum())
    assert misplaced(opening, truth[0]) < 0.004
