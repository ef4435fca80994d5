"""How many planted faults the plausibility checks find in real series, and how often they warn of untouched ones.

    python -m benchmarks.plausibility [--rounds N] [--seed N]

It needs the publishers' files (see tests/shared.py). The method and the results are in docs/checks.md.
"""

import argparse
from collections.abc import Iterator
from itertools import cycle
from typing import Any, Final

import numpy as np
import pandas as pd

from benchmarks.faults import FAULTS, Fault, FaultyTables
from lexisdb.flows.tasks.figures_with_caveats import figures_with_caveats
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.submitted.cells import Tables
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.scoring import score_country
from lexisdb.validations.plausibility.statistics.neighbouring_years import WINDOW_YEARS
from lexisdb.validations.plausibility.suite import check_plausibility
from lexisdb.validations.validator import LimitValidator
from tests.building import tables_from
from tests.shared import DATA

FIRST_YEAR: Final = 1960
LARGE: Final = 6  # standard deviations
_APART: Final = 7  # years between two faults of one round
_COLLECTIONS: Final = {"HMD and HFD": ("hmd", "hfd"), "Eurostat": ("eurostat",)}
_SIZES: Final = {"under 1m": 12_000, "1-20m": 240_000, "over 20m": np.inf}  # people, estimated from their yearly births
_MAIN_FIGURES: Final = ("e0", "infant_mortality", "tfr")
_PLACE: Final = ["country", "year", "measure"]


def only(tables: Tables, kept: "pd.Series[bool]") -> Tables:
    heads = tables.heads[kept]
    return Tables(heads, tables.cells[tables.cells["table_id"].isin(heads.index)].reset_index(drop=True))


def real_series(*folders: str) -> dict[str, Tables]:
    """By country, from the first year that can affect the checks of 1960."""
    tables = tables_from(*(DATA / folder for folder in folders))
    heads = tables.heads
    recent = heads["year"] >= FIRST_YEAR - WINDOW_YEARS
    return {code: only(tables, recent & (heads["country"] == code)) for code in sorted(heads["country"].unique())}


def scores_of(name: str, tables: Tables) -> pd.DataFrame:
    country = correct(tables.heads["country"].iat[0], tables, Methods())
    scores = score_country(tables, country, derive(country, Methods()), CheckOptions())
    return scores[scores["year"] >= FIRST_YEAR].assign(country=name)


def findings_of(scores: list[pd.DataFrame]) -> pd.DataFrame:
    """The warnings and notices, with a row for each year that they name."""
    findings = [warning.finding for warning in check_plausibility(LimitValidator(), pd.concat(scores))]
    rows = [vars(finding) | {"year": year} for finding in findings for year in finding.years]
    return pd.DataFrame(rows, columns=[*_PLACE, "check_name", "severity", "message"])


def warnings_in(findings: pd.DataFrame) -> pd.DataFrame:
    return findings[findings["severity"] == "warning"]


def false_alarms(series: dict[str, Tables]) -> tuple[pd.DataFrame, int]:
    """The warnings and notices on the series as published, and the number of country-years."""
    years = sum(own.heads["year"][own.heads["year"] >= FIRST_YEAR].nunique() for own in series.values())
    return findings_of([scores_of(code, tables) for code, tables in series.items()]), years


def new_year_alarms(series: dict[str, Tables], rng: np.random.Generator, each: int) -> tuple[int, int]:
    """How many years are warned of when each is the last of its series, and how many were tried."""
    scores = []
    for code, tables in series.items():
        year = tables.heads["year"]
        years = np.unique(year[year >= FIRST_YEAR])
        for last in rng.choice(years, min(each, len(years)), replace=False).tolist():
            own = scores_of(f"{code} {last}", only(tables, year.between(last - WINDOW_YEARS - 1, last)))
            scores.append(own[own["year"] == last])
    return warnings_in(findings_of(scores))["country"].nunique(), len(scores)


def first_load_caveats(series: dict[str, Tables], rng: np.random.Generator, each: int) -> "pd.Series[str]":
    """The caveats of the main figures of single years, each loaded with its closing pyramid and nothing else."""
    caveats = []
    for tables in series.values():
        year, pyramid = tables.heads["year"], tables.heads["measure"] == "population"
        years = np.intersect1d(year[pyramid], year[~pyramid & (year >= FIRST_YEAR)])
        for own in rng.choice(years, min(each, len(years)), replace=False).tolist():
            alone = only(tables, (year == own) | (pyramid & (year == own + 1)))
            figures = figures_with_caveats(tables.heads["country"].iat[0], alone)[0]["indicators"]
            caveats.append(figures["caveats"][(figures["year"] == own) & figures["indicator"].isin(_MAIN_FIGURES)])
    return pd.concat(caveats)


def _without_sums(tables: Tables) -> Tables:
    """A table of both sexes would reveal a fault in one."""
    heads = tables.heads
    by_sex = heads.groupby(["source", "year", "measure", "breakdown"])["sex"].transform("nunique") == 3
    return only(tables, ~by_sex | (heads["sex"] != "T"))


def _size(tables: Tables) -> str:
    heads = tables.heads
    births = heads[(heads["measure"] == "births") & (heads["year"] >= FIRST_YEAR)].groupby("year")["known"].max()
    typical = births.median() if len(births) else heads["known"].max() / 50
    return next(name for name, most in _SIZES.items() if typical < most)


