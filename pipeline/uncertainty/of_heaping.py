"""The error that remains in a table's single ages once their heaping has been removed.

The constants are standard deviations, relative to the counts and to the strength of the heaping. They were chosen with
`benchmarks.age_heaping`, on its training populations.
"""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats

_BETWEEN_AGES: Final = 0.1  # the people who are left one year too old or too young, at each age by itself
_AGE_SHIFT: Final = 0.06  # the same at all ages at once, as when ages are rounded up more often than down


def errors_of_heaping(counts: Floats, strength: Floats) -> Floats:
    """(pattern, age) from arrays (age,). Each pattern moves people to the next age, and so keeps the total."""
    heaped = (counts * strength)[:-1] * (strength[1:] > 0)
    to_next_age = np.diff(np.eye(len(counts)), axis=0)
    by_age = np.sqrt((_BETWEEN_AGES * heaped) ** 2 + heaped)[:, None] * to_next_age
    return np.vstack([by_age[heaped > 0], _AGE_SHIFT * heaped @ to_next_age])
