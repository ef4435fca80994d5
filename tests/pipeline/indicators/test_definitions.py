"""Indicators whose value can be worked out by hand."""

import numpy as np
import pytest

from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import AGES, Country, EventKey, Population
from lexisdb.pipeline.quality import Quality
from tests.countries import assert_sound, counts, events, population, steady, totals, value_of

AGE = np.arange(AGES)
BIRTHS, DIVORCES = EventKey("births"), EventKey("divorces", axis="duration")


def squares(values):
    return events(values, 0 * values, "square")


def test_crude_rates_of_france_in_1963_from_totals_alone():
    """Pressat: 18.1, 11.6 and 7.1 per 1,000."""
    start, end = (counts(np.full((1, AGES), np.nan), np.array([47_853_918.0 + half])) for half in (-2e5, 2e5))
    country = Country("FR", np.array([1963]), {"T": Population(start, end)})
    for measure, total in (("births", 865_339), ("deaths", 554_315), ("marriages", 339_463)):
        country.events[EventKey(measure)] = totals([total])
    values = derive(country, Methods()).figures["indicators"].set_index("indicator")["value"]
    assert list(values[["crude_birth_rate", "crude_death_rate", "crude_marriage_rate"]].round(1)) == [18.1, 11.6, 7.1]
    assert values["natural_change"] == 311_024
    assert values["net_migration"] == 400_000 - 311_024
    assert values["growth_rate"] == pytest.approx(400_000 / 47_853_918)


def test_submitted_migration_wins_over_the_residual():
    country = steady(2)
    country.events[EventKey("net_migration")] = totals([-70, np.nan])
    derived = derive(country, Methods())
    assert list(value_of(derived, "net_migration", "T")) == [-70, -value_of(derived, "natural_change", "T")[1]]


def test_a_flat_population_under_one_rate():
    country = Country("XA", np.array([2000]), {"F": population(np.full((2, AGES), 1000.0))})
    country.events = {EventKey("deaths", "F"): squares(np.full((1, AGES), 20.0)), BIRTHS: totals([700])}
    values = derive(country, Methods(rates="crude")).figures["indicators"].set_index("indicator")["value"]
    expected = {"population": 101_000, "median_age": 50.5, "share_65_plus": 36 / 101, "dependency_ratio": 51 / 50}
    expected |= {"standardised_death_rate": 20, "general_fertility_rate": 20}
    assert values[list(expected)].to_dict() == pytest.approx(expected)


def test_infant_mortality_without_a_pyramid():
    country = Country("FR", np.array([1946]), newborns={"T": np.array([840_247.0])})
    country.events[EventKey("deaths")] = squares(np.where(AGE == 0, 57_043.0, 1000)[None])
    [row] = derive(country, Methods()).figures["indicators"].query("indicator != 'natural_change'").itertuples()
    assert (row.indicator, round(row.value, 1), row.quality) == ("infant_mortality", 67.9, "estimated")


def test_at_replacement_level_a_population_does_not_grow():
    level = value_of(derive(steady(1), Methods()), "replacement_tfr")[0]
    assert 2.05 < level < 2.08
    replacing, doubling = (derive(steady(1, tfr=factor * level), Methods()) for factor in (1, 2))
    assert value_of(replacing, "nrr") == pytest.approx(1, abs=1e-4)
    assert value_of(doubling, "lotka_r") == pytest.approx(2 ** (1 / 29.5) - 1, abs=5e-5)
    assert value_of(replacing, "generation_size_births") == pytest.approx(10_000 * 2.05 / level, rel=1e-3)


def test_tempo_adjustment_undoes_postponement():
    country = steady(5)
    schedules = np.exp(-(((AGE - 30 - 0.2 * np.arange(5)[:, None]) / 4) ** 2))
    rates = 2 * 0.8 * schedules / schedules.sum(axis=1, keepdims=True)
    country.events[BIRTHS] = squares(rates * country.population["F"].january.values)
    adjusted = value_of(derive(country, Methods()), "tfr_tempo_adjusted")
    np.testing.assert_allclose(adjusted, [np.nan, 2, 2, 2, np.nan], atol=1e-3)


def test_marital_orders_get_rates_and_no_indicator():
    country = steady(2)
    for order in ("0", "1+"):
        country.events[EventKey("births", "T", order, "marital")] = squares(country.events[BIRTHS].counts.values / 2)
    figures = derive(country, Methods()).figures
    assert set(figures["rates"].query("order_type == 'marital'")["birth_order"]) == {"0", "1+"}
    assert not figures["indicators"]["indicator"].str.contains("order|parity|ppr|childless").any()


