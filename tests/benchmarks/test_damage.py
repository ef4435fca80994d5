"""Real tables, damaged in the ways of `benchmarks.damage`."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.damage.collection import Collection
from benchmarks.damage.real_tables import RealSeries
from benchmarks.damage.scaling import people_in, scaled
from benchmarks.damage.scores import by_kind, scored
from benchmarks.damage.trials import Draw, figures, trials
from benchmarks.hiding import ABRIDGED, real
from tests.shared import needs_real_data


def women_of(name, year):
    counts, years = real(name), np.array([year])
    pyramids = ({"F": counts.pyramids("F", years + later)} for later in (0, 1))
    newborns = {"F": counts.country.newborns["F"][years - counts.country.years[0]]}
    return RealSeries(name, False, "deaths", years, *pyramids, {"F": counts.events("deaths", "F", years)}, newborns)


def moved(name, year, indicator, starts):
    """By grouping all the tables; and the total error."""
    collection = Collection.of(scaled(women_of(name, year), np.inf, None))
    whole = figures(collection).set_index("indicator").loc[indicator]
    for sent in collection.pyramids() + collection.events():
        sent.group(starts)
    grouped = figures(collection).set_index("indicator").loc[indicator]
    assert grouped["quality"] == "estimated"
    return grouped["value"] - whole["value"], grouped["total_error"]


@needs_real_data
@pytest.mark.parametrize("open_age", [75, 80])
def test_a_low_open_age_gives_life_expectancy_no_bias_and_an_error_that_covers_it(open_age):
    starts = [age for age in ABRIDGED if age <= open_age]
    cases = [(name, year) for name in ("FIN", "GBRTENW") for year in (1965, 1980, 1995, 2015)]
    gaps, errors = np.transpose([moved(*case, "e0", starts) for case in cases])
    assert abs(gaps.mean()) < 0.07
    assert (np.abs(gaps) < 3 * errors).all()
    assert errors.mean() < 3 * np.sqrt(np.mean(gaps**2))


@needs_real_data
@pytest.mark.parametrize("year", [1920, 1950, 2010])
def test_the_share_of_infants_in_ages_0_to_4_follows_the_level_of_mortality(year):
    truth = figures(Collection.of(women_of("GBRTENW", year))).set_index("indicator")["value"]["infant_mortality"]
    gap, error = moved("GBRTENW", year, "infant_mortality", range(0, 95, 5))
    assert abs(gap) < min(0.13 * truth, 2 * error)


@needs_real_data
def test_no_kind_of_damage_gives_a_wrong_figure_in_silence():
    series = women_of("FIN", 2005)
    small = scaled(series, 100_000, np.random.default_rng(1))
    assert people_in(small) == pytest.approx(100_000, rel=0.02)
    rows = scored(pd.concat([trials(Draw(1, scaled(series, np.inf, None), False)), trials(Draw(2, small, False))]))
    total = by_kind(rows).loc["all"]
    assert total["cases"] > 30
    assert total["silently wrong"] == 0
    assert total["figure given"] > 0.85
    assert total["error covers"] > 0.85


def test_a_figure_is_silently_wrong_only_beyond_its_error_and_without_a_caveat():
    figure = {"indicator": "e0", "truth": 80.0, "value": 81.0, "std_error": 0.03, "total_error": 0.05, "caveats": None}
    changes = [{}, {"caveats": "too_few_events"}, {"total_error": 0.6}, {"value": 80.09, "total_error": 0.03}]
    rows = scored(pd.DataFrame([figure | {"quality": "estimated"} | change for change in changes]))
    assert rows["silently_wrong"].tolist() == [True, False, False, False]
    assert rows["covered"].tolist() == [0, 0, 1, 0]
