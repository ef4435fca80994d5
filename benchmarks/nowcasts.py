"""Print the tables of docs/nowcasts.md: `python -m benchmarks.nowcasts`, or name some of them after it."""

import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import lexisdb
from benchmarks.accuracy import POPULATIONS
from benchmarks.eurostat import published_tfr
from benchmarks.published import corrected
from lexisdb.methods.nowcasts import adjust_months, weekday_weights
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.nowcasts.event_totals import prepare_totals
from lexisdb.pipeline.nowcasts.figures import with_nowcasts
from lexisdb.pipeline.nowcasts.monthly import adjusted_counts
from lexisdb.pipeline.readers.reading import ReadOptions
from tests.pipeline.nowcasts.hindsight import back_test, scored
from tests.pipeline.nowcasts.weddings import by_month, daily_weddings, saturday_spike
from tests.shared import DATA

WITH_FERTILITY = ("FRATNP", "SWE", "USA")
HIDDEN_FROM = 2021


@cache
def derived(population):
    folders = [folder for name in ("hmd", "hfd") if (folder := DATA / name / population).is_dir()]
    return derive(corrected(*folders), Methods())


def back_tests(populations, indicator, **case):
    return pd.concat([back_test(derived(population), indicator, **case) for population in populations])


def summary(cases):
    """One row for each named back-test."""
    rows = {
        name: {
            "cases": len(frame),
            **frame.groupby("country")["error"].mean(),
            **frame[["error", "repeating", "covered"]].mean(),
        }
        for name, frame in cases.items()
    }
    return pd.DataFrame(rows).T


def fertility():
    """tfr from 1970: mean absolute error, that of repeating the last known value, and the intervals' coverage."""
    cases = {
        f"total, {ahead} ahead, pyramids {'counted' if pyramids else 'aged'}": {"ahead": ahead, "pyramids": pyramids}
        for ahead in (1, 2, 5)
        for pyramids in (True, False)
    } | {f"{months} months": {"months": months} for months in (3, 6, 9)}
    return summary({name: back_tests(WITH_FERTILITY, "tfr", **case) for name, case in cases.items()})


def life_expectancy():
    """e0 of each sex from the deaths of both, from 1970."""
    cases = {method: {"methods": Methods(nowcast_e0=method)} for method in ("corrected", "scaling", "regression")}
    cases |= {"corrected, aged": {"pyramids": False}, "corrected, aged, 3 ahead": {"pyramids": False, "ahead": 3}}
    frames = {name: back_tests(POPULATIONS, "e0", sexes="FM", **case) for name, case in cases.items()}
    large = [frame.loc[frame["country"] != "IS", "error"].mean() for frame in frames.values()]
    return summary(frames).assign(without_iceland=large)


def first_marriage():
    """New Zealand's first marriage rate of each sex from all marriages."""
    files = sorted((DATA / "offices").glob("NZL_*"))
    zealand = derive(corrected(*files, options=ReadOptions({"country": "NZ"})), Methods())
    return summary({f"{n} ahead": back_test(zealand, "first_marriage_rate", n, sexes="FM") for n in (1, 2)})


def season_left(months):
    """Of (year, 12): the largest mean gap of a month of the calendar to the centred mean of a year, as a fraction."""
    logs = pd.Series(np.log(months).ravel())
    gaps = logs - logs.rolling(12, center=True).mean().rolling(2).mean().shift(-1)
    return np.abs(np.nanmean(gaps.to_numpy().reshape(-1, 12), axis=0)).max()


def monthly_tfr(population):
    """(year, month) from 1970, and the annual values."""
    whole = derived(population)
    figures = with_nowcasts(whole.period.country, whole, Methods())
    months, years = (
        figures[view].query("indicator == 'tfr' and year >= 1970") for view in ("monthly_indicators", "indicators")
    )
    return months.pivot(index="year", columns="month", values="value").dropna(), years.set_index("year")["value"]


def monthly():
    """Monthly tfr from 1970, in per cent: largest gap of a year's mean to the annual value, and the season left."""
    rows = {}
    for population in WITH_FERTILITY:
        (months, annual), country = monthly_tfr(population), derived(population).period.country
        totals, kept = (
            prepare_totals(country, EventKey("births"), len(country.years), 0),
            months.index - country.years[0],
        )
        unforced = adjusted_counts(totals.months, totals.calendar).sum(axis=1) / totals.total
        rows[population] = {
            "gap": (months.mean(axis=1) / annual - 1).abs().max(),
            "gap before the last scaling": np.abs(unforced[kept] - 1).max(),
            "season in births": season_left(totals.months[kept]),
            "season in tfr": season_left(months.to_numpy()),
        }
    return 100 * pd.DataFrame(rows).T


