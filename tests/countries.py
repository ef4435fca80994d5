"""Corrected countries made straight from arrays, to test the rates and indicators without the corrections."""

from dataclasses import replace

import numpy as np

from lexisdb.pipeline.model import AGES, Country, Counts, EventKey, Events, Population
from lexisdb.schema.layout import FIGURE_VIEWS
from tests.lives import ORDERS


def counts(values, total=None):
    result = Counts.unknown(len(values))
    result.values, result.total = np.array(values, float), np.sum(values, axis=1) if total is None else total
    return result


def population(pyramids):
    """From (year + 1, age)."""
    return Population(counts(pyramids[:-1]), counts(pyramids[1:]))


def events(lower, upper, shape="triangle", ages=range(AGES)):
    """The triangles as they would arrive in this shape: a reported cell is halved, except at the ends of `ages`."""
    lower, upper = np.array(lower, float), np.array(upper, float)
    in_square, in_parallelogram = np.zeros((2, *lower.shape), bool)
    lower[:, -1], upper[:, -1] = lower[:, -1] + upper[:, -1], 0 * upper[:, -1]
    if shape == "square":
        lower[:, :-1] = upper[:, :-1] = (lower + upper)[:, :-1] / 2
        in_square[:, :-1] = True
    elif shape == "parallelogram":
        later, earlier = slice(ages.start + 1, ages.stop), slice(ages.start, ages.stop - 1)
        lower[:, later] = upper[:, earlier] = (lower[:, later] + upper[:, earlier]) / 2
        in_parallelogram[:, 1:] = True
    return Events(counts(lower + upper), lower, upper, in_square, in_parallelogram)


def totals(total, months=None):
    unknown = np.full((len(total), AGES), np.nan)
    nowhere = np.zeros(unknown.shape, bool)
    return Events(counts(unknown, np.array(total, float)), unknown, unknown, nowhere, nowhere, months)


def country_of(lives, code="XA"):
    """Everything that was simulated. The years start early enough to hold the marriages that can end in divorce."""
    years = range(lives.years.start - 31, lives.years.stop)

    def padded(values):
        return np.pad(values, ((31, 0), (0, 0)), constant_values=np.nan)

    def observed(measure, sex="T", order=None):
        return events(*map(padded, lives.triangles(measure, sex, order)))

    country = Country(code, np.array(years))
    for sex in "FMT":
        country.population[sex] = population(padded(lives.pyramids(sex)))
        country.by_marital_status[sex, "single"] = population(padded(lives.pyramids(sex, single=True)))
        country.events[EventKey("deaths", sex)] = observed("deaths", sex)
        country.events[EventKey("first_marriages", sex)] = observed("first_marriages", sex)
        country.newborns[sex] = lives.monthly("births", years, sex).sum(axis=1)
        country.events[EventKey("births", sex)] = totals(country.newborns[sex])
    country.events[EventKey("births")] = observed("births")
    for order in ORDERS:
        key = EventKey("births", "T", "5+" if order == ORDERS[-1] else str(order), "biological")
        country.events[key] = observed("births", order=order)
    weddings = lives.monthly("marriages", years)
    country.events[EventKey("marriages")] = totals(weddings.sum(axis=1), weddings)
    country.events[EventKey("divorces", axis="duration")] = observed("divorces")
    country.birth_months = lives.monthly("births", range(years.start - AGES, years.stop))
    return country


def reshaped(country, shape):
    """The same events, reported as squares or as parallelograms."""

    def reported(key, own):
        ages = range(31) if key.axis == "duration" else range(AGES) if key.measure == "deaths" else range(15, 50)
        return events(own.lower, own.upper, shape, ages) if np.isfinite(own.lower).any() else own

    return replace(country, events={key: reported(key, own) for key, own in country.events.items()})


def steady(years=12, size=10_000.0, mortality=1.0, tfr=2.0, sexes="FMT", code="XA"):
    """A stationary population without noise, with `size` births of each sex a year, as squares."""
    force = mortality * (2e-4 + 3e-5 * np.exp(0.1 * (np.arange(AGES) + 0.5)))
    pyramid = size * np.exp(force / 2 - np.cumsum(force))
    fertility = np.exp(-(((np.arange(AGES) - 29) / 6) ** 2)) * (np.abs(np.arange(AGES) - 32) <= 17)

    def squares(by_age):
        return events(np.tile(by_age, (years, 1)), np.zeros((years, AGES)), "square")

    country = Country(code, 2000 + np.arange(years))
    for sex in sexes:
        people = pyramid * (2 if sex == "T" else 1)
        country.population[sex] = population(np.tile(people, (years + 1, 1)))
        country.events[EventKey("deaths", sex)] = squares(people * force)
    country.events[EventKey("births")] = squares(pyramid * tfr * fertility / fertility.sum())
    return country


def assert_sound(figures):
    """Every frame has its view's columns, no key twice, nothing missing that may not be, and nothing impossible."""
    for name, frame in figures.items():
        view = FIGURE_VIEWS[name]
        computed = [field.name for field in view.fields if field.name != "caveats"]  # those are added later
        assert list(frame.columns) == [view.period, *computed]
        assert not frame[[field.name for field in view.fields if not field.nullable]].isna().any().any(), name
        figures_only = frame.select_dtypes(float)
        assert not np.isinf(figures_only).any().any(), name
        assert not frame.drop(columns=[*figures_only, "quality"], errors="ignore").duplicated().any(), name
        if not name.endswith("indicators"):
            assert not (figures_only < 0).any().any(), name
    assert figures["cohort_indicators"]["share_estimated"].between(0, 0.15).all()
    assert not (figures["indicators"]["std_error"] < 0).any()
    assert (figures["cohort_life_tables"]["qx"] <= 1).all()
    assert not (figures["life_tables"][["qx", "qx_crude", "qx_smoothed"]] > 1).any().any()
    rates = figures["rates"]
    np.testing.assert_allclose(rates["rate"] * rates["exposure"], rates["events"], rtol=1e-9, atol=1e-12)

    mx, qx, lx, dx, lived, ex = (
        figures["life_tables"][name].to_numpy().reshape(-1, AGES)
        for name in ("mx", "qx", "lx", "dx", "person_years", "ex")
    )
    assert (lx[:, 0] == 100_000).all()
    np.testing.assert_allclose(dx, lx * qx)
    np.testing.assert_allclose(lx[:, 1:], (lx - dx)[:, :-1])
    np.testing.assert_allclose(mx * lived, dx)
    np.testing.assert_allclose(lived[:, -1], lx[:, -1] / mx[:, -1])
    np.testing.assert_allclose(ex * lx, np.cumsum(lived[:, ::-1], axis=1)[:, ::-1])
    assert (lived[:, :-1] <= lx[:, :-1] * (1 + 1e-12)).all()
    assert (lived[:, :-1] >= lx[:, 1:] * (1 - 1e-12)).all()


def value_of(derived, indicator, sex="F"):
    """(year,), NaN where the indicator is absent."""
    series = derived.indicators.get((indicator, sex))
    return np.full(len(derived.period.country.years), np.nan) if series is None else series.value
