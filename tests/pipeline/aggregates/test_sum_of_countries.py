import numpy as np
import pytest

from lexisdb.pipeline.aggregates.sum_of_countries import on_years
from tests.countries import steady


@pytest.mark.parametrize("added", [0, 2])
def test_a_country_on_other_years_shares_nothing_with_the_original(added):
    country = steady(years=3, sexes="F")
    country.source_totals["deaths", "F", 2000] = []
    copy = on_years(country, np.arange(2000, 2003 + added))
    assert copy.population["F"].january.has_ages.tolist() == [True] * 3 + [False] * added
    copy.population["F"].january.values[:] = 0
    copy.source_totals["deaths", "F", 2000].append(None)
    assert country.population["F"].january.values.all()
    assert country.source_totals["deaths", "F", 2000] == []
