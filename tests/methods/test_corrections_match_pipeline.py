"""Each default correction of the pipeline has a public call that gives the same numbers, on simulated counts."""

import datetime

import numpy as np
import pytest

from benchmarks.hiding import ABRIDGED, SINGLE, age_rows, corrected, month_rows, rows_of, total_rows
from lexisdb.methods import corrections as methods
from lexisdb.pipeline.model import EventKey
from tests.lives import date
from tests.pipeline.corrections.submissions import simulated_lives

pytestmark = pytest.mark.filterwarnings("error")
FIVE_YEARS = range(0, 90, 5)
OPEN_AT_85 = range(86)


def same(public, pipeline):
    np.testing.assert_allclose(public, pipeline, rtol=1e-7, atol=1e-6)


def same_below_open_group(public, pipeline, years):
    """The two divide the group 100+ differently, which changes the cohorts that reach it within `years`."""
    same(public[..., : 100 - years], pipeline[..., : 100 - years])
    assert np.abs(public - pipeline).sum() < 1e-4 * pipeline.sum()


def sums(counts, limits):
    return np.add.reduceat(counts, list(limits))


def by_group(counts, limits):
    return dict(zip(limits, sums(counts, limits), strict=True))


def january(country, years):
    return country.population["F"].january.values[rows_of(country, years)]


def events(country, key, year):
    return country.events[key].counts.values[rows_of(country, year)]


@pytest.fixture(scope="module")
def lives():
    return simulated_lives()


@pytest.fixture(scope="module")
def pyramids(lives):
    return dict(enumerate(lives.pyramids("F"), 2000))


@pytest.fixture(scope="module")
def deaths(lives):
    return dict(zip(lives.years, lives.squares("deaths", "F"), strict=True))


@pytest.fixture(scope="module")
def births(lives):
    years = range(1899, 2008)
    return dict(zip(years, lives.monthly("births", years, "F").sum(axis=1), strict=True))


def submitted(measure, by_year, years, limits=SINGLE, **labels):
    return age_rows(measure, list(years), np.array([by_year[year] for year in years]), limits, sex="F", **labels)


def birth_rows(births):
    return total_rows("births", list(births), list(births.values()), sex="F")


@pytest.mark.parametrize("with_population", [True, False])
@pytest.mark.parametrize(
    ("measure", "sex", "limits"),
    [
        ("deaths", "F", [*ABRIDGED, np.inf]),
        ("births", "T", range(15, 55, 5)),
        ("births", "T", [0, *range(20, 50, 5), np.inf]),
        ("first_marriages", "F", [*range(15, 55, 5), np.inf]),
    ],
)
def test_grouped_events(lives, pyramids, measure, sex, limits, with_population):
    first, stop = limits[0], int(min(limits[-1], 101))
    counts = lives.squares(measure, sex)[0]
    rows = [age_rows(measure, [2000], counts, limits[:-1], stop - 1 if stop < 101 else None, sex=sex)]
    rows += [submitted("population", pyramids, [2000, 2001])] * with_population
    exposure = (pyramids[2000] + pyramids[2001])[first:stop] / 2 if with_population else None
    public = methods.split_pclm(sums(counts[:stop], limits[:-1]), limits, exposure, measure=measure, sex=sex)
    same(public, events(corrected(*rows), EventKey(measure, sex), 2000)[first:stop])


@pytest.mark.parametrize("with_reference", [True, False])
def test_grouped_divorces(lives, with_reference):
    other, counts = np.pad(lives.squares("divorces")[:2, :40], ((0, 0), (0, 61)))
    limits = range(0, 45, 5)
    rows = [age_rows("divorces", [2001], counts, limits[:-1], 39)]
    rows += [age_rows("divorces", [2000], other, range(40), 39)] * with_reference
    country = corrected(*(one.rename(columns={"age": "duration"}) for one in rows))
    reference = other[:40] if with_reference else None
    public = methods.split_pclm(sums(counts, limits[:-1]), limits, measure="divorces", reference=reference)
    same(public[:30], events(country, EventKey("divorces", axis="duration"), 2001)[:30])


@pytest.mark.parametrize(
    ("groups", "death_groups", "with_births", "methods_used"),
    [
        ([SINGLE, SINGLE, FIVE_YEARS, SINGLE, SINGLE], SINGLE, True, {"split_cohorts"}),
        ([FIVE_YEARS], None, True, {"split_births", "open_group_stable"}),
        ([FIVE_YEARS], None, False, {"split_sprague"}),
        ([OPEN_AT_85] * 3, SINGLE, False, {"open_group_extinct_cohorts"}),
        ([OPEN_AT_85] * 3, ABRIDGED, False, {"open_group_stable", "open_group_cohorts"}),
    ],
)
def test_grouped_pyramids(pyramids, deaths, births, groups, death_groups, with_births, methods_used):
    groups, births = dict(enumerate(groups, 2000)), births if with_births else {}
    rows = [submitted("population", pyramids, [year], limits) for year, limits in groups.items()]
    rows += [birth_rows(births)] * with_births
    died = None
    if death_groups:
        rows.append(submitted("deaths", deaths, range(2000, 2006), death_groups))
        died = {year: by_group(deaths[year], death_groups) for year in range(2000, 2006)}
    country = corrected(*rows)
    assert methods_used <= set(country.corrections["method"])
    dated = {datetime.date(year, 1, 1): by_group(pyramids[year], limits) for year, limits in groups.items()}
    same(list(methods.split_pyramids(dated, births, died).values()), january(country, list(groups)))


