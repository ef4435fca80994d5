from lexisdb.demo import submissions as sent
from tests.validations.plausibility.office import (
    assert_one_warning,
    history,
    joined,
    scaled,
    warned,
    where,
)


def nuptiality():
    return joined(sent.marital_status(history()), sent.first_marriages(history()))


def censuses_by_status():
    rows = nuptiality()
    return rows[where(rows, measure="first_marriages") | where(rows, year=[2001, 2011])]


def test_marriages_half_counted():
    runs = [scaled(censuses_by_status(), 0.4, measure="first_marriages")]
    assert_one_warning(runs, "singles_and_marriages", 2011, "population", "fewer single people")


def test_sound_censuses_by_marital_status_pass():
    assert warned(censuses_by_status()) == []
