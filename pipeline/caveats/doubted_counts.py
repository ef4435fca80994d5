"""The doubts on each year's corrected counts, from the tables in their lineage."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from lexisdb.pipeline.caveats.doubts import Doubt
from lexisdb.pipeline.submitted.cells import SEXES


class DoubtedUse(NamedTuple):
    """The use of a doubted table for one year's counts."""

    name: str
    role: str  # as in the lineage
    table_sex: str
    direct: bool  # the table gives these counts. Otherwise it only helps to estimate them


class DoubtedCounts:
    """One country's doubts by measure, sex and year. A year's population includes the pyramid that closes it."""

    def __init__(self, doubts: Iterable[Doubt], heads: pd.DataFrame, lineage: pd.DataFrame) -> None:
        self._uses: dict[tuple[str, str, int], set[DoubtedUse]] = defaultdict(set)
        names: dict[int, set[str]] = defaultdict(set)
        for finding, table_ids in doubts:
            for table_id in table_ids:
                names[table_id].add(finding.check_name)
            if not table_ids and finding.measure:
                self._add_years(finding.check_name, finding.measure, finding.sex, finding.years)
        self._known: set[tuple[str, str, int]] = set()
        self._own_roles: dict[tuple[str, str, int], set[str]] = defaultdict(set)  # of the tables of that very place
        if len(lineage) and (names or self._uses):
            self._known = set(zip(*(lineage[name].tolist() for name in ("measure", "sex", "year")), strict=True))
            of_table = heads[["year", "measure", "sex"]].add_prefix("table_")
            used = lineage[["year", "measure", "sex", "table_id", "role"]].join(of_table, on="table_id")
            own = used[(used["table_year"] == used["year"]) & (used["role"] != "months")]
            for measure, sex, year, role in own[["table_measure", "table_sex", "year", "role"]].itertuples(False, None):
                self._own_roles[measure, sex, year].add(role)
            self._add_tables(names, used[used["table_id"].isin(list(names))])
            self._add_imputed_events(used[(used["role"] == "neighbour") & (used["measure"] != "population")])
        self._first_year = min((year for _, _, year in self._known), default=0)

    def __bool__(self) -> bool:
        return bool(self._uses)

    def _add_years(self, name: str, measure: str, sex: str | None, years: range) -> None:
        for each in {sex, "T"} if sex else SEXES:
            for year in years:
                self._uses[measure, each, year].add(DoubtedUse(name, "shape", sex or each, direct=True))
                if measure == "population":
                    self._uses[measure, each, year - 1].add(DoubtedUse(name, "closing", sex or each, direct=True))

    def _add_tables(self, names: dict[int, set[str]], used: pd.DataFrame) -> None:
        for year, measure, sex, table_id, role, table_year, table_measure, table_sex in used.itertuples(False, None):
            direct = role != "neighbour" and abs(table_year - year) <= 1
            direct &= measure != "population" or table_measure == measure
            self._uses[measure, sex, year].update(DoubtedUse(name, role, table_sex, direct) for name in names[table_id])

    def _add_imputed_events(self, used: pd.DataFrame) -> None:
        """They are other years' rates times the people at risk. Imputed births also go with the infant deaths."""
        imputed = used[["year", "measure", "sex", "table_year"]].drop_duplicates()
        for year, measure, sex, source in imputed.itertuples(False, None):
            at_risk = "F" if measure == "births" else sex
            pyramids = (use for one in (year, source) for use in self._uses.get(("population", at_risk, one), ()))
            if uses := {use._replace(role="neighbour", direct=False) for use in pyramids if use.direct}:
                self._uses[measure, sex, year] |= uses
            for use in self._uses.get((measure, sex, year), ()) if measure == "births" else ():
                for each in SEXES if use.role == "neighbour" else ():
                    self._uses["deaths", each, year].add(use._replace(role="births", direct=True))

    def has_tables(self, measure: str, sex: str, year: int) -> bool:
        return (measure, sex, year) in self._known

    def is_filled_from_others(self, measure: str, sex: str, year: int, *, by_age: bool) -> bool:
        """Whether a sex has no table of its own, or none `by_age`, so that it follows from the two others."""

        def roles(sex: str, year: int) -> set[str]:
            return self._own_roles.get((measure, sex, year), set())

        years = (year, year + 1) if measure == "population" else (year,)
        return any(
            roles("T", each) and not ("shape" in roles(sex, each) if by_age else roles(sex, each)) for each in years
        )

    def uses(self, measure: str, sex: str, year: int) -> Iterator[DoubtedUse]:
        """Counts without a lineage come from those of the other sexes, or else are carried on from an earlier year."""
        yield from self._uses.get((measure, sex, year), ())
        for source in range(year, self._first_year - 1, -1) if self._known else ():
            sexes = [sex] if self.has_tables(measure, sex, source) else SEXES
            if places := [(measure, each, source) for each in sexes if self.has_tables(measure, each, source)]:
                for place in places:
                    for use in self._uses.get(place, ()):
                        yield use if source == year else use._replace(direct=False)
                return
