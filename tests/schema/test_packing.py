import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.packing import pack, rounded
from lexisdb.schema.store.checksums import checksums

WHOLE = np.array([0])
POPULATION = FIGURE_VIEWS["population"]


def people(**changes):
    return pd.DataFrame(
        {"year": [2001, 2000, 2000], "sex": "F", "age": [0, 0, 1], "value": 1.5, "quality": "observed"} | changes
    )


def test_stored_checksums_stay_valid():
    assert checksums(people(), WHOLE).tolist() == [-1509529695629544343]


def test_a_checksum_sees_content_and_not_form():
    same = people(added=None).astype({"sex": "category", "age": float}).iloc[::-1, ::-1]
    assert checksums(same, WHOLE) == checksums(people(), WHOLE)
    for other in (people(age=[1, 0, 0]), people(sex="M"), people(value=np.nextafter(1.5, 2)), people()[:2]):
        assert checksums(other, WHOLE) != checksums(people(), WHOLE)


@given(st.floats(1e-200, 1e11))
def test_rounding_keeps_twelve_digits(number):
    assert rounded(np.array([number, -number, 0])) == pytest.approx([number, -number, 0], rel=6e-12, abs=0)


def test_only_changed_blocks_are_packed():
    first = pack(POPULATION, people(), {})
    current = dict(zip(first.periods.tolist(), first.checksums.tolist(), strict=True)) | {1999: 7}
    second = pack(POPULATION, people(value=[2, 1.5 + 1e-14, 1.5]), current)
    assert (second.periods.tolist(), second.rows["value"].tolist(), second.ended) == ([2001], [2], [1999, 2001])


@pytest.mark.parametrize("figure", [np.nan, np.inf])
def test_a_figure_that_is_no_number_is_never_packed(figure):
    with pytest.raises(ValueError, match=r"population\.value"):
        pack(POPULATION, people(value=figure), {})
