"""The error in a pyramid's oldest ages, where they were rebuilt from later deaths.

The constants are standard deviations. They were chosen with `benchmarks.old_ages`, on its training populations.
"""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.uncertainty.patterns import independent, smooth, with_totals

_MIGRATION: Final = 0.003  # of those who are counted by their deaths: the migration that is taken to be zero
_DEATHS_AT_FAULT: Final = 0.1  # of the change: the ages at death may be misreported too
# The error in the last pyramid, over the share that earlier ones were found to misplace. It is above 1 because they
# are measured against the last one, and so hide any fault that they share with it, as in Chile's census of 2017.
_SURVIVORS: Final = 1.6
_LENGTH: Final = 10.0  # years of age


def errors_of_rebuilt_ages(doubt: float, counts: Floats, change: Floats, survivors: Floats, variance: Floats) -> Floats:
    """The arrays are (AGES,), and zero at the ages that were not rebuilt.

    `survivors` are still alive in the last pyramid, so they share its faults. `doubt` is the share of the people
    that the pyramids of the years before it misplaced.
    """
    survivors = np.minimum(survivors, counts)
    died = counts - survivors
    of_survivors = _SURVIVORS * doubt * survivors
    by_age = [
        _MIGRATION * died,
        _DEATHS_AT_FAULT * change * ratio(died, counts),
        np.vstack([of_survivors, smooth(of_survivors, _LENGTH)]) / np.sqrt(2),
        independent(np.sqrt(variance)),
    ]
    return with_totals(np.vstack(by_age))
