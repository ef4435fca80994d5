"""How far off the corrections are: real detail is hidden, recovered and compared. Prints docs/corrections.md's figures.

python -m benchmarks.corrections
"""

from functools import cache

import numpy as np
import pandas as pd

from benchmarks.hiding import (
    ABRIDGED,
    COUNTRIES,
    SINGLE,
    WITH_BIRTHS_BY_AGE,
    age_rows,
    corrected,
    indicator,
    misplaced,
    month_rows,
    real,
    rows_of,
    total_rows,
)
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted.cells import Tables
from tests.building import tables_from
from tests.lives import date, simulate
from tests.shared import DATA

YEARS = np.arange(1985, 2015)
BOUNDS = np.arange(1985, 2016)
NOW_AND_THEN = BOUNDS[2:-1:4]
LIVES = 3_000_000  # with fewer, chance outweighs the error of a conversion
FIVES = range(0, 90, 5)


def january(country, sex, years):
    return country.population[sex].january.values[rows_of(country, years)]


def grouped_pyramids(name, sex="F", hidden=BOUNDS, **settings):
    """Misplaced at ages 0-84 from five-year groups, in the `hidden` years, with past births."""
    data, single = real(name), np.setdiff1d(BOUNDS, hidden)
    rows = [data.population_rows(sex, hidden, FIVES), data.newborn_rows(BOUNDS[-1])]
    country = corrected(*rows, *([data.population_rows(sex, single)] if len(single) else []), **settings)
    return misplaced(january(country, sex, hidden)[:, :85], data.pyramids(sex, hidden)[:, :85])


def missing_pyramids(name, sex="F", hidden=NOW_AND_THEN, deaths=True, **settings):
    """Misplaced in the pyramids of the `hidden` years."""
    data = real(name)
    rows = [data.population_rows(sex, np.setdiff1d(BOUNDS, hidden)), data.newborn_rows(BOUNDS[-1])]
    country = corrected(*rows, *([data.death_rows(sex, YEARS)] if deaths else []), **settings)
    return misplaced(january(country, sex, hidden), data.pyramids(sex, hidden))


@cache
def true_e0(name, sex):
    data = real(name)
    rows = data.population_rows(sex, BOUNDS), data.death_rows(sex, YEARS), data.newborn_rows(BOUNDS[-1])
    return indicator(corrected(*rows), "e0", sex, YEARS)


def e0_gaps(country, name, sex, years=YEARS):
    return np.abs(indicator(country, "e0", sex, years) - true_e0(name, sex)[years - YEARS[0]])


def open_pyramids(name, sex="F", deaths=SINGLE, **settings):
    """With every pyramid open at 85: misplaced from 85 on, and the mean and the largest move of e0."""
    data = real(name)
    rows = data.population_rows(sex, BOUNDS, range(86)), data.death_rows(sex, YEARS, deaths)
    country = corrected(*rows, data.newborn_rows(BOUNDS[-1]), **settings)
    gaps = e0_gaps(country, name, sex)
    return misplaced(january(country, sex, BOUNDS)[:, 85:], data.pyramids(sex, BOUNDS)[:, 85:]), gaps.mean(), gaps.max()


def open_in_one_year(name, sex="F", open_age=85, deaths=SINGLE):
    """As `open_pyramids`, with nothing but one year's deaths and its two pyramids."""
    data, errors, gaps = real(name), [], []
    for year in YEARS[2::8]:
        pyramids = data.population_rows(sex, [year, year + 1], range(open_age + 1))
        country = corrected(pyramids, data.death_rows(sex, [year], deaths))
        errors.append(misplaced(january(country, sex, year)[open_age:], data.pyramids(sex, year)[open_age:]))
        gaps.append(e0_gaps(country, name, sex, year))
    return np.mean(errors), np.mean(gaps), max(gaps)


