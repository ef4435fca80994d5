"""One country's counts as they were submitted, beside what the corrections made of them."""

from dataclasses import dataclass
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.breakdowns import SHAPE_NAMES
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.report.packing import QUALITY_RANK, grid, series
from lexisdb.report.snapshot import Record, Snapshot

# Where women and men add up to the whole. A marriage or a divorce is counted once for each.
_OF_PEOPLE: Final = ("population", "births", "deaths", "net_migration", "statistical_adjustment")
_DATE: Final = "case when measure = 'population' then coalesce(month, 1) * 100 + coalesce(day, 1) else 0 end"
_TABLE: Final = ["measure", "year", "source", "breakdown", "reference_date", "basis"]
_SUBMITTED: Final = f"""
    select measure, year, source, breakdown, {_DATE} as reference_date, coalesce(basis, '') as basis, sex,
        coalesce(age, duration, '') as label, sum(value) as value, max(table_id) as table_id
    from observations
    where country = :code and not is_margin and value is not null
    group by 1, 2, 3, 4, 5, 6, 7, 8
"""
_CORRECTED: Final = f"""
    select measure, sex, year, age, sum(value) as value, max({QUALITY_RANK}) as quality from events
    where country = :code and birth_order is null and (sex = 'T' or measure <> 'deaths') group by 1, 2, 3, 4
    union all
    select 'population', sex, year, age, value, {QUALITY_RANK} from population where country = :code and sex = 'T'
"""
_MONTHLY: Final = """
    select measure, source, sex, year, month, sum(value) as value from observations
    where country = :code and breakdown = 'month' and month is not null and not is_margin and value is not null
    group by 1, 2, 3, 4, 5
"""


@dataclass(frozen=True)
class Counts:
    submitted: pd.DataFrame  # _TABLE, sex, label (of age or duration, or empty), value, partial, used
    corrected: pd.DataFrame  # measure, sex, year, age, value, quality
    monthly: pd.DataFrame  # measure, source, sex, year, month, value


def _both_sexes(frame: pd.DataFrame, table: list[str], cell: str, **rules: str) -> pd.DataFrame:
    """People of both sexes: the office's own table, or else women plus men. One sex alone stays as it is."""
    sexes = pd.DataFrame({sex: frame["sex"] == sex for sex in "FMT"})
    has = sexes.groupby([frame[name] for name in table]).transform("any")
    of_people = frame["measure"].isin(_OF_PEOPLE)
    frame = frame.assign(sex=frame["sex"].mask(of_people & has["F"] & has["M"], "T"))
    kept = frame[~(of_people & has["T"] & ~sexes["T"])]
    return kept.groupby([*table, "sex", cell], as_index=False).agg({"value": "sum"} | rules)


def read_counts(snapshot: Snapshot, code: str) -> Counts:
    cells = snapshot.frame(_SUBMITTED, code=code)
    partial = snapshot.frame("select table_id from submitted_tables where country = :code and partial", code=code)
    shapes = snapshot.frame("select table_id from lineage where country = :code and role = 'shape'", code=code)
    cells["partial"] = cells["table_id"].isin(partial["table_id"])
    cells["used"] = cells["table_id"].isin(shapes["table_id"])
    corrected = snapshot.frame(_CORRECTED, code=code)
    # The derived views give births the sex of the mother; submissions, that of the child.
    corrected["sex"] = corrected["sex"].mask(corrected["measure"] == "births", "T")
    return Counts(
        _both_sexes(cells, _TABLE, "label", partial="any", used="any"),
        corrected,
        _both_sexes(snapshot.frame(_MONTHLY, code=code), ["measure", "source", "year"], "month"),
    )


