"""The pyramids of an HMD input file: censuses, changes of territory, and territories that are listed by their parts."""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import year_ranges

DATE: Final = ["year", "month", "day"]
# Two successive pyramids are of one territory if their sizes differ by less than this factor. By judgement.
_SAME_TERRITORY: Final = 1.5
# Years for which a part's first pyramid also stands for earlier dates. By judgement: half the time between censuses.
_REACH: Final = 5


def with_basis(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Set `basis`. Where `Area` changes, the first pyramid of the new area is on a new territory.

    If both areas have a pyramid at the end of a year, the old one is dated 31 December and the new one 1 January.
    """
    kind = lines["type"] if "type" in lines else pd.Series("", lines.index)
    if (unusual := ~kind.isin(["C", "O", "R", "E", "", "."])).any():
        message = f"from line {unusual.idxmax()}, counts of Type {kind[unusual].iloc[0]} are read by completed age."
        findings.append(Finding("population_type", "warning", message))
    lines = lines.assign(basis=np.where(kind == "C", "census", ""))
    if "area" not in lines or lines["area"].nunique() == 1:
        return lines
    previous = None
    for _, pyramid in lines.groupby(_dates(lines)):
        sizes = _counts(pyramid).groupby(pyramid["area"], sort=False).sum()
        # A much smaller area is a part of the territory, or the code of a few lines.
        areas = sizes.index[sizes * _SAME_TERRITORY >= sizes.max()].tolist()
        previous = previous or areas[0]
        if (area := next((one for one in areas if one != previous), None)) is None:
            continue
        new = pyramid.index[(pyramid["area"] != previous) | (previous not in areas)]
        year, month, day = map(int, pyramid[DATE].iloc[0])
        if previous in areas and (month, day) == (1, 1):
            lines.loc[pyramid.index.difference(new), DATE] = [str(year - 1), "12", "31"]
        elif previous in areas and (month, day) == (12, 31):
            lines.loc[new, DATE] = [str(year + 1), "1", "1"]
        lines.loc[new, "basis"], previous = "new_territory", area
    return lines


def _counts(lines: pd.DataFrame) -> "pd.Series[float]":
    return lines["value"].mask(lines["age"] == "total", 0)


def _dates(lines: pd.DataFrame) -> "pd.Series[float]":
    """In decimal years, with 31 December just before 1 January. NaN for a date that is not understood."""
    numbers = lines[DATE].apply(lambda labels: pd.to_numeric(labels.where(labels.str.fullmatch("[0-9]{1,4}"))))
    known = numbers[numbers["month"].between(1, 12)].dropna().astype(int)
    distinct = known.drop_duplicates()
    dates = [decimal_date(*date) - 1e-6 * date[1] for date in distinct.itertuples(index=False)]
    merged: pd.DataFrame = known.merge(distinct.assign(date=np.array(dates, float)), how="left")
    return merged["date"].set_axis(known.index).reindex(lines.index)


def with_parts_on_common_dates(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Where the parts of a territory have pyramids of different dates, move the smaller parts to the largest's dates.

    Each of their counts is interpolated linearly in time, and flagged as estimated. Without this, the sum for a date
    would lack some parts.
    """
    if not lines[lines["age"] == "0"].duplicated([*DATE, "sex"]).any():
        return lines
    lines = lines.assign(date=_dates(lines), flags="")
    result = pd.concat([_on_common_dates(own) for _, own in lines.groupby("sex", sort=False)], ignore_index=True)
    if (estimated := result["flags"] == "e").any():
        message = (
            "the file lists parts of the territory, whose pyramids have different dates. In "
            f"{year_ranges(result.loc[estimated, 'year'].astype(int))}, the smaller parts are interpolated to the "
            "dates of the largest. Pyramids from before all parts are known are left out."
        )
        findings.append(Finding("parts_interpolated", "notice", message))
    return result.drop(columns="date")


def _on_common_dates(lines: pd.DataFrame) -> pd.DataFrame:
    part = _number_parts(lines)
    dates = {number: np.unique(own) for number, own in lines["date"].groupby(part)}
    if len(dates) < 2:
        return lines
    main = max(dates, key=lambda number: _counts(lines)[part == number].sum() / len(dates[number]))
    # A part belongs to the territory throughout if it has dates of its own, and is still listed at the end.
    separate = [
        number
        for number, own in dates.items()
        if not np.isin(own, dates[main]).all() and own[0] < dates[main][-1] <= own[-1]
    ]
    if not separate:
        return lines
    first = max(dates[number][0] for number in separate) - _REACH
    pieces = [lines[part.isna()]]
    for date, own in lines[part.notna() & ~part.isin(separate) & (lines["date"] >= first)].groupby("date"):
        moved = [_interpolated(lines[part == number], float(str(date))) for number in separate]
        pieces.append(_common_ages(own, pd.concat(moved).assign(**own[[*DATE, "basis"]].iloc[0])))
    return pd.concat(pieces)


def _number_parts(lines: pd.DataFrame) -> "pd.Series[float]":
    """Each line's part. A pyramid is the lines of one date and source, and continues the series nearest in size."""
    source = lines.groupby(["date", *(name for name in ("area", "refcode") if name in lines)]).ngroup()
    whole = source.where(source.isin(source[lines["age"] == "0"])).groupby(lines["date"]).ffill()
    pyramid = whole.groupby(lines["date"]).bfill()
    latest: list[float] = []
    parts = {}
    for number, size in _counts(lines).groupby(pyramid).sum().clip(lower=1).map(np.log).items():
        distances = np.abs(np.array([*latest, size + np.log(_SAME_TERRITORY)]) - size)
        parts[number] = nearest = int(distances.argmin())
        latest[nearest : nearest + 1] = [size]
    return pyramid.map(parts)


def _interpolated(lines: pd.DataFrame, date: float) -> pd.DataFrame:
    """The lines of the two pyramids around `date`, each times its weight. Their sum is the interpolated pyramid."""
    dates = np.unique(lines["date"])
    position = float(np.interp(date, dates, np.arange(len(dates))))
    weight = lines["date"].map(dict(zip(dates, 1 - np.abs(np.arange(len(dates)) - position), strict=True)))
    lines = lines.assign(value=lines["value"] * weight, flags=np.where(lines["date"] == date, "", "e"))
    return lines[weight > 0]


def _common_ages(main: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """The lines of all parts, up to the age where the largest part ends if it has no open group."""
    lines = pd.concat([main, others], ignore_index=True)
    if (main["ageinterval"] == "+").any():
        return lines
    start = pd.to_numeric(lines["age"], errors="coerce")
    end = start + pd.to_numeric(lines["ageinterval"], errors="coerce").fillna(np.inf)
    limit = start[end > end[: len(main)].max()].min()
    return lines[start.notna() & (end <= limit)] if pd.notna(limit) else lines
