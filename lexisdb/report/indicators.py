"""Indicators by year, cohort and month, and what the catalog says of them."""

from collections import defaultdict
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.indicators.catalog import FAMILIES
from lexisdb.report.chart_data import QUALITY_RANK, grid, series
from lexisdb.report.snapshot import Record, Snapshot

# The counts behind an indicator besides the population, whose findings are shown beside it.
_MEASURES_OF_FAMILY: Final = {
    "Mortality": ["deaths"],
    "Fertility": ["births"],
    "Birth order": ["births"],
    "First marriage": ["first_marriages", "marriages"],
    "Divorce": ["divorces", "marriages"],
}
_BALANCE: Final = ["births", "deaths", "net_migration", "statistical_adjustment"]
_MEASURES_OF_INDICATOR: Final = {
    "crude_birth_rate": ["births"],
    "general_fertility_rate": ["births"],
    "crude_death_rate": ["deaths"],
    "crude_marriage_rate": ["marriages"],
    "crude_divorce_rate": ["divorces"],
    "natural_change": ["births", "deaths"],
    "net_migration": _BALANCE,
    "growth_rate": _BALANCE,
    "nrr": ["births", "deaths"],
    "lotka_r": ["births", "deaths"],
    "replacement_tfr": ["births", "deaths"],
    "marital_fertility": ["births", "marriages"],
}


def catalog(snapshot: Snapshot) -> dict[str, Record]:
    """The release's own catalog, family by family."""
    families = {each.indicator: family for family, members in FAMILIES.items() for each in members}
    stored = {row["indicator"]: row for row in snapshot.records("select * from indicator_catalog")}
    entries = {}
    for name in [*filter(stored.__contains__, families), *sorted(stored.keys() - families.keys())]:
        family = families.get(name, "Other")
        measures = _MEASURES_OF_INDICATOR.get(name, _MEASURES_OF_FAMILY.get(family, []))
        entries[name] = stored[name] | {"family": family, "measures": [*measures, "population"]}
    return entries


def _four_digits(values: "pd.Series[float]") -> "pd.Series[float]":
    numbers = values.astype("float64")
    scale = 10.0 ** np.clip(3 - np.floor(np.log10(numbers.where(numbers > 0, 1.0))), 0, 20)
    return pd.Series(np.round(numbers * scale) / scale)


def by_year(snapshot: Snapshot, code: str) -> list[Record]:
    frame = snapshot.frame(
        f"""select indicator, sex, year, value, std_error, {QUALITY_RANK} as quality, provisional, total_error, caveats
        from indicators where country = :code""",
        code=code,
    )
    errors = {name: _four_digits(frame[name]) for name in ("std_error", "total_error")}
    return series(frame.assign(**errors), ["indicator", "sex"])


def by_cohort(snapshot: Snapshot, code: str) -> list[Record]:
    frame = snapshot.frame(
        "select indicator, sex, cohort, value, share_estimated, caveats from cohort_indicators where country = :code",
        code=code,
    )
    return series(frame.assign(share_estimated=_four_digits(frame["share_estimated"])), ["indicator", "sex"])


def by_month(snapshot: Snapshot, code: str) -> list[Record]:
    frame = snapshot.frame(
        """select indicator, sex, year, month, value, value_smoothed, caveats
        from monthly_indicators where country = :code""",
        code=code,
    )
    return [
        {"indicator": name, "sex": sex, "caveats": dict(rows[["year", "caveats"]].dropna().to_numpy().tolist())}
        | {each: grid(rows, each, "month") for each in ("value", "value_smoothed")}
        for (name, sex), rows in frame.groupby(["indicator", "sex"])
    ]


def latest(all_series: list[Record], indicator: str, sex: str) -> Record | None:
    """The last figure of a series, with its year, quality flags and caveats."""
    for each in all_series:
        if (each["indicator"], each["sex"]) == (indicator, sex):
            flags = {name: each.get(name, [0])[-1] for name in ("quality", "provisional", "caveats")}
            return {"year": each["x"][-1], "value": each["value"][-1]} | flags
    return None


def across_countries(by_country: dict[str, list[Record]]) -> dict[str, list[Record]]:
    """The same series by indicator, each with its country."""
    by_indicator = defaultdict(list)
    for code, all_series in by_country.items():
        for each in all_series:
            by_indicator[each["indicator"]].append(each | {"country": code})
    return by_indicator
