"""The submitted tables to which a doubt about a computed figure is attached."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.model import Country
from lexisdb.validations.plausibility.panels.panel import NO_TABLE


@dataclass(frozen=True)
class UsedTables:
    """The tables behind one measure and sex. Arrays have a row for each of the country's years."""

    measure: str
    sex: str
    years: Ints  # those of the tables
    table_ids: Ints  # NO_TABLE in a year that was imputed from other years
    partners: Ints  # the male table, where both sexes are a sum


class TableFinder:
    """Looks up a year's own tables in the lineage of a country."""

    def __init__(self, country: Country, heads: pd.DataFrame) -> None:
        self._years = country.years
        of_tables = heads[["year", "measure", "sex", "breakdown"]]
        used = country.lineage.merge(
            of_tables, how="left", left_on="table_id", right_index=True, suffixes=("", "_of_table")
        )
        used = used[used["measure"].astype("str") == used["measure_of_table"].astype("str")]
        used = used[used["role"].isin(["shape", "level", "total", "closing"])]
        # By measure, sex and year. The table that gives the age distribution sorts first.
        self._uses: dict[tuple[str, str, int], list[tuple[bool, str, str, int, int]]] = defaultdict(list)
        for year, measure, sex, table_id, role, table_year, _, table_sex, breakdown in used.itertuples(index=False):
            own = table_year - year in (0, 1) and role == "closing" if measure == "population" else table_year == year
            if own:
                secondary = breakdown == "total" or role == "level"
                self._uses[measure, sex, year].append((secondary, table_sex, breakdown, table_year, table_id))

    def find(self, measure: str, sex: str) -> UsedTables:
        """Each year's table of events. For the population it is the table that closes the year."""
        years, table_ids, partners = self._years.copy(), *np.full((2, len(self._years)), NO_TABLE)
        for row, year in enumerate(self._years.tolist()):
            if uses := sorted(self._uses.get((measure, sex, year), [])):
                _, table_sex, _, years[row], table_ids[row] = next((use for use in uses if use[1] == sex), uses[0])
                if (sex, table_sex) == ("T", "F"):
                    partners[row] = next((use[4] for use in uses if use[1] == "M"), NO_TABLE)
        return UsedTables(measure, sex, years, table_ids, partners)
