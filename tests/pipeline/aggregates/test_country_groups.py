import numpy as np
import pandas as pd
import pytest

from lexisdb.pipeline.aggregates.country_groups import derive_group
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import EventKey
from tests.building import tables_from
from tests.countries import assert_sound, events, steady, totals, value_of
from tests.lives import Truth, simulate


@pytest.fixture(scope="module")
def lives():
    years = range(2000, 2004)
    return simulate(100_000, 1, years), simulate(60_000, 2, years, Truth(tfr=1.4, adult_mortality=1.5), shocks=())


def corrected(rows):
    return correct("XA", tables_from(rows), Methods())


def observed(frame):
    """Before 2000 there are only totals, which each country spreads over the ages by its own rates."""
    return (frame[frame["year"] >= 2000] if "year" in frame else frame).reset_index(drop=True)


def as_one(*submissions):
    rows = pd.concat(submissions)
    return rows.groupby(list(rows.columns.drop("value")), as_index=False)["value"].sum()


def with_no_late_divorces(rows):
    """The simulated divorces end at 30 years of marriage. Without a row that says so, later ones would be estimated."""
    last = rows.query("measure == 'divorces'").drop_duplicates("year", keep="last")
    last = last.assign(duration=f"{int(last['duration'].iloc[0]) + 1}+", value=0)
    return pd.concat([rows, last.drop(columns="cohort", errors="ignore")]).fillna("")


@pytest.mark.parametrize("shape", ["square", "parallelogram", "triangle"])
def test_a_group_equals_the_same_people_as_one_country(lives, shape):
    parts = [with_no_late_divorces(each.rows(shape=shape)) for each in lives]
    group = derive_group("XG", [corrected(rows) for rows in parts], Methods()).figures
    assert_sound(group)
    group["indicators"] = group["indicators"].query("indicator != 'share_imputed'")
    for view, frame in derive(corrected(as_one(*parts)), Methods()).figures.items():
        pd.testing.assert_frame_equal(
            observed(group[view]), observed(frame), check_categorical=False, check_dtype=False, rtol=1e-9
        )


def test_members_of_different_shapes_add_up_by_triangle(lives):
    members = [corrected(lives[0].rows(shape="square")), corrected(lives[1].rows(shape="parallelogram"))]
    group = derive_group("XG", members, Methods())
    own = [observed(derive(member, Methods()).figures["events"])["value"] for member in members]
    np.testing.assert_allclose(observed(group.figures["events"])["value"], own[0] + own[1], atol=1e-9)
    one = derive(corrected(as_one(*(each.rows() for each in lives))), Methods())
    for indicator, tolerance in (("tfr", 0.012), ("e0", 0.12)):  # a fifth of the standard error of so few people
        np.testing.assert_allclose(value_of(group, indicator), value_of(one, indicator), atol=tolerance)


def test_a_late_member_is_completed_for_some_years_and_its_share_is_given():
    group = derive_group("XG", [steady(12, 30_000), steady(4, 10_000, tfr=1.0)], Methods())
    assert_sound(group.figures)
    np.testing.assert_allclose(value_of(group, "share_imputed", "T")[:9], [0] * 4 + [0.25] * 5, atol=0.002)
    tfr = group.figures["indicators"].query("indicator == 'tfr'")
    assert list(tfr["quality"]) == ["observed"] * 4 + ["imputed"] * 5
    assert tfr["value"].to_numpy() == pytest.approx(1.75, abs=0.003)


def test_a_year_that_no_member_has_is_not_made_up(lives):
    members = [corrected(each.rows()) for each in lives]
    figures = derive_group("XG", members, Methods()).figures
    assert figures["population"]["year"].max() == 2004
    assert figures["life_tables"]["year"].max() == figures["rates"]["year"].max() == 2003


def test_orders_are_as_fine_as_the_coarsest_member_has_them():
    members = [steady(3), steady(3)]
    for member, shares in zip(members, ({"1": 0.5, "2": 0.3, "3+": 0.2}, {"1": 0.4, "2+": 0.6}), strict=True):
        births = member.events[EventKey("births")]
        for order, share in shares.items():
            key = EventKey("births", "T", order, "biological")
            member.events[key] = events(share * births.lower, share * births.upper, "square")
    rates = derive_group("XG", members, Methods()).figures["rates"].query("age_type == 'completed' and year == 2001")
    assert rates.groupby("birth_order")["rate"].sum().to_dict() == pytest.approx({"1": 0.9, "2+": 1.1}, abs=1e-3)


def test_a_sex_or_year_that_a_member_lacks_is_absent():
    later = steady(3, sexes="F")
    later.years += 2
    figures = derive_group("XG", [steady(5), later], Methods()).figures
    assert set(figures["life_tables"][["year", "sex"]].itertuples(index=False)) == {
        (y, "F") for y in (2002, 2003, 2004)
    }


def test_a_group_says_which_member_keeps_it_from_having_rates():
    whole, other = steady(), steady(code="XB")
    other.events[EventKey("births")] = totals(other.events[EventKey("births")].counts.total)
    (said,) = derive_group("XG", [whole, other], Methods()).findings
    assert (said.check_name, said.measure) == ("member_without_ages", "births")
    assert "was loaded for XB." in said.message
