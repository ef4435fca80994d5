"""Hide real pyramids, fill them in again, and see whether the error given for e0 and tfr covers what they moved by.

python -m benchmarks.filled_pyramids            # the table of docs/corrections.md
python -m benchmarks.filled_pyramids FIN AUT    # some populations

The counts are the women of HMD's inputs, in the longest run of years from 1950 with a pyramid in each. The births
are the real totals, divided among the mothers' ages by a standard schedule.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.hiding import Real, age_rows, corrected, rows_of, total_rows
from benchmarks.hmd_inputs import INPUTS, RECENT, TRAINING, load
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_SCHEDULES
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.indicators.evaluation import period_indicators
from lexisdb.pipeline.indicators.inputs import PeriodInputs
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import AGES, EventKey
from lexisdb.pipeline.period_analysis import period_analysis
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.uncertainty.propagation import with_correction_errors

INTERVALS = (2, 5, 10, 20)  # years between the pyramids that are kept
REACH, KEPT, STEP = 10, 4, 12  # years projected on each side of some kept pyramids, and between two such trials
WITHOUT_DEATHS = 5  # years
INDICATORS = ("e0", "tfr")


class Case(NamedTuple):
    kinds: pd.Series  # the kind of filling, for each year that is scored
    rows: list[pd.DataFrame]


def annual_years(country):
    """The longest run of years on one territory whose pyramids and deaths were all sent."""
    women, deaths = country.population["F"], country.events[EventKey("deaths", "F")].counts
    sent = (country.years >= RECENT) & np.isfinite(country.newborns["F"])
    for counts in (women.january, women.december, deaths):
        sent &= counts.has_all_ages & (counts.quality[:, 30] < Quality.IMPUTED)
    run = np.cumsum(~sent) + country.territory_periods
    return country.years[sent & (run == np.bincount(run, sent).argmax())][:-1]


def cases(real, years):
    """The first has every pyramid."""
    januaries, born = np.append(years, years[-1] + 1), real.country.newborns
    women = real.pyramids("F", januaries)
    mean = (women[1:] + women[:-1]) / 2
    mothers = mean * STANDARD_SCHEDULES["births"][:AGES]
    mothers *= (born["T"][rows_of(real.country, years)] / mothers[:, 15:50].sum(axis=1))[:, None]
    girls = total_rows("births", years, born["F"][rows_of(real.country, years)], sex="F")
    births, deaths = (
        pd.concat([girls, age_rows("births", years, mothers, range(15, 50), 49)]),
        real.death_rows("F", years),
    )

    def case(kinds, scored, *pyramids, events=(births, deaths)):
        return Case(pd.Series(kinds, scored), [*pyramids, *(one[one["year"].isin(scored)] for one in events)])

    yield case("", years, real.population_rows("F", januaries))
    mid_year = age_rows("population", years, mean, sex="F", month="7")
    yield case("1 July", years, mid_year)
    for interval in INTERVALS:
        kept = januaries[(len(januaries) - 1) % interval :: interval]
        pyramids, between, name = (
            real.population_rows("F", kept),
            np.arange(kept[0], kept[-1]),
            f"{interval} years apart",
        )
        yield case(name, between, pyramids)
        if interval == WITHOUT_DEATHS:
            yield case(f"{name}, no deaths", between, pyramids, events=[births])
        if interval == REACH:
            totals = total_rows("population", between, real.pyramids("F", between).sum(axis=1), sex="F")
            yield case(f"{name}, yearly totals", between, pyramids, totals)
    for first in range(years[-1] - REACH - KEPT + 2, years[0] + REACH - 1, -STEP):
        last = first + KEPT - 1
        pyramids, around = real.population_rows("F", range(first, last + 1)), np.arange(first - REACH, last + REACH)
        kinds = [_end(first - year, "before") or _end(year + 1 - last, "after") for year in around]
        yield case(kinds, around, pyramids)
        later = np.arange(first, last + WITHOUT_DEATHS)
        kinds = np.where(later < last, "", f"1-{WITHOUT_DEATHS} years after, no deaths")
        yield case(kinds, later, pyramids, events=[births])


def _end(distance, side):
    return "" if distance < 1 else f"{'1-3' if distance <= 3 else f'4-{REACH}'} years {side}"


def figures(country):
    """By indicator and year: the value, and the corrections' part of its error."""
    with np.errstate(all="ignore"):
        plain = period_indicators(PeriodInputs(period_analysis(country, Methods())))
        found = with_correction_errors(plain, country, Methods())
    parts = {
        name: pd.DataFrame({"value": found[name, "F"].value, "error": found[name, "F"].correction_error}, country.years)
        for name in INDICATORS
        if (name, "F") in found
    }
    return pd.concat(parts, names=["indicator", "year"])


def measure(population, tables=None):
    """A row for each figure of each case, with its gap to the figure from all the pyramids."""
    tables = tables or load(population).tables
    country = correct(population, tables, Methods())
    if len(years := annual_years(country)) < max(INTERVALS):
        return pd.DataFrame()
    whole, *hidden = cases(Real(country), years)
    truth, found = figures(corrected(*whole.rows))["value"], []
    for case in hidden:
        filled = figures(corrected(*case.rows))
        filled = filled.assign(gap=filled["value"] - truth).reset_index()
        found.append(filled.assign(kind=filled["year"].map(case.kinds)).query("kind > ''"))
    return pd.concat(found).assign(population=population)


def summary(results):
    """By kind and indicator. A missing figure is not covered."""
    results = results.assign(gap=results["gap"].abs(), covered=100 * (results["gap"].abs() <= 1.96 * results["error"]))
    by_kind = results.groupby(["kind", "indicator"], sort=False)
    return by_kind.agg(years=("gap", "size"), gap=("gap", "mean"), error=("error", "mean"), covered=("covered", "mean"))


def show(results):
    halves = {"training": results["population"].isin(TRAINING), "held out": ~results["population"].isin(TRAINING)}
    for half, chosen in halves.items():
        if chosen.any():
            print(f"\n{half}: {', '.join(results['population'][chosen].unique())}\n")
            columns = [f"{name}: {column}" for name in INDICATORS for column in ("mean gap", "mean error", "covered")]
            print(f"| pyramids | years | {' | '.join(columns)} |\n|---|{'---:|' * (len(columns) + 1)}")
            for kind, rows in summary(results[chosen]).groupby("kind", sort=False):
                cells = {at[1]: f"{row.gap:.3f} | {row.error:.3f} | {row.covered:.0f}%" for at, row in rows.iterrows()}
                print(f"| {kind} | {rows['years'].max()} |", *(f"{cells.get(name, '| |')} |" for name in INDICATORS))


if __name__ == "__main__":
    if not INPUTS.is_dir():
        sys.exit("The publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/.")
    present = sorted(folder.name for folder in INPUTS.iterdir() if folder.is_dir())
    if unknown := [name for name in sys.argv[1:] if name not in present]:
        sys.exit(f"There are no files for {unknown[0]}. Choose from {', '.join(present)}.")
    show(pd.concat([measure(name) for name in sys.argv[1:] or present]))
