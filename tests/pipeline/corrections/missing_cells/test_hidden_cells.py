"""A hidden cell is never zero."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.areas import Area, assert_recovered, counts, figures, first_ages, hide, send, total_of
from tests.pipeline.corrections.submissions import BIRTHS, checks

COUNTRY, COUNTY = Area.of(3e6), Area.of(1e5)
ROWS = COUNTRY.death_rows()
NO_INFANTS = hide(ROWS, ROWS["age"] == "0")


@pytest.mark.parametrize("age", ["total", ""])
def test_one_hidden_cell_beside_its_total_is_exact(age):
    country = send([NO_INFANTS, total_of(ROWS, age)])
    np.testing.assert_allclose(counts(country), ROWS["value"])
    assert not counts(country, field="quality").any()
    assert checks(country) == [("hidden_cells", "notice")]


@pytest.mark.parametrize("flag", ["", "<10"])
def test_small_counts_share_what_the_total_leaves(flag):
    rows = COUNTY.death_rows()
    small = (rows["value"] < 10).to_numpy()
    country = send([COUNTY.background(), hide(rows, small, flag), total_of(rows, "total")])
    np.testing.assert_allclose(counts(country)[~small], rows["value"][~small])
    assert counts(country)[small].sum() == pytest.approx(rows["value"][small].sum())
    assert counts(country)[0] > 2
    assert not flag or counts(country)[small].max() <= 9
    assert checks(country) == [("hidden_cells", "notice")]
    assert_recovered(country, send([COUNTY.background(), rows]), "e0", 0.5)


def test_without_a_total_hidden_counts_come_from_the_schedule_with_a_warning():
    country = send([COUNTRY.background(), NO_INFANTS])
    assert counts(country)[0] == pytest.approx(COUNTRY.deaths[0], rel=0.5)
    assert counts(country, field="total_quality") == Quality.ESTIMATED
    assert checks(country) == [("hidden_cells", "warning")]
    assert "infant_mortality" not in figures(country).index
    assert_recovered(country, send([COUNTRY.background(), ROWS]), "e0", 0.2)


def test_a_hidden_cell_is_not_exact_among_rounded_counts():
    rounded = ROWS.assign(value=(ROWS["value"] / 10).round() * 10)
    country = send([hide(rounded, ROWS["age"] == "0"), total_of(ROWS, "total").round(-1)])
    assert counts(country, field="quality")[0] == Quality.ESTIMATED


def test_a_hidden_cell_is_not_exact_if_its_bound_cannot_hold_the_remainder():
    country = send([hide(ROWS, ROWS["age"] == "8", "<3"), total_of(ROWS, "total")])
    assert COUNTRY.deaths[8] > 2
    assert counts(country, field="quality")[8] == Quality.ESTIMATED


def test_a_hidden_count_of_unknowns_hides_nothing():
    country = send([ROWS, ROWS[:1].assign(age="unknown", value=np.nan)])
    assert not counts(country, field="quality").any()
    assert not country.findings


def test_a_total_of_the_visible_cells_alone_does_not_make_the_hidden_ones_zero():
    country = send([COUNTRY.background(), NO_INFANTS, total_of(NO_INFANTS)])
    assert counts(country)[0] > COUNTRY.deaths[0] / 2
    assert ("total_leaves_too_few", "warning") in checks(country)


def test_a_total_with_only_one_wide_hidden_group_gives_no_ages():
    rows = COUNTRY.birth_rows([15, 16])
    country = send([hide(rows, rows["age"] == "16-49"), total_of(rows, "total")])
    assert np.isnan(counts(country, BIRTHS)).all()
    assert counts(country, BIRTHS, "total") == rows["value"].sum()
    assert checks(country) == [("mostly_missing", "warning")]


def test_the_total_of_both_sexes_fixes_the_hidden_cell_of_one():
    country = send([NO_INFANTS, ROWS.assign(sex="M"), total_of(ROWS, factor=2, sex="T")])
    np.testing.assert_allclose([counts(country, EventKey("deaths", sex)) for sex in "FM"], [ROWS["value"]] * 2)


def test_the_hidden_centenarians_of_a_pyramid_leave_it_complete():
    later = COUNTRY.pyramid(2001)
    women = send([COUNTRY.pyramid(), hide(later, later["age"] == "100+")]).population["F"].january
    assert women.values[1, 100] == pytest.approx(later["value"].iloc[-1], rel=0.7)
    assert women.quality[1].nonzero()[0].tolist() == [100]


@settings(max_examples=20)
@given(
    size=st.sampled_from([3e3, 1e5, 3e6]),
    ages=st.sets(st.sampled_from([0, 1, 17, 25, 33, 49, 70, 85, 100]), min_size=1, max_size=3),
    table=st.sampled_from(["death_rows", "birth_rows", "order_rows", "pyramid"]),
    total=st.sampled_from(["none", "own", "official", "earlier", "later", "provisional"]),
)
def test_hiding_cells_never_makes_a_figure_observed_that_moved(size, ages, table, total):
    area = Area.of(size, seed=len(ages))
    rows = getattr(area, table)()
    others = [area.pyramid(2001), area.death_rows()] if table == "pyramid" else [area.background()]
    labels = {"birth_order": "total" if total == "own" else ""} if table == "order_rows" else {}
    stated = total_of(rows, "total" * (total == "own"), **labels)
    # A total of another edition differs a little, which must not pass for a hidden count.
    revised = stated.assign(value=stated["value"] + 2)

    def load(sent):
        runs = {
            "none": [[sent]],
            "earlier": [[revised], [sent]],
            "later": [[sent], [revised]],
            "provisional": [[sent, revised.assign(status="provisional")]],
        }.get(total, [[sent, stated]])
        return figures(send([*others, *runs[0]], *runs[1:]))

    chosen = first_ages(rows).isin(ages) & (rows.get("birth_order", "2") == "2")
    complete, damaged = load(rows), load(hide(rows, chosen))
    observed = damaged[damaged["quality"] == Quality.OBSERVED]
    # Sums over all ages are known from the total alone, whichever edition that is.
    observed = observed[observed.index.get_level_values(0).str.contains(r"^(?:e\d|tfr|mean_|median_|infant_|share_)")]
    np.testing.assert_allclose(observed["value"], complete["value"].reindex(observed.index), 1e-6)
