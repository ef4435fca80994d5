import copy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import AGES, Country, EventKey, Population
from lexisdb.pipeline.quality import Quality
from tests.countries import assert_sound, events, population, steady, totals, value_of

DEATHS = EventKey("deaths", "F")
SETTINGS = [Methods(), Methods(rates="crude", old_age="log-linear", cohort_completion="shift")]


def sound(country, methods=SETTINGS[0]):
    derived = derive(country, methods)
    assert_sound(derived.figures)
    return derived


def with_women(country, change_pyramids=None, change_deaths=None):
    """The women of `steady`, after these functions have changed their arrays in place."""
    own = country.population["F"]
    pyramids, deaths = np.vstack([own.january.values, own.december.values[-1]]), country.events[DEATHS].counts.values
    for change, values in ((change_pyramids, pyramids), (change_deaths, deaths)):
        if change:
            change(values)
    country.population["F"], country.events[DEATHS] = population(pyramids), events(deaths, 0 * deaths, "square")
    return country


def setting(ages, value):
    return lambda values: values.__setitem__((slice(None), ages), value)


@pytest.mark.parametrize("methods", SETTINGS)
@pytest.mark.parametrize(
    ("pyramids", "deaths"),
    [
        pytest.param(None, setting([0, 1, 7, 8, 9, 10, 11, 83], 0), id="ages with no death"),
        pytest.param(setting(slice(93, None), 0), setting(slice(93, None), 0), id="nobody from 93"),
        pytest.param(setting(slice(72, None), 0), setting(slice(72, None), 0), id="nobody from 72"),
        pytest.param(setting(slice(97, None), 0), None, id="deaths of nobody"),
        pytest.param(setting(slice(90, None), 50), None, id="a death rate above 1"),
        pytest.param(setting(70, 20), None, id="a death rate above 1 below the old-age curve"),
    ],
)
def test_awkward_counts_still_give_every_life_table(pyramids, deaths, methods):
    derived = sound(with_women(steady(sexes="F"), pyramids, deaths), methods)
    assert len(derived.figures["life_tables"]) == 12 * AGES
    assert ((value_of(derived, "e0") > 60) & (value_of(derived, "e0") < 85)).all()


def test_women_aged_14_to_49_give_fertility_and_no_life_table():
    derived = sound(with_women(steady(sexes="F"), setting([*range(14), *range(50, AGES)], np.nan)))
    assert value_of(derived, "tfr") == pytest.approx(2, abs=1e-3)
    assert derived.figures["life_tables"].empty
    assert not {"e0", "e60", "nrr", "median_age"} & set(derived.figures["indicators"]["indicator"])
    assert set(derived.figures["population"]["age"]) == set(range(14, 50))


def test_the_old_alone_give_their_life_expectancy():
    partial = sound(with_women(steady(sexes="F"), setting(slice(55), np.nan)))
    assert value_of(partial, "e65") == pytest.approx(value_of(sound(steady()), "e65"), abs=1e-6)
    assert np.isnan(value_of(partial, "e0")).all()
    assert partial.figures["life_tables"].empty


@pytest.mark.parametrize("sex", "FMT")
def test_one_sex_alone(sex):
    derived = sound(steady(sexes=sex))
    assert set(derived.figures["life_tables"]["sex"]) == {sex}
    assert np.isfinite(value_of(derived, "tfr")).all() == (sex == "F")


def test_a_change_of_territory_moves_no_rate():
    country = steady(sexes="F")
    own = country.population["F"]
    for values in (own.january.values, own.december.values, *(e.lower for e in country.events.values())):
        values[6:] *= 0.7
    for each in country.events.values():
        each.upper[6:] *= 0.7
    derived = sound(country)
    assert np.ptp(value_of(derived, "tfr")) < 1e-9
    assert np.ptp(value_of(derived, "e0")) < 0.01


def test_a_pyramid_in_thousands_gives_a_warning_and_no_rates():
    def in_thousands(values):
        values[4:6] /= 1000

    derived = sound(with_women(steady(sexes="F"), in_thousands))
    assert {(each.year, each.measure, each.check_name) for each in derived.findings} == {
        (2004, "deaths", "impossible_rates"),
        (2004, "births", "impossible_rates"),
    }
    assert 2004 not in {*derived.figures["life_tables"]["year"], *derived.figures["rates"]["year"]}


def test_a_year_without_deaths_gets_a_notice():
    derived = sound(with_women(steady(sexes="F"), None, lambda deaths: deaths.__setitem__(3, 0)))
    assert [(each.year, each.check_name) for each in derived.findings] == [(2003, "too_few_for_a_table")]


def test_a_country_without_counts_has_empty_views():
    assert all(frame.empty for frame in sound(Country("XA", np.arange(0))).figures.values())


def test_quality_and_provisional_follow_the_inputs():
    country = steady()
    country.events[DEATHS].counts.quality[2, 85:] = Quality.ESTIMATED
    country.population["F"].december.quality[5] = Quality.IMPUTED
    country.events[EventKey("births")].counts.provisional[7] = True
    figures = sound(country).figures
    rows = figures["indicators"].query("sex == 'F'")
    flagged = rows[rows["indicator"].isin(["e0", "tfr", "infant_mortality"])].query(
        "quality != 'observed' or provisional"
    )
    assert set(flagged[["indicator", "year", "quality"]].itertuples(index=False, name=None)) == {
        ("e0", 2002, "estimated"),
        ("e0", 2005, "imputed"),
        ("infant_mortality", 2005, "imputed"),
        ("infant_mortality", 2007, "observed"),
        ("tfr", 2005, "imputed"),
        ("tfr", 2007, "observed"),
    }
    assert list(figures["life_tables"].query("year == 2002 and sex == 'F' and quality == 'estimated'")["age"]) == list(
        range(85, AGES)
    )


