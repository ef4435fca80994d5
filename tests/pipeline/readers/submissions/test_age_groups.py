"""Age groups that only their neighbours explain."""

import pytest

from lexisdb.pipeline.submitted.rows import standardise_labels
from tests.pipeline.readers.files import counts, messages, read


def submission(cells, measure="deaths"):
    return "country,year,measure,age,value\n" + "".join(f"FI,2020,{measure},{age},{n}\n" for age, n in cells.items())


def by_age(reading):
    return {label.split()[-1]: count for label, count in counts(reading).items()}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("0-5 5-10 10+", "0-4 5-9 10+"),
        ("0 1-5 5-10 10-15", "0 1-4 5-9 10-14"),
        ("0-1 1-4 5-9 10+", "0 1-4 5-9 10+"),
        ("0-4 5-9 10+", "0-4 5-9 10+"),
        ("0-4 5-10 10-14 15-19 20+", "0-4 5-10 10-14 15-19 20+"),  # a typing error, which the checks reject
        ("15 20 25 30 35", "15 20 25 30 35"),
    ],
)
def test_groups_that_share_their_bounds(written, meant):
    assert list(by_age(read(submission(dict.fromkeys(written.split(), 1))))) == meant.split()


def test_each_table_has_its_own_convention():
    text = submission({"0-5": 1, "5-10": 2, "10+": 3}) + "FI,2021,deaths,0-5,4\nFI,2021,deaths,6+,5\n"
    assert read(text).rows["age"].tolist() == ["0-4", "5-9", "10+", "0-5", "6+"]


def test_a_pyramid_named_by_the_first_ages_of_its_groups():
    reading = read(submission(dict.fromkeys((0, 1, 5, 10, 15), 9), "population"))
    assert list(by_age(reading)) == ["0", "1-4", "5-9", "10-14", "15+"]
    assert "starts of groups" in messages(reading, "warning")


@pytest.mark.parametrize(
    ("parts", "infants"),
    [
        ({"0-27 days": 7, "1-11 months": 3}, 10),
        ({"under 1 day": 2, "1-6 days": 3, "1-3 weeks": 2, "28-364 days": 3}, 10),
        ({"0-6 days": 5, "7-27 days": 2, "0-27 days": 7, "28 days to under 1 year": 3}, 10),
        ({f"{month} months": 1 for month in range(12)}, 12),
        ({"0-27 days": 7, "0": 10}, 10),
        ({"0-27 days": 7, "1-11 months": 3, "0": ":"}, 10),
        ({"0-27 days": 7, "1-11 months": "<5"}, None),
    ],
)
def test_parts_of_the_first_year_add_up_to_age_0(parts, infants):
    reading = read(submission(parts | {"1+": 50}))
    assert by_age(reading) == {"0": infants, "1+": 50}
    assert (standardise_labels(reading.rows)["flags"] == "").all()


@pytest.mark.parametrize("parts", [["0-27 days"], ["0-6 days", "1-11 months"], ["0 days", "2-364 days"]])
def test_a_first_year_with_a_gap_is_not_age_0(parts):
    faults = standardise_labels(read(submission(dict.fromkeys(parts, 1))).rows)["fault"]
    assert faults.str.contains("part of the first year").all()
