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


def catalog_frame() -> pd.DataFrame:
    """The view `indicator_catalog`."""
    rows = [(each.indicator, each.name, each.unit.name, each.definition, each.method) for each in INDICATORS.values()]
    return pd.DataFrame(rows, columns=["indicator", "name", "unit", "definition", "method"], dtype="category")


def catalog_markdown() -> str:
    """The tables of docs/indicators.md."""
    lines = []
    for title, family in FAMILIES.items():
        lines += [
            f"## {title}",
            "",
            "| indicator | unit | sex | by | definition | method |",
            "|---|---|---|---|---|---|",
        ]
        for each in family:
            by = "year, cohort" if each.both or (each.period and each.cohort) else "cohort" if each.cohort else "year"
            cells = f"`{each.indicator}`", each.unit.name, " ".join(each.sexes), by, each.definition, each.method
            lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)
