"""Parts, subtotals and stray cells, on made-up counts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.pipeline.submitted.overlapping_cells import Cell, add_parts, sum_of, with_whole_ages
from lexisdb.validations.consistency.evidence import gather_evidence
from tests.building import submitted

TRIANGLES = "0,2000,600 0,1999,200 1,1999,60 1,1998,20 2+,,5000"


def read(rows, columns="age,cohort", measure="deaths"):
    text = f"country,year,measure,{columns},value\n" + "".join(f"XA,2000,{measure},{row}\n" for row in rows.split())
    return submitted(text)


def cells(tables, *columns):
    rows = tables.rows[[*(columns or ("age", "cohort")), "value"]].to_numpy().tolist()
    return {" ".join(filter(None, row[:-1])): row[-1] for row in rows}


def remarks(tables):
    return [(finding.check_name, finding.severity) for finding in tables.findings]


def rejected(tables):
    evidence = gather_evidence(tables).cells
    checks = ["label_understood", "placed", "first_value", "clear_of_others"]
    return not evidence[checks].all(axis=None) or evidence["oldest_age"].max() > 130


@pytest.mark.parametrize(
    ("squares", "remark"),
    [
        ("0,unknown,400 1,unknown,40", ("parts_added", "notice")),
        ("0,,400 1,,40 total,,6320", ("parts_added", "notice")),
        ("0,,400 1,,40 ,,6320", ("parts_added", "notice")),
        ("0,,400 1,,40", ("parts_assumed", "warning")),
    ],
)
def test_squares_that_are_parts_are_spread_over_their_triangles(squares, remark):
    tables = read(f"{TRIANGLES} {squares}")
    expected = {"0 2000": 900, "0 1999": 300, "1 1999": 90, "1 1998": 30, "2+": 5000}
    assert {label: value for label, value in cells(tables).items() if label not in ("", "total")} == expected
    assert (remarks(tables), rejected(tables)) == ([remark], False)


def test_a_total_shows_parts_that_are_as_large_as_the_triangles():
    tables = read(f"{TRIANGLES} 0,,810 1,,79 total,,6769")
    assert tables.heads["known"].tolist() == [6769]
    assert cells(tables)["0"] == 1610


@pytest.mark.parametrize("total", ["", "total,,5880"])
def test_squares_that_repeat_their_triangles_are_a_second_table(total):
    tables = read(f"{TRIANGLES} 0,,800 1,,80 {total}")
    assert (tables.heads["known"].tolist(), remarks(tables)) == ([5880, 5880], [])


def test_one_small_square_among_triangles_is_no_subtotal():
    tables = read("0,2000,600 0,1999,200 1,1999,3 1,1998,2 2+,,5000 1,,1")
    assert (tables.heads["known"].tolist(), rejected(tables)) == ([5806], False)


def test_subtotals_at_two_levels_are_left_out():
    singles = " ".join(f"{age},100" for age in range(10))
    tables = read(f"{singles} 10+,50 0-4,500 5-9,501 0-9,1000 0+,1050", "age")
    assert (tables.heads["known"].tolist(), len(tables.cells)) == ([1050], 11)
    assert remarks(tables) == [("subtotals", "notice")]


def test_what_a_subtotal_holds_beyond_its_parts_goes_to_the_other_ages():
    tables = read("0,70 0-4,100 5-39,50 40-59,60 60-79,300 80+,900 85+,500", "age")
    assert cells(tables) == {"0": 70, "1-4": 30, "5-39": 50, "40-59": 60, "60-79": 300, "80-84": 400, "85+": 500}


@pytest.mark.parametrize(("total", "accepted"), [("", False), ("total,1400", False), ("total,1300", True)])
def test_an_open_group_that_repeats_the_last_age_is_a_subtotal_only_if_the_total_says_so(total, accepted):
    tables = read(f"0-39,100 40-59,100 60-84,200 85,300 85+,900 {total}", "age")
    assert rejected(tables) != accepted


def test_a_subtotal_that_contradicts_its_parts_is_rejected():
    assert rejected(read("0,100 1,100 0-1,300 2,5 3,5 4,5 5+,50", "age"))


def test_subtotals_of_a_cross_table_and_of_birth_orders():
    rows = [f"{age},{order},{10 * order}" for age in range(20, 27) for order in (1, 2)]
    by_age = read(" ".join([*rows, "20-21,1,20", "20-21,2,40"]), "age,birth_order", "births")
    assert (by_age.heads["known"].tolist(), rejected(by_age)) == ([210], False)
    by_order = read("1,500 2,300 3,100 4+,50 3+,150", "birth_order", "births")
    assert cells(by_order, "birth_order") == {"1": 500, "2": 300, "3": 100, "4+": 50}


@pytest.mark.parametrize("stray", ["131,,3", "999,,3", "20,1950,3", "old,,3", "131,,1 140+,,2"])
@pytest.mark.parametrize("unknown", [0, 4])
def test_a_negligible_stray_cell_joins_the_unknowns(stray, unknown):
    tables = read(f"{TRIANGLES} {stray} {'unknown,,4' * bool(unknown)}")
    assert tables.heads[["known", "unknown"]].to_numpy().tolist() == [[5880, 3 + unknown]]
    assert (remarks(tables), rejected(tables)) == ([("stray_cells", "notice")], False)
    assert "line 7" in tables.findings[0].message


@pytest.mark.parametrize("rows", [f"{TRIANGLES} 131,,100", "0,,50 01-Apr,,3 5+,,5000", "infant,,3 1+,,5000"])
def test_a_stray_cell_that_is_large_or_leaves_a_gap_rejects_its_table(rows):
    assert rejected(read(rows))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9), st.integers(0, 50)), min_size=1, max_size=12))
def test_parts_keep_their_sum_and_their_ages_and_can_be_labelled(drawn):
    parts = [Cell(low, low + width, float(value), 0) for low, width, value in drawn]
    added = with_whole_ages(add_parts(parts))
    assert sum_of(added) == pytest.approx(sum_of(parts))
    covered = [triangle for cell in added for triangle in range(cell.low, cell.high)]
    assert covered == sorted({triangle for cell in parts for triangle in range(cell.low, cell.high)})
    assert all(cell.value >= -1e-9 and (cell.width == 1 or cell.width % 2 == 0 or cell.low == 0) for cell in added)