def grouped_births(name, years=YEARS, **settings):
    """From the groups 15-19 to 45-49: misplaced, and the mean and the largest move of tfr."""
    data = real(name)
    births = data.events("births", "T", years)[:, :50].copy()
    births[:, :15] = 0
    others = data.population_rows("F", np.append(years, years[-1] + 1)), data.newborn_rows(years[-1])
    truth, country = (
        corrected(*others, age_rows("births", years, births, limits, last=49), **settings)
        for limits in (range(15, 50), range(15, 50, 5))
    )
    gaps = np.abs(indicator(country, "tfr", "F", years) - indicator(truth, "tfr", "F", years))
    split = country.events[EventKey("births")].counts.values[rows_of(country, years), :50]
    return misplaced(split, births), gaps.mean(), gaps.max()


def grouped_deaths(name, sex="F", pyramid=SINGLE, **settings):
    """From the groups 0, 1-4, 5-9 ... 85+: misplaced, and the mean and the largest move of e0."""
    data = real(name)
    rows = data.population_rows(sex, BOUNDS, pyramid), data.death_rows(sex, YEARS, ABRIDGED)
    country = corrected(*rows, data.newborn_rows(BOUNDS[-1]), **settings)
    split, gaps = (
        country.events[EventKey("deaths", sex)].counts.values[rows_of(country, YEARS)],
        e0_gaps(country, name, sex),
    )
    return misplaced(split, data.events("deaths", sex, YEARS)), gaps.mean(), gaps.max()


def total_deaths(name, sex="F", **settings):
    """The mean move of e0 when every other year has only its total of deaths."""
    data, hidden = real(name), YEARS[1:-1:2]
    totals = total_rows("deaths", hidden, data.events("deaths", sex, hidden).sum(axis=1), sex=sex)
    rows = data.population_rows(sex, BOUNDS), data.death_rows(sex, np.setdiff1d(YEARS, hidden)), totals
    return e0_gaps(corrected(*rows, data.newborn_rows(BOUNDS[-1]), **settings), name, sex, hidden).mean()


def last_pyramid(name, sex="F", **settings):
    """Misplaced in the pyramid that closes a last year of deaths and births."""
    data, errors = real(name), []
    for last in range(1990, 2015, 5):
        years = np.arange(last - 3, last + 1)
        rows = data.population_rows(sex, years), data.death_rows(sex, years), data.newborn_rows(last)
        closing = corrected(*rows, **settings).population[sex].december.values[-1]
        errors.append(misplaced(closing, data.pyramids(sex, last + 1)))
    return np.mean(errors)


def next_events(name, measure, sex, **settings):
    """Misplaced in the events of the year after the last, which has its pyramids and no total."""
    data, errors = real(name), []
    for last in range(1990, 2015, 5):
        years = np.arange(last - 4, last + 1)
        events = age_rows(measure, years, data.events(measure, sex, years), sex=sex)
        country = corrected(data.population_rows("F", np.arange(last - 4, last + 3)), events)
        values = extend(country, last + 1, Methods(**settings)).events[EventKey(measure, sex)].counts.values
        errors.append(misplaced(values[rows_of(country, last + 1)], data.events(measure, sex, last + 1)))
    return np.mean(errors)


def simulated_dates(lives, month, day):
    """Misplaced by the conversion to 1 January, and by averaging the two pyramids around it age for age."""
    years, cohorts = np.array(lives.years), range(lives.years.start - 101, lives.years.stop)
    sent = np.array([lives.pyramid(date(year, month, day)) for year in years])
    rows = age_rows("population", years, sent, month=str(month), day=str(day))
    country = corrected(rows, month_rows("births", cohorts, lives.monthly("births", cohorts)))
    truth, later = lives.pyramids()[1:-1], 1 - date(2001, month, day) % 1
    return misplaced(january(country, "T", years[1:]), truth), misplaced(
        (1 - later) * sent[:-1] + later * sent[1:], truth
    )


