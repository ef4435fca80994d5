"""From rows to tables: `rows`, `breakdowns` and `completeness` through `tabulate`."""

import pytest

from lexisdb.pipeline.submitted.cells import OPEN, Shape
from tests.building import submitted


def tables(*rows, measure="deaths", **common):
    """A row is a dict, or an age and a value."""
    rows = [row if isinstance(row, dict) else {"age": row[0], "value": row[1]} for row in rows]
    return submitted([{"country": "FI", "year": 2020, "measure": measure, "value": 1, **common, **row} for row in rows])


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ({"age": "25-29"}, (25, 30, Shape.SQUARE)),
        ({"age": "20", "cohort": "2000"}, (20, 21, Shape.LOWER)),
        ({"age": "20", "cohort": "1999"}, (20, 21, Shape.UPPER)),
        ({"age": "20", "age_type": "reached"}, (20, 21, Shape.PARALLELOGRAM)),
        ({"cohort": "2000"}, (20, 21, Shape.PARALLELOGRAM)),
        ({"cohort": "1930-"}, (90, OPEN, Shape.PARALLELOGRAM)),
        ({"cohort": "2000", "measure": "population"}, (19, 20, Shape.SQUARE)),
        ({"cohort": "2000", "measure": "population", "month": 12, "day": 31}, (20, 21, Shape.SQUARE)),
        ({"age": "20", "cohort": "1998"}, None),
        ({"cohort": "2021"}, None),
        ({"cohort": "2000", "measure": "population", "month": 7}, None),
    ],
)
def test_a_cell_s_place_in_the_lexis_diagram(row, place):
    cell = tables(row).cells.iloc[0]
    assert (tuple(cell[["start", "end", "shape"]]) if cell["placed"] else None) == place


def test_breakdowns_of_the_same_events_are_tables_of_their_own():
    singles = [(str(age), 1) for age in range(5)]
    reached = [{"age": age, "age_type": "reached", "value": 2} for age in ("0", "1", "2", "3", "4", "5+")]
    heads = tables(*singles, ("5+", 9), ("0-4", 5), ("unknown", 1), ("", 15), *reached).heads
    assert dict(zip(heads["breakdown"], heads["known"], strict=True)) == {
        "age": 14,
        "age_group": 14,
        "age_reached": 12,
        "total": 15,
    }
    assert heads.loc[heads["breakdown"].isin(["age", "age_group"]), "unknown"].tolist() == [1, 1]


def test_groups_that_only_overlap_stay_together_for_the_checks():
    assert tables(("0-9", 1), ("5-14", 1)).cells["table_id"].tolist() == [0, 0]


def test_pyramids_differ_by_date():
    heads = tables({}, {"month": 12, "day": 31}, {"basis": "mean"}, measure="population").heads
    assert heads[["month", "day"]].to_numpy().tolist() == [[1, 1], [12, 31], [7, 1]]


def test_a_row_said_twice_counts_once_and_one_provisional_row_marks_its_table():
    heads = tables(("0", 2), ("0", 2), {"age": "1+", "status": "provisional"}).heads
    assert heads[["known", "provisional"]].to_numpy().tolist() == [[3, True]]


@pytest.mark.parametrize(
    ("measure", "rows", "partial"),
    [
        ("deaths", [("0", 95), ("1+", None), ("total", 100)], False),
        ("deaths", [("0", 94), ("total", 100)], True),
        ("deaths", [("0", 50), ("unknown", 50), ("total", 100)], False),
        ("deaths", [("0", 40), ("unknown", 60), ("total", 100)], True),
        ("deaths", [("0", 80), ("1+", None), ("total", 100)], False),
        ("deaths", [("0", None), ("1-4", None), ("5+", 970), ("total", 1000)], True),
        ("deaths", [("0", None), ("1-4", None), ("5+", 1000), ("total", 1000)], False),
        ("deaths", [("20+", 970), ("total", 1000)], True),
        ("deaths", [("0+", 900), ("total", 1000)], False),
        ("population", [("0", None), ("1+", 90), ("total", 100)], False),
        ("population", [("0-110", 90)], False),
        ("deaths", [("0", 5), ("1+", None)], True),
        ("deaths", [("0", 5), ("unknown", None)], False),
        ("population", [("0", 5), ("1+", 5)], False),
        ("population", [("0", 5), ("1", 5)], True),
        ("population", [("15+", 5)], True),
    ],
)
def test_what_is_partial(measure, rows, partial):
    assert tables(*rows, measure=measure).heads["partial"].tolist() == [partial]
