import pytest

from tests.validations.plausibility.office import (
    assert_one_warning,
    first_load,
    scaled,
    warned,
    where,
)


@pytest.mark.parametrize("factor", [0.1, 6])
def test_fertility_outside_the_known_range(factor):
    rows = scaled(first_load(closed=False), factor, measure="births")
    rows = rows[~where(rows, measure="deaths")]
    assert_one_warning([rows], "extreme_fertility", 2008, "births", "children per woman")


@pytest.mark.parametrize("factor", [0.4, 4])
def test_very_low_and_very_high_fertility_pass(factor):
    assert warned(scaled(first_load(closed=False), factor, measure="births")) == []