def spanish_dates():
    """Misplaced when Spain's pyramids of 1 July are converted with no births, and by averaging."""
    tables = tables_from(DATA / "offices" / "ESP_population_by_age_9663.px", options=ReadOptions({"country": "ES"}))
    years, by_month = np.arange(2003, 2019), {}
    for month in (1, 7):
        heads = tables.heads[tables.heads["month"] == month].assign(month=month)
        cells = tables.cells[tables.cells["table_id"].isin(heads.index)]
        by_month[month] = correct("ES", Tables(heads, cells), Methods())
    as_sent = correct("ES", Tables(heads.assign(month=1), cells), Methods())
    averaged = (january(as_sent, "T", years - 1) + january(as_sent, "T", years)) / 2
    truth = january(by_month[1], "T", years)
    return misplaced(january(by_month[7], "T", years), truth), misplaced(averaged, truth)


def drifting_rows(lives, census=2010):
    """Estimates that miss all migration from the first census to the next; the true totals; everything else."""
    years, pyramids, totals = np.arange(lives.years.start, lives.years.stop + 1), [], []
    drifting = (years > years[0]) & (years < census)
    for sex in "FM":
        counts, born = lives.pyramids(sex), lives.monthly("births", sex=sex).sum(axis=1)
        totals.append(total_rows("population", years[drifting], counts[drifting].sum(axis=1), sex=sex))
        deaths = lives.parallelograms("deaths", sex)
        for row in np.flatnonzero(drifting):
            cohorts = np.concatenate([[born[row - 1]], counts[row - 1, :-2], [counts[row - 1, -2:].sum()]])
            counts[row] = np.maximum(cohorts - deaths[row - 1], 0)
        rows = age_rows("population", years, counts, sex=sex)
        pyramids.append(rows.assign(basis=np.where(rows["year"].isin([years[0], census]), "census", "")))
    return pd.concat(pyramids), pd.concat(totals), lives.rows(measures=["deaths", "births"])


def saw_tooth(lives, revised_totals, census=2010, **settings):
    """The step at the census in the error of e0 and of tfr, and the largest gap to the true total population."""
    estimates, totals, events = drifting_rows(lives, census)
    country = corrected(estimates, events, *([totals] if revised_totals else []), old_population="never", **settings)
    truth, years = corrected(lives.rows(measures=["population"]), events), [census - 2, census]
    steps = [
        np.ptp(indicator(country, name, "F", years) - indicator(truth, name, "F", years)) for name in ("e0", "tfr")
    ]
    sums = [january(one, "T", lives.years).sum(axis=1) for one in (country, truth)]
    return *steps, np.abs(sums[0] / sums[1] - 1).max()


def raw_e0_gaps(name):
    """By year and sex: e0 from what the office sent to HMD, less HMD's own."""
    country = correct(name, tables_from(DATA / "hmd-raw" / name), Methods())
    published = pd.read_csv(DATA / "published" / "hmd" / name / "E0per.txt", sep=r"\s+", skiprows=2, index_col="Year")
    columns = {"F": "Female", "M": "Male"}
    return pd.DataFrame(
        {sex: indicator(country, "e0", sex, published.index) - published[columns[sex]] for sex in columns}
    )


def show(label, score, formats, names=COUNTRIES, sexes="FM", **arguments):
    """The mean over countries and sexes, then each country's first figure."""
    by_sex = [{"sex": sex} for sex in sexes] or [{}]
    scores = np.array([[np.atleast_1d(score(name, **sex, **arguments)) for sex in by_sex] for name in names])
    means = ", ".join(map(format, scores.mean(axis=(0, 1)), formats))
    each = " ".join(f"{name} {one:{formats[0]}}" for name, one in zip(names, scores.mean(axis=1)[:, 0], strict=True))
    print(f"  {label:<42}{means:<26}{each}")


