"""Print the tables of docs/accuracy.md: `python -m benchmarks.accuracy`, with `--simulated` for the last three."""

import sys

import numpy as np
import pandas as pd

from benchmarks import simulated
from benchmarks.published import by_age, corrected, gaps, hmd_figures, published, series
from lexisdb.methods.cohorts import complete_cohorts
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.reading import ReadOptions
from tests.shared import DATA, ROOT, SHARED

POPULATIONS = ("FIN", "FRATNP", "GBRTENW", "ISL", "SWE", "USA")
SEXES = {"F": "Female", "M": "Male"}
COMPLETIONS = ("freeze", "remainders", "trend", "shift")


def _table(rows, *columns):
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(columns))


def finland():
    """Largest gap to the rates that Calot and Sardon print for Finland in 1966, ages 18-47."""
    printed = pd.read_csv(SHARED / "reference/finland-1966.csv", index_col="age").loc[18:47]
    country = corrected(ROOT / "examples/finland-1966.csv", DATA / "hmd/FIN/FINbirthbymonth.txt")
    rates = derive(country, Methods()).figures["rates"].query("year == 1966 and age_type == 'completed'")
    rates = rates.set_index("age").loc[18:47]
    columns = {"rate_smoothed": "rate_refined_smoothed", "rate_crude": "rate_crude"}
    return _table({ours: gaps(rates[ours], printed[theirs]).max() for ours, theirs in columns.items()}, "largest gap")


def life_expectancy():
    """e0 against HMD's, in years."""
    rows = {}
    for population in POPULATIONS:
        theirs = published(f"hmd/{population}/E0per.txt").set_index("Year")
        for sex, column in SEXES.items():
            gap = gaps(series(hmd_figures(population), "e0", sex), theirs[column])
            since, before = gap.loc[1950:], gap.loc[:1949]
            table = published(f"hmd/{population}/{sex.lower()}ltper_1x1.txt").query("Age == 1").set_index("Year")
            at_one = gaps(series(hmd_figures(population), "e1", sex), table["ex"]).loc[:1949]
            figures = since.mean(), since.max(), before.mean(), before.max(), at_one.max()
            rows[f"{population} {sex}"] = len(gap), *figures
    columns = "mean from 1950", "largest from 1950", "mean before", "largest before", "the same for e1"
    return _table(rows, "years", *columns)


def _relative_gaps(population, sex, column):
    """(year, age) at ages 40-79, where HMD's probability is not 0."""
    theirs = published(f"hmd/{population}/{sex.lower()}ltper_1x1.txt").pivot(index="Year", columns="Age", values="qx")
    ours = by_age(hmd_figures(population)["life_tables"], column, sex=sex)
    return 100 * (ours / theirs.where(theirs > 0) - 1).abs().loc[:, 40:79]


def probabilities():
    """Largest gap to HMD's qx at ages 40-79, in per cent."""
    rows = {}
    for population in POPULATIONS:
        for sex in SEXES:
            refined, crude = (_relative_gaps(population, sex, column) for column in ("qx", "qx_crude"))
            parts = refined.loc[1950:], crude.loc[1950:], refined.loc[:1949]
            rows[f"{population} {sex}"] = [part.max().max() for part in parts]
    return _table(rows, "qx from 1950", "qx_crude from 1950", "qx before")


def war_cohorts():
    """Largest gap to HMD's qx for French women at ages 40-79, by the year in which the age is reached, in per cent."""
    columns = {column: _relative_gaps("FRATNP", "F", column).stack() for column in ("qx", "qx_crude")}
    cells = pd.DataFrame(columns).dropna()
    return cells.groupby([year - age for year, age in cells.index]).max().loc[1914:1921]


def fertility():
    """tfr against the sum of HFD's births over its exposures."""
    rows = {}
    for population in ("SWE", "FRATNP"):
        births = published(f"hfd/{population}/{population}birthsRR.txt", "").set_index(["Year", "Age"])["Total"]
        exposure = published(f"hfd/{population}/{population}exposRR.txt").set_index(["Year", "Age"])["Exposure"]
        theirs = (births / exposure).groupby("Year").sum(min_count=1)
        gap = gaps(series(hmd_figures(population), "tfr", "F"), theirs)
        rows[population] = len(gap), gap.loc[1950:].mean(), gap.loc[1950:2016].mean(), gap.max(), gap.idxmax()
    return _table(rows, "years", "mean from 1950", "mean 1950-2016", "largest", "in")