def noisy(seed, size, years=6, missing=0.0):
    """Counts that need not fit each other, in every measure, with a shape for each and some years left out."""
    rng = np.random.default_rng(seed)
    model, country = steady(years, size), Country("XA", 2000 + np.arange(years))
    births = model.events[EventKey("births")].counts.values

    def drawn(expected):
        lacking = np.where(rng.random(len(expected)) < missing, np.nan, 0)[:, None]
        return rng.poisson(expected * rng.lognormal(0, 0.5, expected.shape)) + lacking

    def reported(expected):
        shape = rng.choice(["square", "triangle", "parallelogram"])
        lower = drawn(expected / 2)
        return events(lower, rng.poisson(expected / 2) + 0 * lower, shape)

    for sex in "FMT":
        people = np.tile(model.population[sex].january.values[0], (years + 1, 1))
        country.population[sex] = population(drawn(people))
        country.by_marital_status[sex, "single"] = population(drawn(people / 3))
        country.events[EventKey("deaths", sex)] = reported(model.events[EventKey("deaths", sex)].counts.values)
        country.events[EventKey("first_marriages", sex)] = reported(births / 3)
        country.newborns[sex] = drawn(people[1:, :1])[:, 0]
    country.events[EventKey("births")] = reported(births)
    for order in ("1", "2", "3+"):
        country.events[EventKey("births", "T", order, "biological")] = reported(births / 3)
    country.events[EventKey("marriages")] = totals(drawn(np.full((years, 1), size))[:, 0], drawn(np.ones((years, 12))))
    for measure in ("divorces", "births"):
        country.events[EventKey(measure, axis="duration")] = reported(np.full((years, AGES), size / 300))
    country.birth_months = drawn(np.full((years + AGES, 12), 0.3))
    return country


@given(
    seed=st.integers(0, 10_000),
    size=st.sampled_from([0.0, 0.3, 1.0, 3.0, 20.0, 1e3, 1e7]),
    years=st.sampled_from([1, 2, 6, 40]),
    missing=st.sampled_from([0, 0.2]),
    methods=st.sampled_from(SETTINGS),
)
def test_no_counts_give_an_impossible_figure(seed, size, years, missing, methods):
    sound(noisy(seed, size, years, missing), methods)


@pytest.mark.parametrize("methods", SETTINGS)
@pytest.mark.parametrize("factor", [1.3, 1e-4])
def test_revised_deaths_change_no_bit_of_other_years(factor, methods):
    country = noisy(1, 2000)
    revised = copy.deepcopy(country)
    revised.events[DEATHS].lower[3] *= factor
    revised.events[DEATHS].upper[3] *= factor
    before, after = derive(country, methods).figures, derive(revised, methods).figures
    assert not before["life_tables"].equals(after["life_tables"])
    for view in ("life_tables", "indicators", "events", "rates"):
        kept = [figures[view].query("year != 2003").reset_index(drop=True) for figures in (before, after)]
        pd.testing.assert_frame_equal(*kept, check_exact=True, check_categorical=False)


def test_the_triangles_of_the_sexes_add_up():
    country = noisy(2, 500)
    women, men = (events(country.events[EventKey("deaths", sex)].lower, np.ones((6, AGES)), "square") for sex in "FM")
    both = events(women.lower + men.lower, women.upper + men.upper, "square")
    country.events |= {EventKey("deaths", sex): each for sex, each in zip("FMT", (women, men, both), strict=True)}
    deaths = derive(country, Methods()).figures["events"].query("measure == 'deaths'")
    by_sex = {sex: rows["value"].to_numpy() for sex, rows in deaths.groupby("sex")}
    np.testing.assert_allclose(by_sex["F"] + by_sex["M"], by_sex["T"])
    assert by_sex["T"].sum() == pytest.approx(both.counts.total.sum())


def test_events_with_nobody_known_to_be_at_risk_get_one_notice_for_each_series():
    country = steady(sexes="F")
    country.population["F"].january.values[[0, 1, 5]] = np.nan
    country.events[EventKey("divorces", axis="duration")] = country.events[EventKey("births")]
    said = [(each.check_name, each.measure, each.message.split(":")[0]) for each in sound(country).findings]
    assert said == [
        ("no_exposure", "deaths", "XA 2000-2001, 2005"),
        ("no_exposure", "births", "XA 2000-2001, 2005"),
        ("no_exposure", "divorces", "XA 2000-2011"),
    ]


@pytest.mark.parametrize(
    ("closing", "means"), [([1100, np.nan], [1050, 1155]), ([np.nan, np.nan], [1010, 1110])], ids=["trend", "balance"]
)
def test_a_crude_rate_does_not_wait_for_the_closing_population(closing, means):
    people = Population(totals([1000, 1100]).counts, totals(closing).counts)
    flows = {EventKey("births"): totals([30, 30]), EventKey("deaths"): totals([10, 10])}
    derived = sound(Country("XA", np.array([2000, 2001]), {"T": people}, events=flows))
    rate = derived.indicators["crude_birth_rate", "T"]
    assert rate.value == pytest.approx(30_000 / np.array(means))
    assert ((rate.flags.quality == Quality.IMPUTED) == np.isnan(closing)).all()
    assert np.isnan(value_of(derived, "net_migration", "T")[1])
