"""The mean of a count that is hidden because it is small."""

import math
from typing import Final

import numpy as np

_WIDEST_SUMMED_BOUND: Final = 1000


def bounded_mean(mean: float, bound: float, least: int = 0) -> float:
    """Of a Poisson count that is known to be from `least` to `bound`."""
    if bound > _WIDEST_SUMMED_BOUND:
        return min(mean, bound)
    counts = np.arange(math.floor(bound) + 1)
    logs = counts * math.log(mean) - np.cumsum(np.log(np.maximum(counts, 1)))
    least = min(least, len(counts) - 1)
    return float(np.average(counts[least:], weights=np.exp(logs[least:] - logs[least:].max())))