def _plant(faulty: FaultyTables, faults: Iterator[Fault], warned: set[tuple[int, str]]) -> Iterator[dict[str, Any]]:
    """Faults at random places, some years apart, and never where there is a warning anyway."""
    heads = faulty.heads.copy()
    free = (heads["year"] >= FIRST_YEAR) & ~pd.MultiIndex.from_frame(heads[["year", "measure"]]).isin(warned)
    for _ in range(2 * len(FAULTS)):
        if not free.any():
            return
        fault = next(faults)
        fitting = heads[free & fault.fits(heads)]
        if fitting.empty:
            continue
        # Each kind of table is as likely as another, however many of it there are.
        share = 1 / fitting.groupby(["measure", "breakdown"])["year"].transform("size").to_numpy()
        table = int(faulty.rng.choice(fitting.index, p=share / share.sum()))
        year, measure, breakdown = heads.loc[table, ["year", "measure", "breakdown"]].tolist()
        if fault.lasting and year == heads["year"][heads["measure"] == measure].min():
            continue
        if moved := fault.plant(faulty, table):
            free &= (heads["year"] - year).abs() >= _APART
            # A later fault in a pyramid would undo the break, or be measured from the wrong counts.
            if measure == "population":
                free &= ~((heads["measure"] == measure) & (heads["year"] > year) & fault.lasting)
            yield {"fault": fault.name, "year": year, "measure": measure, "breakdown": breakdown, "moved": moved}


def detection(series: dict[str, Tables], rng: np.random.Generator, rounds: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The planted faults with the check that found each, and the new warnings at other places."""
    series = {code: _without_sums(tables) for code, tables in series.items()}
    before = false_alarms(series)[0]
    planted, scores, faults = [], [], cycle(FAULTS)
    for code, tables in series.items():
        warned = set(before[before["country"] == code][["year", "measure"]].itertuples(index=False, name=None))
        for number in range(rounds):
            faulty, name = FaultyTables(tables, rng), f"{code} {number}"
            planted += [one | {"country": name, "size": _size(tables)} for one in _plant(faulty, faults, warned)]
            own = scores_of(name, faulty.tables())
            scores.append(own[~pd.MultiIndex.from_frame(own[["year", "measure"]]).isin(warned)])
    found = pd.DataFrame(planted).merge(findings_of(scores), on=_PLACE, how="outer")
    return found[found["fault"].notna()], warnings_in(found[found["fault"].isna()])


def _share(found: "pd.Series[bool]") -> str:
    return f"{found.sum()}/{len(found)} {found.mean():.0%}" if len(found) else ""


def summary(planted: pd.DataFrame) -> pd.DataFrame:
    planted = planted.assign(found=planted["severity"] == "warning", large=planted["moved"] > LARGE)
    rows = {fault.name: planted[planted["fault"] == fault.name] for fault in FAULTS} | {"all": planted}
    return pd.DataFrame(
        {
            name: {
                **{size: _share(own["found"][own["large"] & (own["size"] == size)]) for size in _SIZES},
                "all large": _share(own["found"][own["large"]]),
                "or a notice": _share(own["severity"][own["large"]].notna()),
                "smaller": _share(own["found"][~own["large"]]),
            }
            for name, own in rows.items()
        }
    ).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=24, help="plantings of each long series; a sixth for a short one")
    parser.add_argument("--seed", type=int, default=1966)
    arguments = parser.parse_args()
    if not DATA.is_dir():
        parser.exit(2, "The publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/.\n")
    rng, planted, other_warnings = np.random.default_rng(arguments.seed), [], 0
    for (name, folders), share in zip(_COLLECTIONS.items(), (1, 6), strict=True):
        series, rounds = real_series(*folders), max(arguments.rounds // share, 1)
        alarms, years = false_alarms(series)
        warned = len(warnings_in(alarms).drop_duplicates(["country", "year"]))
        print(f"\n{name}: {warned} of {years} untouched country-years get a warning ({warned / years:.1%})")
        print("\n".join(f"  {row.severity}: {row.message}" for row in alarms.drop_duplicates("message").itertuples()))
        warned, years = new_year_alarms(series, rng, rounds)
        print(f"  As the newest year of their series: {warned} of {years} ({warned / years:.1%})")
        caveats = first_load_caveats(series, np.random.default_rng(arguments.seed), max(rounds // 2, 1))
        print(f"  Figures with a caveat, of single years loaded alone: {_share(caveats.notna())}")
        found, elsewhere = detection(series, rng, rounds)
        planted.append(found)
        other_warnings += len(elsewhere)
    faults = pd.concat(planted)
    large = faults[faults["moved"] > LARGE]
    print(f"\nFaults found. A large one moves a count by over {LARGE} Poisson standard deviations.")
    print(summary(faults).to_string())
    print(f"\nLarge faults with a warning: {(large['severity'] == 'warning').mean():.1%}")
    print(f"New warnings at another year or measure: {other_warnings}, for {len(faults)} faults")
    print("\nThe cause given for the large ones:")
    for fault, checks in large.dropna(subset="check_name").groupby("fault")["check_name"]:
        print(f"  {fault}: {', '.join(f'{check} {count}' for check, count in checks.value_counts().items())}")


if __name__ == "__main__":
    main()
