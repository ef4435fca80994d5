"""Plant age heaping in real counts, and measure how much of it the correction removes.

python -m benchmarks.age_heaping    # the tables of docs/accuracy.md
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.hiding import age_rows, corrected, real, with_errors
from benchmarks.hmd_inputs import INPUTS, SEXES, TRAINING
from benchmarks.published import published
from lexisdb.methods.corrections import correct_age_heaping, whipple_index
from lexisdb.pipeline.model import AGES, OPEN_AGE

AGE = np.arange(AGES)
KINDS = ("even", "rising with age", "irregular")
INDICES = (150, 250)
FIRST_HEAPED_AGE = 13
# Their deaths are at hand too. The first three are among the training populations.
WITH_DEATHS = ("FRATNP", "ISL", "SWE", "FIN", "GBRTENW", "USA")
YEARS = np.arange(1955, 2016, 10)


def plant_heaping(counts, index, kind="even", seed=0):
    """`counts` (AGES,) after a share of people has rounded its age to 0 or 5, for about this Whipple's `index`.

    "irregular" heaping rises with age too, prefers 0 to 5, draws more from near ages, and varies at random by age.
    """
    nearest = 5 * ((AGE + 2) // 5)
    shares = (index - 100) / 400 * (AGE >= FIRST_HEAPED_AGE) * (1 if kind == "even" else np.minimum(AGE / 42, 2))
    if kind != "irregular":
        return _rounded(counts, shares, nearest)
    shares = shares * np.where(abs(AGE - nearest) == 1, 1.3, 0.7) * np.where(nearest % 10, 0.8, 1.2)
    counts = _rounded(counts, shares * np.random.default_rng(seed).lognormal(0, 0.25, AGES), nearest)
    return _rounded(counts, (index - 100) / 1000 * (AGE % 5 > 0) * (AGE >= FIRST_HEAPED_AGE), 10 * ((AGE + 5) // 10))


def _rounded(counts, shares, targets):
    moved = counts * np.minimum(shares, 0.9)
    return counts - moved + np.bincount(targets, moved, AGES)


def real_pyramids(population):
    """HMD's pyramids of each sex, in every fifth year from 1950."""
    table = published(f"hmd-inputs/{population}/Population.txt.gz").drop_duplicates(["Year", "Age"], keep="last")
    table = table[(table["Year"] >= 1950) & (table["Year"] % 5 == 0)]
    by_age = table.groupby(["Year", table["Age"].clip(upper=OPEN_AGE)])[list(SEXES.values())].sum(min_count=1)
    return np.vstack([by_age[column].unstack().dropna().to_numpy() for column in by_age])


def removed(truth, heaped):
    """The share of the misplaced people that the correction puts back, in per cent."""
    return 100 * (1 - np.abs(correct_age_heaping(heaped) - truth).sum() / np.abs(heaped - truth).sum())


def removal_table(populations):
    pyramids = np.vstack([real_pyramids(population) for population in populations])
    rows = {}
    for kind in KINDS:
        for index in INDICES:
            heaped = [plant_heaping(truth, index, kind, seed) for seed, truth in enumerate(pyramids)]
            shares = np.array([removed(*pair) for pair in zip(pyramids, heaped, strict=True)])
            rows[f"{kind}, {np.mean([whipple_index(one) for one in heaped]):.0f}"] = {
                "mean": shares.mean(),
                "least": shares.min(),
                "70 or more, %": 100 * (shares >= 70).mean(),
            }
    changed = sum((correct_age_heaping(truth) != truth).any() for truth in pyramids)
    return pd.DataFrame(rows).T.round(1), f"{changed} of the {len(pyramids)} true pyramids are changed"


def life_expectancy_gaps(population, sex, index, kind):
    """For e0 and e65 in YEARS, with heaping in the pyramids and the deaths: the gaps to the truth, and the error."""
    counts, dates = real(population), np.sort(np.append(YEARS, YEARS + 1))

    def figures(index, **settings):
        people, deaths = (
            [plant_heaping(one, index, kind, seed) for seed, one in enumerate(by_year, first_seed)]
            for by_year, first_seed in ((counts.pyramids(sex, dates), 0), (counts.events("deaths", sex, YEARS), 100))
        )
        rows = age_rows("population", dates, people, sex=sex), age_rows("deaths", YEARS, deaths, sex=sex)
        return with_errors(corrected(*rows, max_gap=0, **settings), ("e0", "e65"), sex, YEARS)

    (truth, _), (kept, _), (value, error) = figures(100), figures(index, heaping="keep"), figures(index)
    return pd.DataFrame({"kept": kept - truth, "corrected": value - truth, "error": error})


def life_expectancy_table(populations):
    cases = [("F", 150, "even"), ("M", 150, "irregular"), ("M", 250, "rising with age"), ("F", 250, "irregular")]
    gaps = pd.concat([life_expectancy_gaps(name, *case) for name in populations for case in cases]).abs()
    return {
        "figures": len(gaps),
        "mean gap, kept": gaps["kept"].mean(),
        "mean gap, corrected": gaps["corrected"].mean(),
        "covered %": 100 * (gaps["corrected"] <= 1.96 * gaps["error"]).mean(),
    }


if __name__ == "__main__":
    if not INPUTS.is_dir():
        sys.exit("The publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/.")
    held_out = sorted({folder.name for folder in INPUTS.iterdir()} - set(TRAINING))
    for title, names in (("training", TRAINING), ("held out", held_out)):
        print(f"Misplacement removed, in per cent: {title}", *removal_table(names), "", sep="\n")
    groups = {"training": WITH_DEATHS[:3], "held out": WITH_DEATHS[3:]}
    print(pd.DataFrame({title: life_expectancy_table(names) for title, names in groups.items()}).T.round(3))
