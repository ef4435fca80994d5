"""Events in years that have no table by age."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, total_rows
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import AGE, BIRTHS, YEARS, births, load, logged, of, sent


@pytest.mark.parametrize(("method", "filled"), [("rates", 0.0125 * 1500), ("counts", 12.5)])
def test_a_missing_year_is_interpolated_by_rates_or_by_counts(method, filled):
    # The year 2001 opens with 1,000 women of each age and closes with 2,000. The rate doubles from 2000 to 2004.
    pyramids = np.outer([1000, 1000, 2000, 1000, 1000, 1000], np.ones(101))
    around = age_rows("births", [2000, 2004], np.outer([10, 20], AGE == 30))
    country = corrected(sent(pyramids, YEARS[:6]), around, event_gaps=method)
    assert of(country, BIRTHS, 2001) == pytest.approx(filled * (AGE == 30))


@pytest.mark.parametrize(("method", "filled"), [("rates", 45), ("counts", 25)])
def test_a_short_gap_in_a_series_of_totals_is_filled(method, filled):
    people = "population,2000,1000 population,2001,3000 population,2002,2000"
    weddings = "marriages,2000,10 marriages,2002,40 marriages,2009,40"
    country = load("measure,year,value", f"{people} {weddings}", event_gaps=method)
    counts = country.events[EventKey("marriages")].counts
    assert (counts.total[1], counts.total_quality[1]) == (pytest.approx(filled), Quality.IMPUTED)
    assert logged(country) == {f"gap_{method}": filled}
    assert np.isnan(counts.total[3:9]).all()


def test_a_missing_year_takes_the_rates_around_it_and_their_orders(lives, people):
    country = corrected(people, *(births(lives, [2001, 2003], order=order) for order in range(1, 6)))
    assert of(country, BIRTHS, 2002).sum() == pytest.approx(lives.squares("births")[2].sum(), rel=0.014)
    assert of(country, BIRTHS, 2002, "total_quality") == Quality.IMPUTED
    assert of(country, EventKey("births", "T", "1", "biological"), 2002, "quality").min() == Quality.IMPUTED


def test_totals_are_given_ages_before_but_not_after_the_detailed_years(lives, people):
    totals = total_rows("births", YEARS, lives.squares("births").sum(axis=1))
    country = corrected(people, totals, births(lives, [2007, 2009]))
    assert country.years[country.events[BIRTHS].counts.has_ages].tolist() == list(range(2002, 2010))
    assert of(country, BIRTHS, 2008).sum() == pytest.approx(lives.squares("births")[8].sum())
    assert of(country, BIRTHS, 2008, "total_quality") == Quality.OBSERVED


def test_a_long_gap_is_reported(lives, people):
    country = corrected(people, births(lives, [2001, 2004]), max_gap=1)
    assert np.isnan(of(country, BIRTHS, [2002, 2003])).all()
    assert [(finding.check_name, finding.year) for finding in country.findings] == [("unfilled_gap", 2002)]


def test_a_year_with_one_pyramid_lends_unbiased_rates(lives):
    pyramids = age_rows("population", YEARS[1:], lives.pyramids()[1:-1])
    sent = age_rows("deaths", [2000, 2002], lives.squares("deaths")[[0, 2]])
    country, whole = corrected(pyramids, sent), corrected(age_rows("population", YEARS, lives.pyramids()[:-1]), sent)
    deaths = EventKey("deaths")
    assert of(country, deaths, 2001, "total") == pytest.approx(of(whole, deaths, 2001, "total"), rel=1e-3)
