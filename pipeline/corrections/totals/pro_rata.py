"""Counts scaled pro rata to a total."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats


def scale_to_total(counts: ArrayLike, total: float) -> Floats:
    """Scale `counts`, of any shape, so that they add up to `total`."""
    known = np.asarray(counts, float)
    reached = known.sum()
    if reached == total:
        return known.copy()
    if not reached > 0 or not total >= 0:
        raise ValueError(f"counts that add up to {reached:g} cannot be scaled to {total:g}")
    return np.asarray(known * float(total / reached))
