"""Fit the model life tables that the corrections use: `python -m benchmarks.model_life_tables` rewrites their file."""

import numpy as np
import pandas as pd

from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES, STATIONARY
from tests.shared import DATA, ROOT

# Every constant of the corrections for incomplete tables is chosen on these. The others are kept to judge them.
TRAINING = ("AUS", "BEL", "CHL", "ESP", "FRATNP", "GBR_NIR", "HKG", "ISL", "LTU", "RUS", "SWE")
FILE = ROOT / "pipeline/corrections/graduation/model_life_tables.toml"
AGES = np.array([0, 1, *range(5, 105, 5)])
LEVELS = np.array([30, 40, 50, 58, 65, 71, 76, 81, 86])
COMPONENTS = 5
WARS = [*range(1914, 1920), *range(1936, 1946)]


def standard_rates():
    deaths, people = (np.add.reduceat(one[:105], AGES) for one in (STANDARD_DEATH_RATES * STATIONARY, STATIONARY))
    return deaths / people


def schedules(population):
    """By sex: e0 and the log ratios of the death rates to the standard, for each period of five years."""
    tables = {}
    for sex in "FM":
        path = DATA / "published/hmd-inputs" / population / f"{sex.lower()}ltper_5x1.txt.gz"
        table = pd.read_csv(path, sep=r"\s+", skiprows=2, na_values=".").dropna()
        table = table[~table["Year"].isin(WARS)].assign(Age=lambda t: t["Age"].str.extract(r"(\d+)")[0].astype(int))
        means = table.groupby([table["Year"] // 5, "Age"])[["mx", "ex"]].mean()
        tables[sex] = means["mx"].unstack()[AGES].assign(e0=means["ex"].unstack()[0])
    tables["T"] = (tables["F"] + tables["M"]) / 2
    return {sex: (t["e0"].to_numpy(), np.log(t[AGES].to_numpy() / standard_rates())) for sex, t in tables.items()}


def local_linear(levels, ratios, weights, at):
    kernel = np.sqrt(weights * np.exp(-(((levels - at) / (3 + (86 - at) / 14)) ** 2) / 2))[:, None]
    design = np.column_stack([np.ones(len(levels)), levels - at])
    return np.linalg.lstsq(design * kernel, ratios * kernel)[0][0]


def rows(matrix):
    return "[\n" + "".join(f"    [{', '.join(f'{value:.3f}' for value in row)}],\n" for row in matrix) + "]\n"


def main():
    found = [schedules(name) for name in TRAINING if name != "ISL"]  # Iceland's rates are mostly chance
    text = (
        "# Written by `python -m benchmarks.model_life_tables`, from life tables of the Human Mortality Database.\n"
        "# Log ratios of the death rates to the standard schedule, in the groups that start at `ages`.\n"
        f"ages = {AGES.tolist()}\n"
        f"# Life expectancy at birth: one row for each in F, M and T.\nlevels = {LEVELS.tolist()}\n"
    )
    residuals = []
    for sex in "FMT":
        levels, ratios = (np.concatenate(part) for part in zip(*(one[sex] for one in found), strict=True))
        weights = np.concatenate([np.full(len(one[sex][0]), len(one[sex][0]) ** -0.5) for one in found])
        model = np.array([local_linear(levels, ratios, weights, at) for at in LEVELS])
        text += f"{sex} = {rows(model)}"
        fitted = np.column_stack([np.interp(levels, LEVELS, column) for column in model.T])
        residuals += [(ratios - fitted) * np.sqrt(weights / weights.sum() / 2)[:, None]] * (sex != "T")
    _, sizes, components = np.linalg.svd(np.concatenate(residuals), full_matrices=False)
    text += "# The principal components of the departures from those rows, each one standard deviation in size.\n"
    FILE.write_text(f"{text}components = {rows(sizes[:COMPONENTS, None] * components[:COMPONENTS])}")
    print("Standard deviation left at each age:", np.sqrt((sizes[COMPONENTS:] ** 2).sum() / len(AGES)).round(3))


if __name__ == "__main__":
    main()
