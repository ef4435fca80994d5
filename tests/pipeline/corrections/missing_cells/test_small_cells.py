"""Cells that are hidden because their counts are small."""

import numpy as np
import pytest

from tests.pipeline.corrections.areas import Area, counts, hide, send


@pytest.mark.parametrize("mark", ["", "<10"])
@pytest.mark.parametrize("least_hidden", [0, 1])
def test_the_hidden_deaths_of_small_areas_are_recovered_without_bias(mark, least_hidden):
    estimated = hidden = 0
    for seed in range(4):
        area = Area.of(40_000, seed)
        rows = area.death_rows()
        small = rows["value"].between(least_hidden, 9)
        filled = counts(send([area.background(), hide(rows, small, mark)]))[small]
        assert filled.min() >= least_hidden
        assert filled.max() <= 9
        estimated, hidden = estimated + filled.sum(), hidden + rows["value"][small].sum()
    assert estimated == pytest.approx(hidden, rel=0.06)


def test_large_hidden_cells_get_no_bound_from_the_smallest_count_shown():
    area = Area.of(3e6)
    rows = area.death_rows()
    rows = rows.assign(value=np.maximum(rows["value"], 5))
    filled = counts(send([area.background(), hide(rows, rows["age"].isin(["70", "71", "72", "73"]))]))
    np.testing.assert_allclose(filled[70:74], area.deaths[70:74], 0.12)
