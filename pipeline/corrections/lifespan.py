"""The ages on which the corrections work: 0 to 130."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.submitted.cells import OLDEST_AGE

# The corrections follow cohorts to their extinction, and group the ages from 100 on only at the end.
LIFESPAN: Final = OLDEST_AGE + 1
# An open group that was split and summed again is rounded to this many decimals, to remove floating-point error.
DECIMALS: Final = 8
# The size of an age above 100 relative to the age before it. By judgement: about 40% die in a year.
_CENTENARIAN_SURVIVAL: Final = 0.6


def group_oldest_ages(counts: Floats, open_age: int = OPEN_AGE) -> Floats:
    """(..., open_age + 1) from (..., age): the ages from `open_age` on are summed into an open group."""
    return np.concatenate([counts[..., :open_age], counts[..., open_age:].sum(axis=-1, keepdims=True)], axis=-1)


def spread_oldest_ages(counts: Floats) -> Floats:
    """(..., LIFESPAN) from (..., AGES): the group 100+ is split in a geometric progression."""
    shares = _CENTENARIAN_SURVIVAL ** np.arange(LIFESPAN - OPEN_AGE)
    return np.concatenate([counts[..., :OPEN_AGE], counts[..., OPEN_AGE:] * shares / shares.sum()], axis=-1)
