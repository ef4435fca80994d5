"""One country's counts, as submitted and as corrected."""

from dataclasses import dataclass
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.submitted.breakdowns import SHAPE_NAMES
from lexisdb.pipeline.submitted.cells import FACTORS
from lexisdb.report.chart_data import QUALITY_RANK, grid, series
from lexisdb.report.snapshot import Record, Snapshot

# Where women and men add up to the whole. A marriage or a divorce is counted once for each.
_OF_PEOPLE: Final = ("population", "births", "deaths", "net_migration", "statistical_adjustment")
_KEY: Final = ["measure", "year", "source", "breakdown", "reference_date"]
_TABLES: Final = """
    select table_id, measure, year, source, breakdown, sex, partial,
        case when measure = 'population' then coalesce(month, 1) * 100 + coalesce(day, 1) else 0 end as reference_date,
        table_id in (select table_id from lineage where country = :code and role = 'shape') as used
    from submitted_tables where country = :code and state = 'published'
"""
_CELLS: Final = """
    select table_id, coalesce(age, duration, '') as label, coalesce(month, 0) as month, sum(value) as value
    from observations where country = :code and not is_margin and value is not null group by 1, 2, 3
"""
_CORRECTED: Final = f"""
    select measure, sex, year, age, sum(value) as value, max({QUALITY_RANK}) as quality from events
    where country = :code and birth_order is null and ({{sexes}} or measure <> 'deaths') group by 1, 2, 3, 4
    union all
    select 'population', sex, year, age, value, {QUALITY_RANK} from population where country = :code and {{sexes}}
"""


@dataclass(frozen=True)
class CountryCounts:
    """Submitted tables that add up to one (women and men, or months sent apart) are one row of `tables`."""

    tables: pd.DataFrame  # _KEY, sex, partial, used (it gave the age distribution)
    cells: pd.DataFrame  # table (a row of tables), label (of age or duration, or empty), month (or 0), value
    corrected: pd.DataFrame  # measure, sex, year, age, value, quality


def _both_sexes(tables: pd.DataFrame) -> pd.DataFrame:
    """For both sexes, the source's own table, or else those of women and men. A single sex is kept as it is."""
    sexes = pd.DataFrame({sex: tables["sex"] == sex for sex in "FMT"})
    has = sexes.groupby([tables[name] for name in _KEY]).transform("any")
    of_people = tables["measure"].isin(_OF_PEOPLE)
    tables = tables.assign(sex=tables["sex"].mask(of_people & has["F"] & has["M"], "T"))
    return tables[~(of_people & has["T"] & ~sexes["T"])]


def read_counts(snapshot: Snapshot, code: str) -> CountryCounts:
    tables, cells = snapshot.frame(_TABLES, code=code), snapshot.frame(_CELLS, code=code)
    tables = _both_sexes(tables[tables["table_id"].isin(cells["table_id"]) & ~tables["measure"].isin(FACTORS)])
    alike = tables.groupby([*_KEY, "sex"], as_index=False)
    cells = cells.merge(tables[["table_id"]].assign(table=alike.ngroup()))
    # Women's and men's own rows triple the work, and are needed only where one sex was submitted alone.
    one_sex = (tables["measure"].isin(["population", "deaths"]) & (tables["sex"] != "T")).any()
    corrected = snapshot.frame(_CORRECTED.format(sexes="true" if one_sex else "sex = 'T'"), code=code)
    # The derived views give births the sex of the mother; submissions, that of the child.
    corrected["sex"] = corrected["sex"].mask(corrected["measure"] == "births", "T")
    return CountryCounts(
        alike[["partial", "used"]].max(),
        cells.groupby(["table", "label", "month"], as_index=False)[["value"]].sum(),
        corrected,
    )


def totals(counts: CountryCounts) -> Record:
    """Each year's sum of every submitted table, and of the corrected counts."""
    tables, cells = counts.tables, counts.cells
    months = cells[cells["month"] > 0].groupby("table")["month"].nunique().reindex(tables.index)
    # Months are sent a few at a time, so the test is whether the year is complete now.
    partial = np.where((tables["measure"] != "population") & months.notna(), months < 12, tables["partial"])
    sums = tables[[*_KEY, "sex"]].assign(value=cells.groupby("table")["value"].sum(), partial=partial.astype(int))
    corrected = counts.corrected.groupby(["measure", "sex", "year"], as_index=False).agg(
        {"value": "sum", "quality": "max"}
    )
    return {
        "submitted": series(sums.round(2), ["measure", "sex", "source", "breakdown", "reference_date"]),
        "corrected": series(corrected.round(2), ["measure", "sex"]),
    }


