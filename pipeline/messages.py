"""The names of tables, cells and years, as messages write them."""

from collections.abc import Iterable, Mapping
from typing import Any, Final


def year_ranges(years: Iterable[int]) -> str:
    """Years as text, with consecutive years joined: "1950-1953, 1960"."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


_SEXES: Final = {"F": ", female", "M": ", male", "T": ""}
_CELL_WORDS: Final = ("age", "duration", "cohort", "month", "day", "birth_order", "marital_status", "birth_month")


def table_name(head: Mapping[Any, Any]) -> str:
    """The name of a table from its row of `Tables.heads`, such as "FI 1966 population by age, female"."""
    by = "" if head["breakdown"] == "total" else f" by {head['breakdown'].replace('+', ' and ').replace('_', ' ')}"
    year = f"{int(head['year'])} " if head["year"] is not None and head["year"] >= 0 else ""
    measure = f"{'' if by else 'total '}{head['measure'].replace('_', ' ')}"
    return f"{head['country']} {year}{measure}{by}{_SEXES.get(head['sex'], '')}".strip()


def series_name(code: str, year: int, measure: str, sex: str) -> str:
    """The name of a year's counts, from whichever tables, such as "FI 1966 deaths, female"."""
    return f"{code} {year} {measure.replace('_', ' ')}{_SEXES[sex]}"


def cell_name(labels: Mapping[Any, Any]) -> str:
    """The name of a cell from its labels, such as "age 21, cohort 1945". Empty for an official total."""
    return ", ".join(f"{word.replace('_', ' ')} {labels[word]}" for word in _CELL_WORDS if labels[word])


def count_with_noun(number: int, noun: str) -> str:
    """A number with its noun in the singular or the plural: "1 table", "1,200 countries"."""
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"
