"""Ages within the first year of life, in hours, days, weeks or months. Together they are age 0."""

import re
from collections.abc import Collection
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

_DAYS: Final = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365 / 12, "year": 365.0}
_UNIT: Final = f"({'|'.join(_DAYS)})s?"
_SPAN: Final = re.compile(rf"(?:(\d{{1,3}})(?:{_UNIT})?(?:-|to))?(<|under|lessthan)?(\d{{1,3}}){_UNIT}")
# Offices end the first month after 28 to 31 days.
_SHORT_MONTH_DAYS: Final = 3.0


class InfantAge(NamedTuple):
    """In days. The last unit of `1-12 months` may be included or not, so the end is known only within limits."""

    start: float
    least_end: float
    most_end: float
    in_months: bool


def parse_infant_age(label: str) -> InfantAge | None:
    """From a label such as `0-27 days`, `<1 month` or `28 days-11 months`; None for an age in years."""
    match = _SPAN.fullmatch(label.lower().replace(" ", ""))
    if not match:
        return None
    first, first_unit, below, last, unit = match.groups()
    if (first_unit or unit) == "year":
        return None
    start = int(first) * _DAYS[first_unit or unit] if first else 0.0 if below else int(last) * _DAYS[unit]
    end = int(last) * _DAYS[unit]
    most = end if below else end + _DAYS[unit]
    age = InfantAge(start, end if first or below else most, most, "month" in (first_unit, unit))
    return age if start < age.most_end and age.least_end <= _DAYS["year"] + 1 else None


def cover_of_first_year(labels: Collection[str]) -> list[str] | None:
    """The fewest of these labels that follow each other from birth to the first birthday; None if none do."""
    ages = {label: age for label in labels if (age := parse_infant_age(label))}
    chains: dict[str, list[str]] = {}
    for label, age in sorted(ages.items(), key=lambda item: item[1]):
        before = [chain for last, chain in chains.items() if _follows(ages[last], age)]
        if before or age.start == 0:
            chains[label] = [*min(before, key=len, default=[]), label]
    whole = [chain for last, chain in chains.items() if ages[last].most_end >= _DAYS["year"] - 1]
    return min(whole, key=len, default=None)


def _follows(before: InfantAge, age: InfantAge) -> bool:
    slack = _SHORT_MONTH_DAYS if before.in_months != age.in_months else 1e-9
    return before.start < age.start and before.least_end - slack <= age.start <= before.most_end + slack


def with_infants_summed(rows: pd.DataFrame, series: list[str]) -> pd.DataFrame:
    """One row of age 0 for the parts of the first year in each series. It is hidden if a part is.

    The parts are left out where the series has age 0 too, and left as they are where they do not cover the year.
    """
    parts = [label for label in rows["age"].dropna().unique() if parse_infant_age(str(label))]
    if not parts:
        return rows
    age, value = rows["age"].to_numpy(object).copy(), rows["value"].to_numpy(float).copy()
    is_part = rows["age"].isin(parts).to_numpy()
    is_year = rows["age"].astype("str").str.fullmatch(r"(?i)(?:0|(?:<|under) ?1)(?: years?)?").to_numpy(bool)
    valid = (rows["bad_value"] == "").to_numpy() if "bad_value" in rows else np.ones(len(rows), bool)
    kept, summed = np.ones(len(rows), bool), np.zeros(len(rows), bool)
    infants = np.flatnonzero(is_part | is_year)
    for members in rows.iloc[infants].groupby(series, sort=False, observed=True, dropna=False).indices.values():
        own, whole = (infants[members][which[infants[members]]] for which in (is_part, is_year))
        if not valid[own].all() or len(set(age[own])) < len(own):
            continue
        cover = cover_of_first_year(age[own[~np.isnan(value[own])]].tolist())
        if len(whole) and not (cover and np.isnan(value[whole]).all()):
            kept[own] = False
        elif cover := cover or cover_of_first_year(age[own].tolist()):
            value[own[0]] = value[own[np.isin(age[own], cover)]].sum()
            age[own[0]], summed[own[0]], kept[own[1:]], kept[whole] = "0", True, False, False
    rows = rows.assign(age=pd.array(age, dtype="str"), value=value)
    if "sign" in rows:  # the bound of a part is not that of the sum
        rows["sign"] = rows["sign"].astype("str").mask(summed, "")
    return rows[kept]