@pytest.mark.parametrize(
    ("years", "on"), [([2001, 2002], 2002), ([2001, 2002], 2003), ([2001, 2002], 2001), ([2001], 2002)]
)
def test_conversion_to_1_january(lives, deaths, births, years, on):
    july = {year: lives.pyramid(date(year, 7), "F") for year in years}
    months = dict(zip(births, lives.monthly("births", range(1899, 2008), "F"), strict=True))
    born = month_rows("births", list(months), list(months.values()))
    rows = submitted("population", july, years, month="7"), submitted("deaths", deaths, range(2000, 2004))
    dated = {datetime.date(year, 7, 1): counts for year, counts in july.items()}
    public = methods.interpolate_pyramid(dated, datetime.date(on, 1, 1), months, deaths, extrapolate=True)
    same_below_open_group(public, january(corrected(*rows, born, birth_rows(births)), on), 3)


def test_a_missing_pyramid_with_recurring_migration(pyramids, deaths, births):
    years, students = [2000, 2001, 2002, 2004, 2005], np.where(np.arange(101) == 19, 1.2, 1)
    counts = {year: pyramids[year] * students for year in years}
    rows = submitted("population", counts, years), submitted("deaths", deaths, range(2000, 2005)), birth_rows(births)
    dated = {datetime.date(year, 1, 1): counts[year] for year in years}
    public = methods.interpolate_pyramid(dated, datetime.date(2003, 1, 1), births, deaths)
    same_below_open_group(public, january(corrected(*rows), 2003), 2)
    assert public[19] == pytest.approx(1.2 * pyramids[2003][19], rel=0.02)


@pytest.mark.parametrize("month", [1, 7])
def test_intercensal_revision(lives, deaths, births, month):
    dates = [datetime.date(2000, month, 1), *(datetime.date(year, 1, 1) for year in range(2001, 2005))]
    counts = {one.year: lives.pyramid(date(one.year, one.month), "F") * (1 + (one.year == 2004) / 20) for one in dates}
    country = corrected(
        submitted("population", counts, [2000], month=str(month), basis="census"),
        submitted("population", counts, [2001, 2002, 2003]),
        submitted("population", counts, [2004], basis="census"),
        submitted("deaths", deaths, range(2000, 2004)),
        birth_rows(births),
        intercensal="always",
    )
    public = methods.revise_intercensal(
        list(counts.values()), 2000, None, births, deaths, dates=dates if month > 1 else None
    )
    same_below_open_group(public[1:], january(country, range(2001, 2005)), 4)


@pytest.mark.parametrize("years_ahead", [1, 3])
def test_projection(pyramids, deaths, births, years_ahead):
    rows = submitted("population", pyramids, range(2000, 2004)), submitted("deaths", deaths, range(2000, 2007))
    known = [pyramids[year] for year in range(2000, 2004)]
    public = methods.project_pyramid(known, 2000, births, deaths, years_ahead=years_ahead)
    same(public, january(corrected(*rows, birth_rows(births)), 2003 + years_ahead))


@pytest.mark.parametrize("years", [1, 4])
def test_backward_projection(pyramids, deaths, years):
    country = corrected(submitted("population", pyramids, [2004]), submitted("deaths", deaths, range(2000, 2004)))
    public = methods.project_pyramid([pyramids[2004]], 2004, deaths=deaths, years_ahead=-years)
    same(public, january(country, 2004 - years))


@pytest.mark.parametrize(("factor", "change"), [(1.2, 2003), (None, 2007)])
def test_a_long_gap_with_a_change_of_territory(pyramids, deaths, births, factor, change):
    counts = {2000: pyramids[2000], 2007: 1.2 * pyramids[2007]}
    country = corrected(
        submitted("population", counts, [2000]),
        submitted("population", counts, [2007], basis="new_territory"),
        submitted("deaths", deaths, range(2000, 2007)),
        birth_rows(births),
        total_rows("territorial_factor", [change], [factor]),
    )
    dated = {datetime.date(year, 1, 1): own for year, own in counts.items()}
    for year in (2002, 2005):
        on = datetime.date(year, 1, 1)
        public = methods.interpolate_pyramid(dated, on, births, deaths, territorial_factors={change: factor})
        np.testing.assert_allclose(public[:90], january(country, year)[:90], rtol=1e-4)


def test_a_missing_year_of_events(pyramids, deaths):
    country = corrected(submitted("population", pyramids, range(2000, 2005)), submitted("deaths", deaths, [2000, 2003]))
    exposures = [(pyramids[year] + pyramids[year + 1]) / 2 for year in (2000, 2001, 2003)]
    public = methods.interpolate_events([deaths[2000], deaths[2003]], exposures, position=1 / 3)
    same(public, events(country, EventKey("deaths", "F"), 2001))
