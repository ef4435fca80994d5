"""The ages on which the corrections work: 0 to 130."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.submitted.cells import OLDEST_AGE

# The corrections follow cohorts to their extinction, and gather the ages from 100 on only at the end.
LIFESPAN: Final = OLDEST_AGE + 1
# An open group that was spread and gathered again is rounded to these, so that it comes back as it was sent.
DECIMALS: Final = 8


def group_oldest_ages(counts: Floats, open_age: int = OPEN_AGE) -> Floats:
    """Gather the last axis from `open_age` on."""
    return np.concatenate([counts[..., :open_age], counts[..., open_age:].sum(axis=-1, keepdims=True)], axis=-1)


def spread_oldest_ages(counts: Floats) -> Floats:
    """Spread the open age over the rest of the lifespan, where each age has about 60% of the one before."""
    shares = 0.6 ** np.arange(LIFESPAN - OPEN_AGE)
    return np.concatenate([counts[..., :OPEN_AGE], counts[..., OPEN_AGE:] * shares / shares.sum()], axis=-1)
