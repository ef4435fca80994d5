"""The tables, files, corrections and findings behind one figure."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Final

import pandas as pd

from lexisdb.pipeline.caveats.names import PUBLISHERS_DOUBTS
from lexisdb.pipeline.model import AGES, OPEN_DURATION

_LINEAGE: Final = "FROM lineage l JOIN submitted_tables t ON t.table_id = l.table_id"
_FILE: Final = "t.submission_id, t.file_name AS file"


def _listed(words: Iterable[object]) -> str:
    """For IN. Only for codes and numbers that lexisdb has made or checked."""
    return "(" + ", ".join(f"'{word}'" for word in words) + ")"


@dataclass(frozen=True)
class FigureLineage:
    """`query` runs a query on the release in question. `years` are the first and last that the figure covers."""

    query: Callable[[str], pd.DataFrame]
    countries: Collection[str]
    measures: Collection[str]
    sexes: Collection[str]
    years: tuple[int, int]
    estimated: bool

    def _own(self, *, by_sex: bool = True) -> str:
        """The condition on a row `l`, except for its year."""
        condition = f"l.country IN {_listed(self.countries)} AND l.measure IN {_listed(self.measures)}"
        if not by_sex or "T" in self.sexes:
            return condition
        # Births and divorces are counted for both sexes, whoever is at risk.
        return f"{condition} AND (l.sex IN {_listed(self.sexes)} OR l.measure IN ('births', 'marriages', 'divorces'))"

    def _between(self, before: int = 0) -> str:
        return f"l.year BETWEEN {self.years[0] - before} AND {self.years[1]}"

    def tables(self) -> pd.DataFrame:
        head = "t.table_id, t.country, t.year, t.measure, t.sex, t.breakdown, l.role, t.status, t.total"
        sql = f"SELECT {head}, {_FILE}, t.place {_LINEAGE} WHERE {self._own()} AND {self._between()}"
        return self.query(f"{sql} ORDER BY 2, 4, 3, 5, 1, 7").drop_duplicates("table_id")

    def _wider(self) -> Iterator[str]:
        by_age = "population" in self.measures
        if "divorces" in self.measures:
            yield f"l.measure = 'marriages' AND {self._between(OPEN_DURATION)}"
        if by_age and len(self.measures) > 1:
            yield f"l.measure = 'births' AND l.role = 'months' AND {self._between(AGES)}"
        if self.estimated:
            # An estimate uses whole series: splitting age groups, for example, uses cohorts' births and later deaths.
            yield f"l.measure IN {_listed({*self.measures, *(('births', 'deaths') if by_age else ())})}"

    def other_files(self) -> pd.DataFrame:
        wider = " OR ".join(f"({condition})" for condition in self._wider()) or "1 = 0"
        return self.query(
            f"SELECT t.measure, min(t.year) AS first_year, max(t.year) AS last_year, {_FILE} {_LINEAGE} "
            f"WHERE l.country IN {_listed(self.countries)} AND ({wider}) GROUP BY 1, 4, 5 ORDER BY 1, 2, 4"
        )

    def files(self, submissions: Iterable[int]) -> pd.DataFrame:
        columns = "submission_id, path, received_at, checksum AS sha256"
        return self.query(
            f"SELECT {columns} FROM submissions WHERE submission_id IN {_listed({0, *submissions})} ORDER BY 1"
        )

    def corrections(self) -> pd.DataFrame:
        closing = f"l.year = {self.years[1] + 1} AND l.measure = 'population'"
        when = f"({self._between()} OR {closing})"
        return self.query(f"SELECT * FROM corrections l WHERE {self._own()} AND {when} ORDER BY 1, 3, 2, 4, 5")

    def caveats(self, names: Collection[str]) -> pd.DataFrame:
        """The messages behind each caveat: those on the figure's own tables, or else those of the nearest year."""
        countries = _listed(self.countries)
        own = f"SELECT l.table_id FROM lineage l WHERE {self._own()} AND {self._between()}"
        files = f"SELECT t.submission_id {_LINEAGE} WHERE {self._own()}"
        found = self.query(
            f"SELECT check_name AS caveat, message, year, CASE WHEN table_id IN ({own}) THEN 0 ELSE 1 END AS other "
            f"FROM findings WHERE severity = 'warning' AND check_name IN {_listed({'', *names})} "
            f"AND (country IN {countries} OR (country IS NULL AND submission_id IN ({files}))) ORDER BY 1, 3, 2"
        )
        year = found["year"].astype("float64").fillna(self.years[0])
        distance = found["other"].astype("float64") * (1 + (year - year.clip(*self.years)).abs())
        rows = found[distance == distance.groupby(found["caveat"]).transform("min")][["caveat", "message"]]
        flagged = [
            (name, f"The publisher flags a count with {letter}: see observations.flags.")
            for letter, name in PUBLISHERS_DOUBTS.items()
            if name in names
        ]
        return pd.DataFrame([*flagged, *rows.itertuples(False, None)], columns=["caveat", "message"]).drop_duplicates()

    def findings(self) -> pd.DataFrame:
        where = f"{self._own(by_sex=False)} AND {self._between()}"
        return self.query(f"SELECT severity, check_name, message FROM findings l WHERE {where} ORDER BY 1, 2, 3")
