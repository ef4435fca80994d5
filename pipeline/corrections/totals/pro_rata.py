"""Counts scaled pro rata to a total."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats


def scale_to_total(counts: ArrayLike, total: float) -> Floats:
    """counts * total / sum(counts), for `counts` of any shape."""
    known = np.asarray(counts, float)
    current_sum = known.sum()
    if current_sum == total:
        return known.copy()
    if not current_sum > 0 or not total >= 0:
        raise ValueError(f"counts that add up to {current_sum:g} cannot be scaled to {total:g}")
    return np.asarray(known * float(total / current_sum))
