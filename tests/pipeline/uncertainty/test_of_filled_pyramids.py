"""The error of a filled pyramid follows the gap and the migration, on simulated women."""

import numpy as np

from benchmarks.hiding import corrected, rows_of
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.pipeline.corrections.submissions import YEARS, expected, sent

WOMEN = expected()


def errors(*pyramids, women=WOMEN):
    country = corrected(*pyramids, women.death_rows(), women.birth_rows())
    return derive(country, Methods()).indicators["e0", "F"].correction_error[rows_of(country, YEARS)]


def test_the_error_grows_with_the_distance_from_the_pyramids():
    between, ends = errors(sent(WOMEN.pyramids, [2000, 2012])), errors(sent(WOMEN.pyramids, [2005, 2006]))
    assert (np.diff(between[:6]) > 0).all()
    assert (np.diff(between[6:]) < 0).all()
    assert ends[5] == 0
    assert (np.diff(ends[:6]) < 0).all()
    assert (np.diff(ends[5:]) > 0).all()
    assert ends[0] > between[5]


def test_the_error_grows_with_the_migration_that_the_pyramids_show():
    migrants = expected(migration=dict.fromkeys(range(100), 0.01))
    assert (
        errors(sent(migrants.pyramids, [2000, 2012]), women=migrants)[5]
        > 3 * errors(sent(WOMEN.pyramids, [2000, 2012]))[5]
    )


def test_a_pyramid_beyond_a_change_of_territory_without_factors_does_not_reduce_the_error():
    found = errors(sent(WOMEN.pyramids, [2000]), sent(2 * WOMEN.pyramids, [2010], basis="new_territory"))
    assert (np.diff(found[:10]) > 0).all()