def american_noise():
    """The standard deviation of the change from month to month, by how weekdays are treated."""
    country = corrected(DATA / "offices/USA_daily_births_2000_2014_SSA.csv", options=ReadOptions({"country": "US"}))
    totals = prepare_totals(country, EventKey("births"), len(country.years), 0)
    series = {
        "days only": adjust_months(totals.months, 2000, weights=np.ones(7)),
        "weekdays from daily counts": adjusted_counts(totals.months, totals.calendar),
        "weekdays from the months": adjust_months(totals.months, 2000),
    }
    return {name: np.diff(np.log(values).ravel()).std() for name, values in series.items()}


def weekdays():
    """In per cent: noise in American births, 2000-2014, and the excess of simulated marriages with five Saturdays."""
    daily = daily_weddings(range(2000, 2015))
    weights = np.ones(7), weekday_weights(daily, daily.index[0]), None
    spikes = [saturday_spike(adjust_months(by_month(daily), 2000, "marriages", each), daily) for each in weights]
    return 100 * pd.Series(american_noise()).to_frame("noise").assign(spike=spikes)


def _tfr(paths, db):
    lexisdb.run(paths, db=db)
    sql = "SELECT country, year, value, std_error, quality FROM indicators WHERE indicator = 'tfr'"
    return lexisdb.connect(db).query(sql).set_index(["country", "year"]).sort_index()


def eurostat():
    """tfr with the births by age hidden from 2021 on. The last pyramid is of 1 January 2021."""
    [by_age] = (DATA / "eurostat").glob("demo_fordagec*")
    others = sorted({*(DATA / "eurostat").iterdir()} - {by_age})
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), pd.read_csv(by_age, dtype=str, keep_default_na=False)
        rows[rows["TIME_PERIOD"].astype(int) < HIDDEN_FROM].to_csv(folder / by_age.name, index=False)
        hidden = _tfr([*others, folder / by_age.name], folder / "hidden.sqlite")
        whole = _tfr(DATA / "eurostat", folder / "whole.sqlite")
        sql = "SELECT DISTINCT country FROM observations WHERE year = 2024 AND measure = 'births'"
        with_months = set(lexisdb.connect(folder / "whole.sqlite").query(sql)["country"])
    latest = set(whole.query("year == 2024 and quality == 'nowcast'").reset_index()["country"])
    print(f"Nowcasts for 2024: {len(latest)}. Months but no nowcast: {sorted(with_months - latest)}")

    theirs, made = published_tfr(DATA, range(HIDDEN_FROM - 1, 2024)), hidden.query("quality == 'nowcast'")
    last = theirs.xs(HIDDEN_FROM - 1, level="year").rename("last")
    agreed = (hidden["value"].xs(HIDDEN_FROM - 1, level="year") - last).abs().loc[lambda gap: gap <= 0.01].index
    cases = {
        "Eurostat": theirs,
        "Eurostat, where 2020 agrees": theirs[theirs.index.isin(agreed, level="country")],
        "our later tables": whole.query("quality != 'nowcast'")["value"],
    }
    frame = pd.concat({name: made.assign(later=later).join(last) for name, later in cases.items()}, names=["against"])
    frame = scored(frame.dropna().query(f"year >= {HIDDEN_FROM}"))
    furthest = frame.loc["Eurostat"].groupby("country")["error"].max().nlargest(9)
    print(
        "Furthest off:",
        furthest.round(3).to_dict(),
        "of which 2020 agrees in",
        list(agreed.intersection(furthest.index)),
    )
    groups = frame.groupby(["against", "year"])
    return groups["error"].agg(["size", "median", "mean"]).join(groups[["repeating", "covered"]].mean())


def speed():
    """Processor time of the nowcasts and monthly indicators over that of the tables that they follow."""
    country = derived("USA").period.country
    with_nowcasts(country, derived("USA"), Methods())  # imports statsmodels
    start = time.process_time()
    whole = derive(country, Methods())
    middle = time.process_time()
    with_nowcasts(country, whole, Methods())
    return pd.DataFrame({"ratio": {"USA": (time.process_time() - middle) / (middle - start)}})


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("The publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/.")
    for table in (fertility, life_expectancy, first_marriage, monthly, weekdays, eurostat, speed):
        if table.__name__ in sys.argv or len(sys.argv) == 1:
            print(f"\n{table.__doc__}")
            print(table().round(4).to_string())
