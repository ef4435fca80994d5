"""Rates and indicators against the known truth of simulated lives."""

import numpy as np
import pandas as pd

from lexisdb.pipeline.aggregates.sum_of_countries import sum_countries
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.rates.event_rates import ScheduleKey
from tests.countries import country_of, reshaped
from tests.lives import Truth, simulate

SHAPES = ("triangle", "square", "parallelogram")
# Births and migration that keep a population at about one size for centuries
STEADY = Truth(tfr=2.07, immigration=0.015, emigration=0.015)


def in_every_shape(seeds, lives):
    """Several simulations as one country: what is derived from each shape, and the exact rates by measure.

    The exact rates are events over the person-years really lived, for the ten years observed.
    """
    countries, events, lived = {shape: [] for shape in SHAPES}, {"births": 0, "deaths": 0}, {"births": 0, "deaths": 0}
    for seed in seeds:
        simulated = simulate(lives, seed)
        in_triangles = country_of(simulated)
        for shape in SHAPES:
            countries[shape].append(reshaped(in_triangles, shape))
        for measure, sex in (("births", "F"), ("deaths", "T")):
            events[measure] += simulated.squares(measure)
            lived[measure] += np.add(*simulated.person_years(sex))
    derived = {shape: derive(sum_countries("XA", parts), Methods()) for shape, parts in countries.items()}
    return derived, {measure: events[measure] / lived[measure] for measure in events}


def shape_gaps(derived, indicator, sex):
    """(year, shape): an indicator from squares and from parallelograms, less that from triangles."""
    values = pd.DataFrame({shape: each.indicators[indicator, sex].value for shape, each in derived.items()}).dropna()
    return values[["square", "parallelogram"]].sub(values["triangle"], axis=0)


def uneven_cohort_errors(derived, exact, measure):
    """The largest relative error of the refined and of the crude rates, each summed over a cohort's ten years."""
    if measure == "births":
        ages, rates = slice(16, 45), derived.period.schedules[ScheduleKey("births", "F")].completed
        refined, crude = (values[-10:, 1:30] for values in (rates.rate, rates.crude))
    else:
        ages, mortality = slice(50, 80), derived.period.mortality["T"]
        refined, crude = (-np.log1p(-qx[-10:, ages]) for qx in (mortality.table.qx, mortality.qx_crude))
    cells = pd.DataFrame({"refined": refined.ravel(), "crude": crude.ravel(), "exact": exact[measure][:, ages].ravel()})
    cohorts = cells.groupby(np.subtract.outer(np.arange(10), np.arange(101)[ages]).ravel())
    sums = cohorts.sum()[cohorts.size() == 10]
    return (sums[["refined", "crude"]].div(sums["exact"], axis=0) - 1).abs().max()


def coverage(seeds, lives=150_000, years=100):
    """By indicator: the number of figures, their mean error, and the per cent whose 95% interval holds the truth."""
    truths, parts = pd.Series(STEADY.indicators(), name="truth").rename_axis(["indicator", "sex"]), []
    for seed in seeds:
        simulated = simulate(lives, seed, range(2000, 2000 + years), STEADY, shocks=())
        parts.append(derive(reshaped(country_of(simulated), "square"), Methods()).figures["indicators"])
    rows = pd.concat(parts).query("year >= 2000").merge(truths.reset_index())
    rows["error"] = rows["value"] - rows["truth"]
    rows["held"] = 100 * (rows["error"].abs() < 1.96 * rows["std_error"])
    by_name = rows.groupby("indicator", sort=False)
    covered = by_name["held"].mean().where(by_name["std_error"].count() > 0)
    return pd.DataFrame({"figures": by_name.size(), "mean error": by_name["error"].mean(), "covered": covered})
