"""Between a table and a total of one source, the later statement sets the level."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.hiding import month_rows
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.areas import YEAR, Area, counts, first_ages, hide, send, total_of
from tests.pipeline.corrections.submissions import BIRTHS, checks, order

AREA = Area.of(3e6)
ROWS = AREA.birth_rows()
TRUTH = AREA.births.sum(axis=1)[:101]
HIDDEN = hide(ROWS, ROWS["age"] == "17")


@pytest.mark.parametrize(
    ("factor", "status", "severity"), [(0.985, "", "warning"), (0.998, "", "notice"), (0.9, "provisional", "notice")]
)
def test_a_later_table_stands_and_the_older_total_is_reported(factor, status, severity):
    country = send([total_of(ROWS, factor=factor, status=status)], [ROWS])
    np.testing.assert_equal(counts(country, BIRTHS), TRUTH)
    assert checks(country) == [("outdated_total", severity)]


@pytest.mark.parametrize(("factor", "severities"), [(1.002, []), (1.01, ["notice"]), (1.02, ["warning"])])
def test_a_later_total_sets_the_level(factor, severities):
    country = send([ROWS], [total_of(ROWS, factor=factor)])
    np.testing.assert_allclose(counts(country, BIRTHS), TRUTH * factor, 1e-4)
    assert checks(country) == [("margin_gap", severity) for severity in severities]


@pytest.mark.parametrize("mark", [{"flags": "e"}, {"status": "provisional"}])
def test_an_estimated_or_provisional_total_rescales_no_final_table(mark):
    country = send([ROWS], [total_of(ROWS, factor=0.98, **mark)])
    np.testing.assert_equal(counts(country, BIRTHS), TRUTH)
    assert checks(country) == [("provisional_total", "notice")]


def test_an_estimated_total_does_rescale_a_pyramid():
    country = send([AREA.pyramid()], [total_of(AREA.pyramid(), factor=1.01, flags="e")])
    assert country.population["F"].january.total[0] == pytest.approx(AREA.women.sum() * 1.01)


@pytest.mark.parametrize("step", [1, -1])
def test_within_a_run_a_table_s_own_total_outranks_another_file_s(step):
    files = [[ROWS, total_of(ROWS, "total")], [total_of(ROWS, factor=0.98)]]
    np.testing.assert_equal(counts(send(*files[::step], one_run=True), BIRTHS), TRUTH)


@pytest.mark.parametrize(("updated", "factor"), [("2016-03-01", 1), ("2026-03-01", 0.98)])
def test_within_a_run_the_date_of_update_breaks_a_tie(updated, factor):
    country = send([ROWS.assign(updated="2025-01-01")], [total_of(ROWS, factor=0.98, updated=updated)], one_run=True)
    np.testing.assert_allclose(counts(country, BIRTHS), TRUTH * factor, 1e-4)


def test_an_older_total_that_fits_gives_a_hidden_cell_but_not_exactly():
    country = send([total_of(ROWS)], [HIDDEN])
    np.testing.assert_allclose(counts(country, BIRTHS), TRUTH)
    assert counts(country, BIRTHS, "quality")[17] == Quality.ESTIMATED
    assert checks(country) == [("hidden_cells", "notice")]


@pytest.mark.parametrize("factor", [0.985, 1.03])
def test_an_older_total_that_does_not_fit_gives_nothing(factor):
    country = send([total_of(ROWS, factor=factor)], [HIDDEN])
    np.testing.assert_equal(counts(country, BIRTHS)[18:], TRUTH[18:])
    assert counts(country, BIRTHS)[17] == pytest.approx(TRUTH[17], rel=0.3)
    assert checks(country) == [("hidden_cells", "warning"), ("outdated_total", "warning")]


def test_a_later_total_revises_every_age_and_not_the_hidden_one_alone():
    country = send([HIDDEN], [total_of(ROWS, factor=1.03)])
    assert counts(country, BIRTHS)[30] == pytest.approx(TRUTH[30] * 1.03, rel=0.005)


def test_a_partial_table_is_not_later():
    groups = AREA.birth_rows(range(15, 50, 5))
    country = send([groups], [HIDDEN.assign(value=HIDDEN["value"] * 1.1)])
    assert counts(country, BIRTHS, "total") == TRUTH.sum()
    assert checks(country) == [("partial_table", "notice")]


def test_a_table_whose_own_total_bounds_its_hidden_cells_is_later():
    revised = ROWS.assign(value=ROWS["value"] + 20)
    later = [hide(revised, first_ages(revised).isin([15, 45])), total_of(revised, "total")]
    assert counts(send([AREA.birth_rows(range(15, 50, 5))], later), BIRTHS)[30] == pytest.approx(TRUTH[30] + 20)


def test_later_months_outdate_a_total_that_has_no_table_by_age():
    country = send([total_of(ROWS, status="provisional")], [month_rows("births", [YEAR], [3000] * 12)])
    assert counts(country, BIRTHS, "total") == 36000
    assert checks(country) == [("outdated_total", "notice")]


def test_later_orders_in_groups_revise_those_by_single_ages():
    later = AREA.order_rows(range(15, 50, 5)).replace({"birth_order": {"1": "2", "2": "1"}})
    country = send([AREA.order_rows()], [later])
    assert counts(country, order("1"), "total") == pytest.approx(AREA.births[:, 1].sum(), rel=1e-3)


@pytest.mark.parametrize(("updated", "found"), [("2021-01-01", [("outdated_sex", "warning")]), ("2025-01-01", [])])
def test_women_of_an_earlier_edition_who_outnumber_the_boys_are_out_of_date(updated, found):
    both = AREA.pyramid().assign(sex="T", value=np.round(AREA.pyramid()["value"] / 0.515), updated="2025-01-01")
    assert checks(send([AREA.pyramid().assign(updated=updated)], [both], one_run=True)) == found


BREAKDOWNS = {
    "single": ROWS,
    "groups": AREA.birth_rows(range(15, 50, 5)),
    "orders": AREA.order_rows(),
    "reached": ROWS.assign(age_type="reached"),
}


@settings(max_examples=40)
@given(
    earlier=st.sampled_from(list(BREAKDOWNS)),
    later=st.sampled_from(list(BREAKDOWNS)),
    factor=st.sampled_from([0.9, 0.999, 1.015, 1.2]),
    total=st.booleans(),
    hidden=st.booleans(),
)
def test_a_later_table_by_age_always_reaches_the_figures(earlier, later, factor, total, hidden):
    old, new = BREAKDOWNS[earlier], BREAKDOWNS[later]
    new = new.assign(value=np.round(new["value"] * np.where(first_ages(new) < 30, factor, 1)))
    own_total = total_of(new, "total", **({"birth_order": "total"} if later == "orders" else {}))
    revision = [hide(new, first_ages(new).isin([15, 45])), own_total] if hidden else [new]
    births = counts(send([old, *[total_of(ROWS)] * total], revision), BIRTHS)
    assert births.sum() == pytest.approx(new["value"].sum())
    if "reached" not in (earlier, later):
        assert births[20:30].sum() == pytest.approx(new["value"][first_ages(new).between(20, 29)].sum())
