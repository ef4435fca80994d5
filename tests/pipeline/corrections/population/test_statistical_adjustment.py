"""The statistical adjustment lies between 31 December and the next 1 January."""

import numpy as np

from benchmarks.hiding import corrected, total_rows
from tests.pipeline.corrections.submissions import checks, load


def test_an_adjustment_that_a_december_population_overrides_is_reported():
    country = load("measure,month,day,value", "population,1,1,1000 population,12,31,1100 statistical_adjustment,,,80")
    assert country.population["T"].december.total[0] == 1100
    assert checks(country) == [("unused_adjustment", "notice")]


def test_a_statistical_adjustment_is_taken_off_december(lives):
    country = corrected(lives.rows(measures=["population"]), total_rows("statistical_adjustment", [2003], [1000]))
    both = country.population["T"]
    np.testing.assert_allclose(both.december.values[3], lives.pyramid(2004) * (1 - 1000 / lives.pyramid(2004).sum()))
    np.testing.assert_equal(both.january.values[4], lives.pyramid(2004))
