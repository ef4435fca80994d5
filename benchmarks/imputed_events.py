"""Whether the error of a year's imputed births or deaths is honest: real years are hidden, and imputed again.

python -m benchmarks.imputed_events                 the countries that no constant was chosen on
python -m benchmarks.imputed_events --training      the others
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.damage.real_tables import all_series
from lexisdb.pipeline.corrections.events.gap_imputation import impute_years
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.indicators.evaluation import period_indicators
from lexisdb.pipeline.indicators.inputs import PeriodInputs
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country, EventKey, Population
from lexisdb.pipeline.period_analysis import period_analysis
from lexisdb.pipeline.uncertainty.of_country import errors_of_extension
from lexisdb.pipeline.uncertainty.propagation import with_correction_errors
from tests.countries import counts, events

FIGURES = {"births": ("tfr", "mean_age_birth"), "deaths": ("e0", "infant_mortality")}
FIRST_YEAR = 1950
_DRAWS = {"births": 12, "deaths": 16}  # for each series
_HIDDEN_YEARS = (1, 1, 2, 3, 5)


def country_of(series, hidden=(), total_known=False):
    """One sex, with no events by age in the `hidden` rows."""
    [sex] = series.events
    by_age = np.where(np.isin(np.arange(len(series.years)), hidden)[:, None], np.nan, series.events[sex])
    sent = events(by_age, 0 * by_age, "square")
    if total_known:
        sent.counts.total = series.events[sex].sum(axis=1)
    population = {sex: Population(counts(series.january[sex]), counts(series.december[sex]))}
    key = EventKey(series.measure, sex if series.measure == "deaths" else "T")
    country = Country("XA", series.years, population, events={key: sent}, newborns=dict(series.newborns))
    return Log("XA").attach_to(country)


def imputed(country, hidden):
    """The `hidden` rows, interpolated if a year follows them, and else carried on as for a member of a group."""
    last = len(country.years) - 1
    if last in hidden:
        return extend(country, int(country.years[last]), Methods())
    plan = {row: {0: 1 - row / last, last: row / last} for row in hidden}
    filled = replace(country, events=impute_years(country, lambda key: plan, "rates", "gap_rates", Log("XA")))
    return replace(filled, errors=errors_of_extension(filled, country))


def indicators(country):
    with np.errstate(all="ignore"):
        found = period_indicators(PeriodInputs(period_analysis(country, Methods())))
        return with_correction_errors(found, country, Methods())


def trials(series):
    """For a run of years of one sex: all but the first are hidden, or all but the first and the last."""
    [sex], size = series.events, len(series.years)
    truth = indicators(country_of(series))
    for place, hidden in (("gap", range(1, size - 1)), ("end", range(1, size))):
        for total in ("known", "unknown"):
            found = indicators(imputed(country_of(series, hidden, total == "known"), hidden))
            for name in FIGURES[series.measure]:
                figure = found[name, sex]
                for row in hidden:
                    gap, error = figure.value[row] - truth[name, sex].value[row], figure.correction_error[row]
                    yield series.name, series.years[row], place, total, name, row, size, gap, error


def all_trials(all_real):
    rows = []
    for series in all_real:
        random = np.random.default_rng(list(series.name.encode()))
        for _ in range(_DRAWS[series.measure]):
            length = random.choice(_HIDDEN_YEARS) + 2
            if ends := [row for row in series.runs(length) if series.years[row] >= FIRST_YEAR + length]:
                last, sex = random.choice(ends), random.choice(list(series.events))
                rows += trials(series.taken(slice(last - length + 1, last + 1), sex))
    return pd.DataFrame(rows, columns=["series", "year", "place", "total", "figure", "row", "size", "gap", "error"])


def coverage(rows):
    """The share of figures that lie within 1.96 times the corrections' error of the true ones."""
    covered = rows.assign(covered=rows["gap"].abs() <= 1.96 * rows["error"])
    return covered.pivot_table("covered", ["place", "total"], "figure")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--training", action="store_true")
    training = parser.parse_args().training
    rows = all_trials([series for series in all_series() if series.training == training])
    print(f"{len(rows):,} figures of {rows['series'].nunique()} countries")
    print(coverage(rows).map("{:.1%}".format).to_string())


if __name__ == "__main__":
    main()
