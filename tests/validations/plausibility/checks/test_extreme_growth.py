import numpy as np

from lexisdb.demo import submissions as sent
from tests.validations.plausibility.office import (
    joined,
    plausibility_warnings,
    tables,
    warned,
)


def totals_of(*people):
    return [joined(sent.rows(range(2000, 2000 + len(people)), np.array(people), "population"))]


def test_a_fifth_more_people_every_year():
    runs = totals_of(100_000, 120_000, 144_000)
    found = [one.finding for one in plausibility_warnings(tables(*runs), off=["series_break"])]
    assert [(one.check_name, one.measure, one.years) for one in found] == [
        ("extreme_growth", "population", range(2001, 2003))
    ]


def test_a_hamlet_may_grow_as_fast():
    assert warned(*totals_of(50, 60, 72)) == []
