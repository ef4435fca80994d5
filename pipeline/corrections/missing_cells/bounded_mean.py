"""The mean of a count that is hidden because it is small."""

import math
from typing import Final

import numpy as np

_WIDEST_SUMMED_BOUND: Final = 1000


def bounded_mean(mean: float, bound: float) -> float:
    """Of a Poisson count that is known to be at most `bound`."""
    if bound > _WIDEST_SUMMED_BOUND:
        return min(mean, bound)
    counts = np.arange(math.floor(bound) + 1)
    logs = counts * math.log(mean) - np.cumsum(np.log(np.maximum(counts, 1)))
    return float(np.average(counts, weights=np.exp(logs - logs.max())))
