"""Cohorts are followed across a change of territory, on simulated women whose country gains a region in 2006."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, rows_of, total_rows
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import JANUARIES, YEARS, Expected, checks, december, expected, january, sent

CHANGE = 2006
OLD = expected(small=[1950], epidemic=2003)


class Enlarged:
    """The new region has `share` of the old one's births of 2000, and a younger population."""

    def __init__(self, share=0.3):
        region = expected(growth=0.01, small=[1975], epidemic=2003)
        self.pyramids = OLD.pyramids + share * region.pyramids * (JANUARIES >= CHANGE)[:, None]
        deaths = OLD.deaths + share * region.deaths * (YEARS >= CHANGE)[:, None]
        women = Expected(
            self.pyramids, deaths, OLD.newborns + share * region.newborns * (np.arange(1880, 2012) >= CHANGE)
        )
        self.events = women.death_rows(), women.birth_rows()
        self.factors = age_rows("territorial_factor", [CHANGE], self.pyramids[6] / OLD.pyramids[6], sex="F")

    def error(self, country, years=YEARS[:10]):
        """In the worst year, and in the last 31 December of the old territory."""
        gaps = [misplaced(january(country, year), self.pyramids[year - 2000]) for year in years]
        return np.max([*gaps, misplaced(december(country, CHANGE - 1), OLD.pyramids[6])])


def test_factors_link_two_pyramids_on_different_territories():
    land = Enlarged()
    country = corrected(sent(land.pyramids, [2000, 2010]), land.factors, *land.events)
    assert land.error(country) < 1e-4
    assert country.corrections.query("method == 'territorial_factor'")["year"].tolist() == list(range(2001, 2010))
    assert not country.findings


def test_the_year_before_a_change_is_closed_by_the_next_pyramid_and_its_factors():
    land = Enlarged()
    country = corrected(sent(land.pyramids, JANUARIES), land.factors, *land.events)
    assert land.error(country) < 1e-12
    assert not january(country, YEARS, "quality").any()
    assert (country.population["F"].december.quality[rows_of(country, CHANGE - 1)] == Quality.ESTIMATED).all()


@pytest.mark.parametrize("known", [range(2000, 2004), [2009]])
def test_a_projection_crosses_a_change_by_its_factors(known):
    land = Enlarged()
    assert land.error(corrected(sent(land.pyramids, known), land.factors, *land.events)) < 2e-4


def test_a_projection_crosses_a_change_by_the_total_of_the_new_territory():
    land = Enlarged(0.03)
    total = total_rows("population", [CHANGE], [land.pyramids[6].sum()], sex="F", basis="new_territory")
    assert land.error(corrected(sent(land.pyramids, range(2000, 2004)), total, *land.events)) < 0.005


@pytest.mark.parametrize("share", [0.01, 1])
def test_without_factors_the_ratio_of_the_totals_links_a_long_gap(share):
    land = Enlarged(share)
    pyramids = sent(land.pyramids, [2000]), sent(land.pyramids, [CHANGE], basis="new_territory")
    country = corrected(*pyramids, *land.events, max_projection=0)
    assert land.error(country, YEARS[:6]) < 0.003
    assert "territorial_ratio" in set(country.corrections["method"])
    assert (country.population["F"].december.quality[rows_of(country, CHANGE - 1)] == Quality.IMPUTED).all()


def test_without_factors_a_recent_pyramid_is_projected_to_the_change(truth, flows):
    country = corrected(
        sent(truth, [2000, 2001]), sent(2 * truth, [2002], basis="new_territory"), flows.query("year < 2002")
    )
    assert misplaced(december(country, 2001), truth[2]) < 0.0046
    assert (country.population["F"].december.quality[rows_of(country, 2001)] == Quality.IMPUTED).all()
    assert country.years[country.new_territory].tolist() == [2002]


@pytest.mark.parametrize("new_borders", [False, True])
def test_a_pyramid_of_the_eve_of_a_change_is_on_the_territory_that_it_fits(new_borders):
    land = Enlarged()
    counts = land.pyramids[1:].copy()
    counts[5] = land.pyramids[6] if new_borders else OLD.pyramids[6]
    pyramids = age_rows("population", YEARS, counts, sex="F", month="12", day="31")
    country = corrected(pyramids, land.factors, *land.events)
    assert land.error(country, YEARS[1:]) < 1e-12
    assert checks(country) == [("territory_of_pyramid", "notice")] * new_borders