def show_population():
    print("Five-year pyramids, misplaced at 0-84")
    show("Sprague", grouped_pyramids, [".2%"], grouped_population="sprague")
    show("births alone", grouped_pyramids, [".2%"])
    show("between single-year pyramids", grouped_pyramids, [".3%"], hidden=NOW_AND_THEN)
    show("the same, every other year grouped", grouped_pyramids, [".3%"], hidden=BOUNDS[1::2])
    show("single-year pyramids every five years", grouped_pyramids, [".3%"], hidden=BOUNDS[BOUNDS % 5 > 0])
    print("A missing pyramid, misplaced")
    show("closure", missing_pyramids, [".3%"])
    show("closure, every other year missing", missing_pyramids, [".3%"], hidden=BOUNDS[1::2])
    show("closure, no deaths", missing_pyramids, [".3%"], deaths=False)
    show("linear", missing_pyramids, [".3%"], population_gaps="linear")
    print("Pyramids open at 85: misplaced from 85 on; e0, mean and largest move")
    for method in ("cohorts", "stationary"):
        show(method, open_pyramids, [".1%", ".3f", ".3f"], open_population=method)
    show("cohorts, deaths open at 85 too", open_pyramids, [".1%", ".3f", ".3f"], deaths=range(86))
    for age in (85, 70):
        show(f"one year alone, open at {age}", open_in_one_year, [".1%", ".3f", ".3f"], open_age=age)
        show("the same, deaths too", open_in_one_year, [".1%", ".3f", ".3f"], open_age=age, deaths=range(age + 1))
    print("The pyramid that closes a last year, misplaced")
    for method in ("components", "ratios", "cohorts", "ageing"):
        show(method, last_pyramid, [".3%"], population_end=method)


def show_events():
    print("Five-year births: misplaced; tfr, mean and largest move")
    for method in ("pclm", "gompertz", "spline"):
        show(method, grouped_births, [".2%", ".4f", ".4f"], WITH_BIRTHS_BY_AGE, "", grouped_births=method)
    show("pclm, 1950-1984", grouped_births, [".2%", ".4f", ".4f"], WITH_BIRTHS_BY_AGE, "", years=np.arange(1950, 1985))
    print("Deaths in groups 0, 1-4, 5-9 ... 85+: misplaced; e0, mean and largest move")
    for method in ("pclm", "gompertz", "spline"):
        show(method, grouped_deaths, [".1%", ".3f", ".3f"], grouped_deaths=method)
    show("pclm, five-year pyramids too", grouped_deaths, [".1%", ".3f", ".3f"], pyramid=FIVES)
    print("A year with only total deaths: e0, mean move")
    for method in ("rates", "counts"):
        show(method, total_deaths, [".3f"], event_gaps=method)
    print("Events a year after the last, misplaced")
    for method in ("hold", "rates", "counts", "indicator"):
        show(f"births, {method}", next_events, [".1%"], WITH_BIRTHS_BY_AGE, "T", measure="births", events_end=method)
        show(f"deaths, {method}", next_events, [".1%"], sexes="F", measure="deaths", events_end=method)


def show_dates_and_censuses():
    lives = simulate(LIVES, seed=1, years=range(2000, 2004))
    print("Conversion to 1 January: misplaced; by averaging")
    print("  simulated, 15 April: {:.3%}; {:.3%}".format(*simulated_dates(lives, 4, 15)))
    print("  simulated, 1 July: {:.3%}; {:.3%}".format(*simulated_dates(lives, 7, 1)))
    print("  Spain, 1 July, no births: {:.3%}; {:.3%}".format(*spanish_dates()))
    lives = simulate(1_000_000, seed=1, years=range(2000, 2013))
    print("Simulated estimates that drift until a census: step in e0; step in tfr; largest error of the total")
    for label, revised, settings in [
        ("no revision", False, {}),
        ("revised totals, closure", True, {}),
        ("revised totals, linear", True, {"intercensal_method": "linear"}),
        ("revised totals, only scaled", True, {"intercensal": "never"}),
        ("no revision, always", False, {"intercensal": "always"}),
    ]:
        print("  {}: {:.3f}; {:.4f}; {:.2%}".format(label, *saw_tooth(lives, revised, **settings)))


if __name__ == "__main__":
    show_population()
    show_events()
    show_dates_and_censuses()