def orders_and_cohorts():
    """Gaps to HFD's and HMD's results by birth order and by cohort."""
    usa = hmd_figures("USA")
    by_order = published("hfd-2014/tfrRRbo.txt").query("Code == 'USA'").set_index("Year")
    found = {
        f"USA tfr_order_{order}": gaps(series(usa, f"tfr_order_{order}", "F"), by_order[column])
        for order, column in enumerate(["TFR1", "TFR2", "TFR3", "TFR4", "TFR5p"], 1)
    }
    adjusted = published("hfd-2014/adjtfrRR.txt").query("Code == 'USA'").set_index("Year")["adjTFR"]
    found["USA tfr_tempo_adjusted"] = gaps(series(usa, "tfr_tempo_adjusted", "F"), adjusted)
    completed = published("hfd/SWE/SWEtfrVH.txt").set_index("Cohort")["CCF"]
    ours = series(hmd_figures("SWE"), "completed_fertility", "F", "cohort_indicators")
    found["SWE completed_fertility"] = gaps(ours, completed)
    for population in ("SWE", "FIN"):
        theirs = published(f"hmd/{population}/E0coh.txt").set_index("Year").loc[:1919]
        for sex, column in SEXES.items():
            ours = series(hmd_figures(population), "e0", sex, "cohort_indicators")
            found[f"{population} cohort e0 {sex}"] = gaps(ours, theirs[column])
    return _table(
        {name: (len(gap), gap.mean(), gap.max()) for name, gap in found.items()}, "figures", "mean", "largest"
    )


def swiss_divorce():
    """Switzerland's total divorce rate, per 100 marriages."""
    divorces = DATA / "offices/CHE_divorces_by_duration_px-x-0102020203_110.px"
    marriages = DATA / "formats/eurostat/demo_nind_marriages_1_Data_2017.csv"
    country = corrected(divorces, marriages, country="CH", options=ReadOptions({"country": "CH"}))
    ours = 100 * series(derive(country, Methods()).figures, "total_divorce_rate", "T")
    cube = Document(divorces.name, divorces.read_bytes(), ReadOptions()).cubes[0].frame()
    official = cube[cube.iloc[:, 1] == "Zusammengefasste Scheidungsziffer"]
    official = pd.Series(official["value"].to_numpy(), official["Jahr"].astype(int))
    return pd.DataFrame({"ours": ours, "official": official, "gap": (ours - official).abs()}).loc[2005:2015]


def completion(step=1):
    """Errors in completed fertility, for cohorts 1-15% estimated, with HFD's series cut at every earlier year."""
    errors = {method: [] for method in COMPLETIONS}
    for _, table in published("hfd-2014/asfrVV.txt").groupby("Code"):
        rates = table.pivot(index="Year", columns="ARDY", values="ASFR")
        first, first_age = rates.index[0], rates.columns[0]
        rates = rates.reindex(range(first, rates.index[-1] + 1)).to_numpy()
        final = complete_cohorts(rates, first, first_age, "freeze")
        truth = np.where(final.cohorts + table["ARDY"].max() < first + len(rates), final.intensity, np.nan)
        for years in range(20, len(rates), step):
            results = {method: complete_cohorts(rates[:years], first, first_age, method) for method in COMPLETIONS}
            share = results["freeze"].share_estimated  # the same cohorts for every method
            for method, result in results.items():
                errors[method].extend((result.intensity - truth[: len(share)])[(share >= 0.01) & (share <= 0.15)])
    found = {method: pd.Series(values).dropna() for method, values in errors.items()}
    rows = {
        method: (len(error), error.abs().mean(), error.abs().max(), error.mean()) for method, error in found.items()
    }
    return _table(rows, "estimates", "mean error", "largest", "bias")


def _cell(value):
    if np.isnan(value):
        return ""
    return str(value) if isinstance(value, int) else np.format_float_positional(value, 3, fractional=False, trim="-")


def show(title, table):
    print(f"\n{title}\n\n| | {' | '.join(table.columns)} |\n|---|{'---:|' * len(table.columns)}")
    for name, *values in table.itertuples():
        print(f"| {name} | {' | '.join(map(_cell, values))} |")


def show_simulated():
    derived, exact = simulated.in_every_shape(range(12), 3_000_000)
    errors = {
        f"{measure} by {shape}": 100 * simulated.uneven_cohort_errors(derived[shape], exact, measure)
        for measure in exact
        for shape in derived
    }
    show("Largest error along a cohort, in per cent.", pd.DataFrame(errors).T)
    rows = {}
    for key in (("e0", "F"), ("e0", "M"), ("e0", "T"), ("tfr", "F")):
        gap = simulated.shape_gaps(derived, *key).abs()
        rows[" ".join(key)] = gap["square"].max(), gap["parallelogram"].mean(), gap["parallelogram"].max()
    columns = "squares, largest", "parallelograms, mean", "parallelograms, largest"
    show("Gap in a year to the result from triangles.", _table(rows, *columns))
    show("Indicators against the truth.", simulated.coverage(range(20)))


if __name__ == "__main__":
    if "--simulated" in sys.argv:
        show_simulated()
    elif not DATA.is_dir():
        sys.exit("The publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/ and reference/.")
    else:
        comparisons = finland, life_expectancy, probabilities, war_cohorts, fertility, orders_and_cohorts
        for comparison in (*comparisons, swiss_divorce, completion):
            show(comparison.__doc__, comparison())
