import pytest

from benchmarks import eurostat
from tests.shared import DATA, needs_real_data

pytestmark = needs_real_data


@pytest.fixture(scope="module")
def databases(tmp_path_factory):
    return eurostat.load(DATA, tmp_path_factory.mktemp("eurostat"))


def test_total_fertility_is_eurostats(databases):
    gaps = eurostat.tfr_gaps(DATA, databases[0]).abs()
    assert (gaps <= 0.01).sum() >= 230
    assert gaps.median() < 0.0005


def test_greek_life_expectancy_from_deaths_by_age_reached(databases):
    e0 = eurostat.greek_e0(databases[1])
    assert (e0["T"], e0["F"]) == pytest.approx((81.6, 84.2), abs=0.05)
