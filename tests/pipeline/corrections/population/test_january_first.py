"""Populations of other dates are converted to 1 January."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, month_rows, rows_of, total_rows
from lexisdb.pipeline.quality import Quality
from tests.lives import date
from tests.pipeline.corrections.submissions import january, load


@pytest.mark.parametrize(("months", "bound"), [(True, 0.011), (False, 0.036)])
def test_mid_year_pyramids_are_moved_to_1_january_along_cohorts(lives, truth, months, bound):
    counts = [lives.pyramid(date(year, 7), "F") for year in (2000, 2001)]
    mid_year = age_rows("population", [2000, 2001], counts, sex="F", month="7")
    country = corrected(mid_year, lives.rows(measures=["births"], months=months))
    assert misplaced(january(country, 2001), truth[1]) < bound


def test_the_births_of_each_month_divide_an_age_between_its_two_cohorts():
    # Everyone is born in March and nobody dies, so the ages of 1 July are still those of the next 1 January.
    born = np.where(np.arange(1899, 2002) % 3, 1000.0, 400.0)
    months = month_rows("births", range(1899, 2002), np.outer(born, np.arange(12) == 2))
    by_age = np.array([born[-2::-1][:101], born[::-1][:101]])
    country = corrected(age_rows("population", [2000, 2001], by_age, month="7"), months)
    converted = country.population["T"].january.values[rows_of(country, 2001)]
    assert misplaced(converted[:60], by_age[0, :60]) < 2e-6


def test_a_lone_mean_population_moves_by_the_natural_change():
    country = load("measure,basis,value", "population,mean,1000 births,,50 deaths,,10")
    people = country.population["T"]
    assert [people.january.total[0], people.december.total[0]] == pytest.approx([980, 1020], abs=0.2)


def test_partial_mid_year_pyramids_keep_their_ages(lives, truth):
    counts = [lives.pyramid(date(year, 7), "F") for year in (2000, 2001)]
    values = january(
        corrected(age_rows("population", [2000, 2001], counts, range(15, 50), 49, sex="F", month="7")), 2001
    )
    assert np.flatnonzero(~np.isnan(values)).tolist() == list(range(15, 50))
    assert misplaced(values[15:50], truth[1, 15:50]) < 0.026


def test_yearly_mean_totals_give_those_of_january():
    country = corrected(total_rows("population", [2000, 2001], [1000, 1100], sex="F", basis="mean"))
    assert january(country, 2001, "total") == pytest.approx(1050, abs=1)
    assert january(country, 2001, "total_quality") == Quality.ESTIMATED