def test_a_first_birth_intensity_above_1_gives_no_childlessness():
    country = steady(2, tfr=2.4)
    for order in ("1", "2+"):
        country.events[EventKey("births", "T", order, "biological")] = squares(country.events[BIRTHS].counts.values / 2)
    derived = derive(country, Methods())
    assert value_of(derived, "tfr_order_1") == pytest.approx(1.2, abs=1e-3)
    assert np.isnan([value_of(derived, name) for name in ("childlessness", "ppr_0_1", "tfr_order_2")]).all()


def test_crude_rates_by_age_reached_are_the_textbook_s():
    country = steady(1)
    country.population["F"] = population(np.random.default_rng(0).uniform(500, 1500, (2, AGES)))
    births = np.where((AGE >= 20) & (AGE < 40), 50.0, 0)[None]
    country.events[BIRTHS] = events(births, 0 * births, "parallelogram", range(15, 50))
    women = country.population["F"]
    rates = 50 / ((women.january.values[0, 19:39] + women.december.values[0, 20:40]) / 2)
    derived = derive(country, Methods(rates="crude"))
    assert value_of(derived, "tfr") == pytest.approx(rates.sum())
    assert value_of(derived, "mean_age_birth") == pytest.approx(np.average(AGE[20:40], weights=rates))


def marrying(detailed, years=60):
    """Marriages that grow by 2% a year, of which 0.4 end in divorce; all years have a total of divorces."""
    weddings = 1000 * 1.02 ** np.arange(-32, years)
    sizes = weddings[32 + np.arange(years)[:, None] - np.arange(32)]
    timing = (np.arange(31) + 0.5) * np.exp(-np.arange(31) / 5)
    divorces = np.pad(0.4 * timing / timing.sum() * (sizes[:, 1:] + sizes[:, :-1]) / 2, ((0, 0), (0, AGES - 31)))
    country = Country("XA", 1950 + np.arange(years), events={EventKey("marriages"): totals(weddings[32:])})
    country.events[DIVORCES] = squares(np.where(np.isin(np.arange(years), detailed)[:, None], divorces, np.nan))
    country.events[DIVORCES].counts.total = divorces.sum(axis=1)
    return country


def test_divorce_from_totals_around_the_years_by_duration():
    derived = derive(marrying(range(52, 57)), Methods())
    value, flags, error = derived.indicators["total_divorce_rate", "T"][:3]
    np.testing.assert_allclose(value[32:], 0.4, atol=1e-3)
    assert list(flags.quality[50:]) == [Quality.ESTIMATED] * 2 + [Quality.OBSERVED] * 5 + [Quality.NOWCAST] * 3
    assert (error[57:] < 1e-4).all()
    assert set(derived.figures["rates"]["year"]) == set(range(2002, 2007))


def test_divorce_from_totals_alone_uses_a_standard_timing():
    value, flags, _ = derive(marrying([]), Methods()).indicators["total_divorce_rate", "T"][:3]
    np.testing.assert_allclose(value[50:], 0.4, atol=0.02)
    assert set(flags.quality) == {Quality.ESTIMATED}


def test_marriage_cohorts_before_the_first_known_take_its_size():
    rates = derive(marrying(range(60)), Methods()).figures["rates"].query("year == 1955 and age_type == 'completed'")
    assert list(rates["quality"]) == ["observed"] * 5 + ["estimated"] * 27
    assert rates["exposure"].to_numpy()[5:] == pytest.approx(1000, rel=1e-9)


def test_births_by_duration_stay_apart_from_those_by_age():
    country = marrying(range(60))
    country.events[EventKey("births", axis="duration")] = squares(4 * country.events[DIVORCES].counts.values)
    derived = derive(country, Methods())
    assert_sound(derived.figures)
    assert set(derived.figures["rates"]["measure"]) == {"divorces", "marital_births"}
    assert value_of(derived, "marital_fertility")[40:] == pytest.approx(1.6, abs=4e-3)


def test_divorce_outlasts_the_known_marriages_by_two_years():
    country = marrying(range(60))
    country.events[EventKey("marriages")].counts.total[56:] = np.nan
    value, flags, _ = derive(country, Methods()).indicators["total_divorce_rate", "T"][:3]
    np.testing.assert_allclose(value[55:], [0.4, 0.4, 0.4, np.nan, np.nan], atol=1e-3)
    assert list(flags.quality[55:58]) == [Quality.OBSERVED, Quality.ESTIMATED, Quality.ESTIMATED]