def totals(counts: Counts) -> Record:
    """Each year's sum of every submitted table, and of the corrected counts."""
    sums = counts.submitted.groupby([*_TABLE, "sex"], as_index=False).agg({"value": "sum", "partial": "any"})
    year = ["measure", "source", "sex", "year"]
    months = sums[year].join(counts.monthly.groupby(year).size().rename("months"), on=year)["months"]
    sums["partial"] = np.where(sums["breakdown"] == "month", months != 12, sums["partial"]).astype(int)
    corrected = counts.corrected.groupby(["measure", "sex", "year"], as_index=False).agg(
        {"value": "sum", "quality": "max"}
    )
    return {
        "submitted": series(
            sums.drop(columns="basis").round(2), ["measure", "sex", "source", "breakdown", "reference_date"]
        ),
        "corrected": series(corrected.round(2), ["measure", "sex"]),
    }


def _one_table_a_year(cells: pd.DataFrame) -> pd.DataFrame:
    """The table that gave the corrected counts their shape, or else the finest."""
    tables = cells.groupby(_TABLE, as_index=False).agg(used=("used", "any"), labels=("label", "size"))
    tables["plain"] = tables["breakdown"].isin([*SHAPE_NAMES, "duration", "duration_triangle"])
    ranked = tables.sort_values(["used", "plain", "labels"], ascending=False, kind="stable")
    return cells.merge(ranked.drop_duplicates("year")[_TABLE])


def _spread(cells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Closed groups spread evenly over their ages; and the cells that have no such place: open or unknown ages."""
    codes, labels = pd.factorize(cells["label"])
    bounds = pd.Series(labels).str.extract(r"^(\d+)(?:-(\d+))?$").astype("float64").to_numpy()[codes]
    first, last = bounds[:, 0], np.fmax(bounds[:, 0], bounds[:, 1])
    closed = last < OPEN_AGE
    widths = (last - first + 1)[closed].astype(np.int64)
    within = np.arange(widths.sum()) - np.repeat(widths.cumsum() - widths, widths)
    placed = pd.DataFrame(
        {
            "year": np.repeat(cells["year"].to_numpy()[closed], widths),
            "age": np.repeat(first[closed].astype(np.int64), widths) + within,
            "value": np.repeat(cells["value"].to_numpy(np.float64)[closed] / widths, widths),
        }
    )
    oldest = cells["label"].str.extract(r"^(\d+)\+?$")[0].astype("float64") >= OPEN_AGE
    return placed.groupby(["year", "age"], as_index=False).sum(), cells[~closed & ~oldest & (cells["value"] > 0)]


def _profile(cells: pd.DataFrame, corrected: pd.DataFrame) -> Record | None:
    cells = _one_table_a_year(cells)
    placed, apart = _spread(cells)
    both = placed.merge(corrected[corrected["age"] < OPEN_AGE], "outer", ["year", "age"], suffixes=("", "_corrected"))
    differs = (both["value"].fillna(0) - both["value_corrected"].fillna(0)).abs() >= 0.5
    both = both[both["year"].isin(both["year"][differs]) & both["year"].isin(placed["year"])]
    if both.empty:
        return None
    tables = cells[cells["year"].isin(both["year"])].drop_duplicates("year")
    return {
        "submitted": grid(both, "value"),
        "corrected": grid(both, "value_corrected"),
        "tables": series(tables[["year", "source", "breakdown", "reference_date"]], _TABLE[2:5]),
        "apart": series(apart[apart["year"].isin(both["year"])][["label", "year", "value"]], ["label"]),
    }


def profiles(counts: Counts) -> list[Record]:
    """Counts by age below 100, submitted and corrected, in the years where the two differ by half a person or more."""
    found = []
    for (measure, sex), cells in counts.submitted[counts.submitted["label"] != ""].groupby(["measure", "sex"]):
        same = (counts.corrected["measure"] == measure) & (counts.corrected["sex"] == sex)
        if profile := _profile(cells, counts.corrected[same][["year", "age", "value"]]):
            found.append({"measure": measure, "sex": sex} | profile)
    return found


def months(counts: Counts) -> list[Record]:
    return [
        {"measure": measure, "source": source, "sex": sex, "value": grid(rows, "value", "month")}
        for (measure, source, sex), rows in counts.monthly.groupby(["measure", "source", "sex"])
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
            "amount": rows["amount"].sum(),
        }
        for (measure, method, sex), rows in frame.groupby(["measure", "method", "sex"])
    ]
