"""The publishers' counts put through lexisdb, and their own results to compare with."""

from functools import cache

import numpy as np
import pandas as pd

from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.building import tables_from
from tests.shared import DATA


def corrected(*sources, country=None, options=None):
    tables = tables_from(*sources, country=country, options=options)
    return correct(country or tables.heads["country"].mode()[0], tables, Methods())


@cache
def hmd_figures(population):
    folders = [folder for name in ("hmd", "hfd") if (folder := DATA / name / population).is_dir()]
    return derive(corrected(*folders), Methods()).figures


def series(figures, indicator, sex, view="indicators"):
    """One indicator by year or by cohort."""
    frame = figures[view]
    chosen = frame[(frame["indicator"] == indicator) & (frame["sex"] == sex)]
    return chosen.set_index(frame.columns[0])["value"]


@cache
def published(path, folder="published"):
    """A text file of HMD or HFD, with open ages and cohorts as plain numbers."""
    table = pd.read_csv(DATA / folder / path, sep=r"\s+", skiprows=2, na_values=".")
    for name in table.columns.intersection(["Age", "ARDY", "Cohort", "Year"]):
        if table[name].dtype.kind not in "if":
            table[name] = pd.to_numeric(table[name].str.rstrip("+-"))
    return table


def gaps(ours, theirs):
    """The absolute differences where both have a figure."""
    return (ours - theirs).dropna().abs()


def by_age(frame, column, **chosen):
    """(year, age) of one column of a view."""
    mask = np.ones(len(frame), bool)
    for name, value in chosen.items():
        mask &= frame[name].isna() if value is None else frame[name] == value
    return frame[mask].pivot(index="year", columns="age", values=column)
