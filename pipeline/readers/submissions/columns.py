"""The columns of a submission, and what --set adds to them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.reading import Reading

REQUIRED: Final = ("country", "year", "measure")
# An empty cell in these columns means "all", so --set does not fill it.
BREAKDOWNS: Final = ("sex", "age", "duration", "cohort", "month", "day", "birth_order", "marital_status", "birth_month")
LABELS: Final = (*REQUIRED, *BREAKDOWNS, "age_type", "order_type", "basis", "source", "status")
_SQUEEZED: Final = {name.replace("_", ""): name for name in LABELS}
# The keys of --set that describe the file, not a column.
FILE_SETTINGS: Final = ("decimal", "encoding")


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    """`Birth order`, `birth-order` and `BirthOrder` are all birth_order."""
    squeezed = re.sub(r"[\s_-]+", "", heading.casefold())
    return _SQUEEZED.get(squeezed, squeezed)


def fill_supplied_columns(reading: Reading, supplied: Mapping[str, str]) -> None:
    """Fill the columns that the file lacks from --set. The file's labels are kept, with a warning if they differ."""
    rows = reading.rows
    for key, value in sorted(supplied.items(), key=lambda item: column_name(item[0]) != "measure"):
        column = column_name(key)
        if column in FILE_SETTINGS:
            continue
        if column not in LABELS:
            raise InputError(f"--set {key} names no column. Use one of {', '.join(LABELS + FILE_SETTINGS)}.")
        labels = rows[column].astype("str").fillna("") if column in rows else pd.Series("", rows.index)
        applies = _applies_to(column, rows, supplied)
        if not applies.any():
            message = f"--set {column}={value} is for populations, and the file has none. It is not used."
            reading.findings.append(Finding("supplied_value_unused", "warning", message))
        in_file = [label for label in labels[applies].unique() if label]
        if not in_file or column not in BREAKDOWNS:
            rows[column] = labels.mask(applies & (labels == ""), value).astype("category")
        if others := [label for label in in_file if _comparable(column, label) != _comparable(column, value)]:
            message = (
                f"--set {column}={value} does not override the file, which says {', '.join(others[:3])}"
                f"{' and more' if len(others) > 3 else ''}. To change that, edit the file or use a profile."
            )
            reading.findings.append(Finding("supplied_value_unused", "warning", message))
    if missing := [column for column in REQUIRED if column not in rows]:
        remedy = " ".join(f"--set {column}=..." for column in missing)
        raise InputError(f"the file gives no {' and no '.join(missing)}. Add the column, or supply it with {remedy}")


def _applies_to(column: str, rows: pd.DataFrame, supplied: Mapping[str, str]) -> "pd.Series[bool]":
    """The rows to which a supplied column applies.

    A supplied date is that of the populations: it must not turn the deaths of a year into those of one day.
    """
    if column not in ("month", "day", "basis", "age_type") or "measure" not in rows:
        return pd.Series(True, rows.index)
    is_population = rows["measure"].astype("str").str.lower() == "population"
    if column == "age_type":
        return ~is_population | bool(is_population.all())
    return is_population | (column == "month" and "day" not in supplied and not is_population.any())


def _comparable(column: str, label: str) -> str:
    if column == "country":
        return territories.find_code(label) or label.upper()
    if column == "day" and label in ("28", "29", "30"):  # the last day of a month or a quarter
        return "31"
    return label.casefold()[:1] if column == "sex" else label.casefold()
