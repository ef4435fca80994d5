"""The mean age at death of infants who die (a0)."""

import numpy as np

from lexisdb.pipeline.arrays import Floats

# Andreev and Kingkade (2015): the two death rates at which the line bends, each piece's intercept and slope
_TIME_LIVED = {
    "F": ((0.01724, 0.06891), (0.14903, -2.05527), (0.04667, 3.88089), 0.31411),
    "M": ((0.02300, 0.08307), (0.14929, -1.99545), (0.02832, 3.26021), 0.29915),
}


def a0_andreev_kingkade(rate: Floats, sex: str) -> Floats:
    """The mean age at death of those who die at age 0, from the death rate; for both sexes, the mean of the two."""
    if sex == "T":
        return (a0_andreev_kingkade(rate, "F") + a0_andreev_kingkade(rate, "M")) / 2
    (low, high), first, second, last = _TIME_LIVED[sex]
    return np.where(rate < low, first[0] + first[1] * rate, np.where(rate < high, second[0] + second[1] * rate, last))


def probability_from_rate(rate: Floats, sex: str) -> Floats:
    return rate / (1 + (1 - a0_andreev_kingkade(rate, sex)) * rate)
