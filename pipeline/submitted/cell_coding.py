"""Code standard labels as the integer columns of `Tables.cells`, with each cell's Lexis shape."""

from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.cells import ALL, INVALID, MARITAL_STATUSES, OPEN, TOTAL, UNKNOWN, Shape
from lexisdb.pipeline.submitted.flags import stated_bounds

Codes = npt.NDArray[np.int16]


def label_bounds(column: pd.Series) -> tuple[Codes, Codes]:
    """The start and end of each label of a categorical column."""
    parsed = np.full((len(column.cat.categories), 2), INVALID, np.int16)
    for index, label in enumerate(column.cat.categories):
        try:
            parsed[index] = labels.parse_interval(label)
        except ValueError:
            continue
    codes = column.cat.codes.to_numpy()
    return parsed[codes, 0], parsed[codes, 1]


def has_label(column: pd.Series, word: str) -> npt.NDArray[np.bool_]:
    return np.asarray(column == word)


def population_dates(rows: pd.DataFrame, is_population: npt.NDArray[np.bool_]) -> tuple[Codes, Codes]:
    """The month and day of each population count (1 January by default, 1 July for a mean); 0 for events."""
    month, day = label_bounds(rows["month"])[0], label_bounds(rows["day"])[0]
    mean = has_label(rows["basis"], "mean")
    month = np.where(mean, 7, np.where(month == ALL, 1, month))
    day = np.where(mean | (day == ALL), 1, day)
    return (month * is_population).astype(np.int16), (day * is_population).astype(np.int16)


def code_cells(
    rows: pd.DataFrame, year: npt.NDArray[Any], date: tuple[npt.NDArray[Any], npt.NDArray[Any]]
) -> pd.DataFrame:
    """The columns of `Tables.cells` but table_id, from standard rows and each row's year and reference date.

    `placed` is false where the age, the cohort and the year or date contradict each other.
    """
    age, age_end = label_bounds(rows["age"])
    duration, duration_end = label_bounds(rows["duration"])
    by_duration = duration != ALL
    is_population = date[0] != 0
    start, end, shape, placed = _lexis_position(
        np.where(by_duration, duration, age),
        np.where(by_duration, duration_end, age_end),
        has_label(rows["age_type"], "reached"),
        label_bounds(rows["cohort"]),
        year,
    )
    if is_population.any():
        start, end, placed = _as_completed_age(start, end, shape, placed, date)
        shape = np.where(is_population, Shape.SQUARE, shape)
    order, order_end = label_bounds(rows["birth_order"])
    statuses = {"": ALL, "unknown": UNKNOWN, "total": TOTAL} | {word: i for i, word in enumerate(MARITAL_STATUSES)}
    status_codes = np.array([statuses.get(word, INVALID) for word in rows["marital_status"].cat.categories], np.int16)
    numbers = {
        "start": start,
        "end": end,
        "shape": shape,
        "age": age,
        "age_end": age_end,
        "order": order,
        "order_end": order_end,
        "marital_status": status_codes[rows["marital_status"].cat.codes.to_numpy()],
        "birth_month": label_bounds(rows["birth_month"])[0],
        "month": np.where(is_population, ALL, label_bounds(rows["month"])[0]),
        "day": np.where(is_population, ALL, label_bounds(rows["day"])[0]),
    }
    coded = {name: values.astype(np.int16, copy=False) for name, values in numbers.items()}
    return pd.DataFrame(
        {"value": rows["value"].to_numpy(), "bound": stated_bounds(rows["flags"]), **coded, "placed": placed},
        copy=False,
    )


def _lexis_position(
    start: Codes, end: Codes, reached: npt.NDArray[np.bool_], cohorts: tuple[Codes, Codes], year: npt.NDArray[Any]
) -> tuple[Codes, Codes, npt.NDArray[Any], npt.NDArray[np.bool_]]:
    """The start, end and `Shape` of each cell, and whether its age and cohort are consistent.

    In year t, cohort c reaches age t - c. With completed age x, the cell is the lower triangle if t - c = x, and the
    upper triangle if t - c = x + 1. A cohort without an age is a parallelogram.
    """
    first, last = cohorts[0], cohorts[1] - 1
    has_cohort = first >= 0
    single = has_cohort & (first == last)
    # The ages that these cohorts reach during the year.
    youngest = np.where(cohorts[1] == OPEN, 0, year - last)
    oldest_end = np.where(first == 0, OPEN, year - first + 1)

    cohort_only = ((start == ALL) | (start == TOTAL)) & has_cohort
    triangle = (start >= 0) & single & ~reached
    shape = np.where(triangle, np.where(youngest == start, Shape.LOWER, Shape.UPPER), Shape.SQUARE)
    shape = np.where(cohort_only | (reached & (start != ALL)), Shape.PARALLELOGRAM, shape)

    one_age = end == start + 1
    placed = np.select(
        [cohort_only, triangle, (start >= 0) & single, (start >= 0) & (first != ALL)],
        [
            youngest >= 0,
            (one_age | (end == OPEN)) & ((youngest == start) | (youngest == start + 1)),
            youngest == start,
            # A range of cohorts adds nothing to a group of ages, but cannot divide a single age.
            ~one_age | (first == TOTAL),
        ],
        default=~((start == UNKNOWN) & has_cohort),
    )
    cohort_unknown_or_total = (start == ALL) & ((first == UNKNOWN) | (first == TOTAL))
    return (
        np.select([cohort_only, cohort_unknown_or_total], [np.maximum(youngest, 0), first], start),
        np.select([cohort_only, cohort_unknown_or_total], [np.maximum(oldest_end, 1), first], end),
        shape,
        placed,
    )


def _as_completed_age(
    start: Codes,
    end: Codes,
    shape: npt.NDArray[Any],
    placed: npt.NDArray[np.bool_],
    date: tuple[npt.NDArray[Any], npt.NDArray[Any]],
) -> tuple[Codes, Codes, npt.NDArray[np.bool_]]:
    """Convert a population by year of birth to completed ages, which is exact only on 1 January and 31 December.

    In year t, cohort c is aged t - c - 1 on 1 January and t - c on 31 December.
    """
    month, day = date
    january, december = (month == 1) & (day == 1), (month == 12) & (day == 31)
    by_cohort = (month != 0) & (start >= 0) & (shape != Shape.SQUARE)
    younger = by_cohort & january & (shape == Shape.PARALLELOGRAM)
    consistent = (january & (shape != Shape.LOWER) & ~(younger & (end == 1))) | (december & (shape != Shape.UPPER))
    return (
        np.where(younger, np.maximum(start - 1, 0), start),
        np.where(younger & (end != OPEN), end - 1, end),
        placed & (consistent | ~by_cohort),
    )