def _one_table_a_year(counts: CountryCounts) -> pd.DataFrame:
    """Of the tables by age, the one that gave the age distribution, or else the finest."""
    labels = counts.cells[counts.cells["label"] != ""].groupby("table").size()
    tables = counts.tables.loc[labels.index].assign(labels=labels)
    tables["plain"] = tables["breakdown"].isin([*SHAPE_NAMES, "duration", "duration_triangle"])
    ranked = tables.sort_values(["used", "plain", "labels"], ascending=False, kind="stable")
    return ranked.drop_duplicates(["measure", "sex", "year"])


def _spread(cells: pd.DataFrame, from_birth: Bools) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Closed groups spread evenly over their ages; and the cells that have no such place: open or unknown ages.

    A group such as <5 is closed where ages run `from_birth`, as those of mothers do not.
    """
    codes, labels = pd.factorize(cells["label"])
    bounds = pd.Series(labels, dtype="str").str.extract(r"^(?:(\d+)(?:-(\d+))?(\+)?|<(\d+))$")
    first, last, below = (bounds[part].to_numpy(np.float64)[codes] for part in (0, 1, 3))
    youngest = from_birth & (below > 0)
    first, last = np.where(youngest, 0, first), np.where(youngest, below - 1, np.fmax(first, last))
    closed = (last < OPEN_AGE) & bounds[2].isna().to_numpy()[codes]
    widths = (last - first + 1)[closed].astype(np.int64)
    within = np.arange(widths.sum()) - np.repeat(widths.cumsum() - widths, widths)
    placed = pd.DataFrame(
        {
            "table": np.repeat(cells["table"].to_numpy()[closed], widths),
            "age": np.repeat(first[closed].astype(np.int64), widths) + within,
            "value": np.repeat(cells["value"].to_numpy(np.float64)[closed] / widths, widths),
        }
    )
    apart = cells[~closed & ~(first >= OPEN_AGE) & (cells["value"] != 0)]
    return placed.groupby(["table", "age"], as_index=False).sum(), apart


def profiles(counts: CountryCounts) -> list[Record]:
    """Counts by age below 100, submitted and corrected, in the years where the two differ by half a person or more."""
    tables = _one_table_a_year(counts)
    if tables.empty:
        return []
    cells = counts.cells[counts.cells["table"].isin(tables.index)]
    from_birth = tables.index[~tables["measure"].isin(["births", "marriages", "first_marriages"])]
    placed, apart = _spread(cells, cells["table"].isin(from_birth).to_numpy())
    corrected = counts.corrected.astype({"year": "int64", "age": "int64", "value": "float64"}).merge(
        tables[["measure", "sex", "year"]].reset_index(names="table")
    )
    corrected = corrected[corrected["age"] < OPEN_AGE][["table", "age", "value"]]
    both = placed.merge(corrected, "outer", ["table", "age"], suffixes=("", "_corrected"))
    differs = (both["value"].fillna(0) - both["value_corrected"].fillna(0)).abs() >= 0.5
    tables = tables[tables.index.isin(both["table"][differs]) & tables.index.isin(placed["table"])]
    found = []
    for (measure, sex), own in tables.groupby(["measure", "sex"]):
        by_age, others = (frame.join(own["year"], "table", "inner") for frame in (both, apart))
        found.append(
            {
                "measure": measure,
                "sex": sex,
                "submitted": grid(by_age, "value"),
                "corrected": grid(by_age, "value_corrected"),
                "tables": series(own[_KEY[1:]], _KEY[2:]),
                "apart": series(others[["label", "year", "value"]], ["label"]),
            }
        )
    return found


def months(counts: CountryCounts) -> list[Record]:
    tables = counts.tables[counts.tables["breakdown"] == "month"]
    monthly = counts.cells[counts.cells["month"] > 0].join(tables, "table", "inner")
    return [
        {"measure": measure, "source": source, "sex": sex, "value": grid(rows, "value", "month")}
        for (measure, source, sex), rows in monthly.groupby(["measure", "source", "sex"])
    ]


def corrections(snapshot: Snapshot, code: str) -> list[Record]:
    """What each method did, sex by sex: amounts of women, of men and of both must not be added up."""
    frame = snapshot.frame(
        "select measure, sex, method, year, amount from corrections where country = :code", code=code
    )
    return [
        {
            "measure": measure,
            "method": method,
            "sex": sex,
            "years": rows["year"].tolist(),
            "amount": rows["amount"].abs().sum(),
        }
        for (measure, method, sex), rows in frame.groupby(["measure", "method", "sex"])
    ]
