import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.pipeline.submitted import labels

SPELLINGS = {
    "27": ("027", "27.0", "2.7E+01", "27 years"),
    "25-29": ("25 - 29", "25\u201329", "25 to 29", "'25-29", "Age 25-29"),
    "85+": ("85 +", "85-", ">=85", "85 and over", "85 years or older"),
    "<15": ("< 15", "14-", "Under 15"),
    "unknown": ("UNK",),
    "": ("All", "all ages"),
}


@pytest.mark.parametrize(("standard", "typed"), SPELLINGS.items())
def test_groups_as_people_type_them(standard, typed):
    assert {labels.parse_group(labels.clean_label(label)) for label in (standard, *typed)} == {standard}


@pytest.mark.parametrize("label", ["2024-01-04", "1/4", "01.04.", "Oct-14", "05-Okt", "01-avr", "45383"])
def test_a_date_is_named(label):
    with pytest.raises(ValueError, match="spreadsheet"):
        labels.parse_group(label)


@pytest.mark.parametrize("label", ["29-25", "<0", "1.5", "-3", ">85", "years", "18 months"])
def test_what_is_no_group_is_refused(label):
    with pytest.raises(ValueError, match="Write it like"):
        labels.parse_group(label)


@given(st.text("0123456789-+<to ", max_size=8))
def test_a_standard_label_stays_as_it_is(label):
    try:
        standard = labels.parse_group(label)
    except ValueError:
        return
    assert labels.parse_group(standard) == standard
