"""The population aged 80 and over, rebuilt from deaths: against HMD's, and against registers with planted faults.

python -m benchmarks.old_ages            # the tables of docs/accuracy.md
python -m benchmarks.old_ages HKG SWE    # some populations
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.hiding import Real, age_rows, corrected, misplaced, rows_of, with_errors
from benchmarks.hmd_inputs import INPUTS, NEAR, OLD_AGE, RECENT, TRAINING, _life_expectancies, _misplaced_old, load
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import AGES, CorrectionErrors

SETTINGS = ("never", "contradicted", "always")
# Their own counts by single age are taken as the truth. The first two are among the training populations.
REGISTERS = ("BEL", "SWE", "AUT", "FIN")
YEARS = np.arange(1990, 2018)
DATES = np.append(YEARS, YEARS[-1] + 1)
AGE = np.arange(AGES)


def against_hmd(population, tables):
    """A row for each setting, sex and year from 1950; and the counts that were not rebuilt."""
    countries, rows = {}, {}
    for setting in SETTINGS:
        methods = Methods(old_population=setting)
        country = countries[setting] = correct(tables.heads["country"].iat[0], tables, methods)
        country.errors = CorrectionErrors()  # not needed here, and slow to propagate
        found = _life_expectancies(population, derive(country, methods).figures["indicators"])
        changes = country.corrections.query("method == 'old_ages_from_deaths'")
        found = found[found["year"] >= RECENT].set_index(["sex", "year"])
        rebuilt = found.index.isin(list(zip(changes["sex"], changes["year"], strict=True)))
        rows[setting] = found.assign(misplaced=_misplaced_old(population, country), rebuilt=rebuilt)
    return pd.concat(rows, names=["setting"]), countries["never"]


def summary(rows):
    never, default, always = (rows.loc[setting] for setting in SETTINGS)
    each = dict(zip(SETTINGS, (never, default, always), strict=True))
    return (
        {"rebuilt %": 100 * default["rebuilt"].mean()}
        | {f"misplaced, {name}": one["misplaced"].median() for name, one in each.items()}
        | {"where rebuilt": default["misplaced"][default["rebuilt"]].median()}
        | {f"e0 gap, {name}": one["gap"].abs().mean() for name, one in each.items()}
        | {f"within 0.1, {name}": 100 * (one["gap"].dropna().abs() <= NEAR).mean() for name, one in each.items()}
    )


def overstate(pyramids, excess, seed=0):
    """(date, AGES) with more people from age 80 on: the share `excess` at 90, varied at random by cohort and date."""
    random = np.random.default_rng(seed)
    by_cohort = random.normal(0, 0.5, len(pyramids) + AGES)[np.arange(len(pyramids))[:, None] - AGE + AGES]
    by_date = 1 + 0.5 * np.sin(np.arange(len(pyramids))[:, None] / 5 + random.uniform(0, 2 * np.pi))
    return pyramids * np.exp(excess * np.maximum(AGE - OLD_AGE + 1, 0) / 11 * (by_date + by_cohort))


def recovered(register, sex, excess, seed):
    """A register's pyramids are overstated, and sent with its deaths by completed age: e0 and e80 against the truth."""
    truth, deaths = register.pyramids(sex, DATES), register.death_rows(sex, YEARS)
    wrong = overstate(truth, excess, seed)
    right, kept, rebuilt = (
        corrected(age_rows("population", DATES, people, sex=sex), deaths, old_population=setting)
        for people, setting in ((truth, "never"), (wrong, "never"), (wrong, "contradicted"))
    )
    (true, _), (before, _), (after, error) = (
        with_errors(country, ("e0", "e80"), sex, YEARS) for country in (right, kept, rebuilt)
    )
    people = rebuilt.population[sex].january.values[rows_of(rebuilt, YEARS), OLD_AGE:]
    e0, changed = slice(len(YEARS)), error > 0
    return {
        "misplaced, as sent": 100 * misplaced(wrong[:-1, OLD_AGE:], truth[:-1, OLD_AGE:]),
        "misplaced, rebuilt": 100 * misplaced(people, truth[:-1, OLD_AGE:]),
        "e0 gap, as sent": np.abs(before - true)[e0].mean(),
        "e0 gap, rebuilt": np.abs(after - true)[e0].mean(),
        "covered %": 100 * (np.abs(after - true) <= 1.96 * error)[changed].mean(),
    }


def recovery(register):
    cases = [("F", 0.1), ("M", 0.2), ("F", 0.3)]
    return pd.DataFrame([recovered(register, *case, seed) for seed, case in enumerate(cases)]).mean()


def main(populations, load=load):
    results = {name: against_hmd(name, load(name).tables) for name in populations}
    groups = {name: [name] for name in populations} | {
        "training": [name for name in populations if name in TRAINING],
        "held out": [name for name in populations if name not in TRAINING],
    }
    rows = {title: summary(pd.concat(results[name][0] for name in names)) for title, names in groups.items() if names}
    print(pd.DataFrame(rows).T.round(3).to_string(), "\n")
    registers = {name: recovery(Real(results[name][1])) for name in REGISTERS if name in results}
    print(pd.DataFrame(registers).T.round(3).to_string())


if __name__ == "__main__":
    if not INPUTS.is_dir():
        sys.exit("The publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/.")
    main(sys.argv[1:] or sorted(folder.name for folder in INPUTS.iterdir() if folder.is_dir()))
