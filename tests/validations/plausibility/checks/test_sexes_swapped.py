import pytest

from lexisdb.demo import submissions as sent
from tests.validations.plausibility.office import (
    assert_one_warning,
    history,
    joined,
    only,
    pyramids,
    scaled,
    swapped,
    vital,
    warned,
    where,
)


def test_deaths_swapped():
    runs = [swapped(vital(), year=2016, measure="deaths")]
    assert_one_warning(runs, "sexes_swapped", 2016, "deaths", "deaths of women and men may be swapped")


def test_a_lone_pyramid_swapped():
    runs = [swapped(only(pyramids(), 2008), year=2008)]
    assert_one_warning(runs, "sexes_swapped", 2008, "population", "women per 100 men")


def test_brides_and_grooms_swapped():
    runs = [swapped(joined(sent.first_marriages(history())), year=2008)]
    assert_one_warning(runs, "sexes_swapped", 2008, "first_marriages", "may be swapped")


@pytest.mark.parametrize("men", [[], [2000]])
def test_without_the_men_of_that_year_no_swap_is_found(men):
    """The pyramid of both sexes must not stand in for theirs, and nor must an old one."""
    rows = scaled(vital(), 3, measure="population", sex="M", year=2000)
    rows = rows[~where(rows, measure="population", sex="M") | where(rows, year=men)]
    both = only(pyramids(), 2008).groupby(["year", "measure", "age"], as_index=False)["value"].sum()
    kept = where(rows, year=2008) | where(rows, measure="population", sex="M")
    assert "sexes_swapped" not in [check for check, *_ in warned(joined(rows[kept], both))]
