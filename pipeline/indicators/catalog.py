"""Every indicator. To add one, add its `Indicator` to the list of its family."""

from typing import Final

import pandas as pd

from lexisdb.pipeline.indicators import divorce, fertility, marriage, mortality, parity, population

FAMILIES: Final = {
    "Population and crude rates": population.INDICATORS,
    "Mortality": mortality.INDICATORS,
    "Fertility": fertility.INDICATORS,
    "Birth order": parity.INDICATORS,
    "First marriage": marriage.INDICATORS,
    "Divorce": divorce.INDICATORS,
}
INDICATORS: Final = {each.indicator: each for family in FAMILIES.values() for each in family}


def catalog() -> pd.DataFrame:
    """The view `indicator_catalog`."""
    rows = [(each.indicator, each.name, each.unit.name, each.definition, each.method) for each in INDICATORS.values()]
    return pd.DataFrame(rows, columns=["indicator", "name", "unit", "definition", "method"], dtype="category")
