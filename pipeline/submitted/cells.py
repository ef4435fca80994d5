"""Submitted tables in the form that the checks and the corrections work on."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Final

import pandas as pd

MEASURES: Final = (
    "population",
    "births",
    "deaths",
    "marriages",
    "first_marriages",
    "divorces",
    "net_migration",
    "statistical_adjustment",
)
SIGNED_MEASURES: Final = ("net_migration", "statistical_adjustment")
# Ratios, not counts: see `corrections.tables.territorial_factors`.
POPULATION_FACTOR: Final = "territorial_factor"
BIRTH_FACTOR: Final = "territorial_birth_factor"
FACTORS: Final = (POPULATION_FACTOR, BIRTH_FACTOR)
SEXES: Final = ("F", "M", "T")
MARITAL_STATUSES: Final = ("single", "married", "widowed", "divorced", "unmarried")

# Limits on the input, by judgement: beyond any real data, so that a value outside them is an error.
FIRST_YEAR: Final = 1500
LAST_YEAR: Final = 2200
OLDEST_AGE: Final = 130
MAX_CELLS: Final = 50_000_000
MAX_FILE_BYTES: Final = 2 * 1024**3

# Special codes in the integer columns of a breakdown.
ALL: Final = -1  # the table is not broken down this way
UNKNOWN: Final = -2
TOTAL: Final = -3  # the source's own total inside the breakdown
INVALID: Final = -4  # not understood; never in an accepted table
OPEN: Final = 9999  # the end of an open group


class Shape(IntEnum):
    """The part of the Lexis diagram that a cell covers at each of its ages."""

    SQUARE = 0  # age completed; also every cell of a pyramid
    LOWER = 1
    UPPER = 2
    PARALLELOGRAM = 3  # age reached: lower(age) + upper(age - 1)


@dataclass(frozen=True)
class Tables:
    """A set of tables: `heads` has a row for each table, `cells` a row for each count.

    heads, indexed by table_id
        source, country, year, measure, sex
        breakdown       "total", or its dimensions joined by "+", in this order: one of age, age_group,
                        age_reached, age_reached_group, triangle (or the same for a duration: duration,
                        duration_group, duration_reached, duration_reached_group, duration_triangle); order or
                        marital_order; marital_status; birth_month; month or day. A table by both age and
                        duration starts with "age+". The shape is that of most cells: a table may mix them.
        month, day      a population's reference date (a yearly mean is dated 1 July); 0 for events
        basis           "", "census", "new_territory" or "mean"
        provisional     bool
        partial         bool: see `completeness`
        rank            the run that admitted the table; of two tables the higher rank is the later release
        updated         the publisher's date of update in ISO form, or ""
        submission_id   the file that it came in
        flags           the distinct letters among its cells' flags, such as "be"
        accepted        bool: a reviewer accepted it in spite of warnings

    cells
        table_id, value (NaN where missing)
        bound           the most that a hidden count can be, where the file says so; else NaN
        start, end      the ages or durations start <= x < end, however they were written (a cohort alone has
                        become an age). `end` is OPEN for an open group. Both are ALL, UNKNOWN or TOTAL otherwise
        shape           a `Shape`
        age, age_end    as written. Needed only in a table by both age and duration, where start is the duration
        order, order_end    birth order, coded like start and end
        marital_status  an index into MARITAL_STATUSES, or ALL, UNKNOWN, TOTAL
        birth_month     1-12, or ALL, UNKNOWN, TOTAL
        month, day      of the events, or ALL, UNKNOWN, TOTAL

    Among the tables in force no two share a key, and no cell is there twice, except that several tables by
    month or by day may share one: their cells merge, and where two give a known count for one month or day the
    later (by rank, then table_id) wins. Only the latest one's own total counts.
    """

    heads: pd.DataFrame
    cells: pd.DataFrame
