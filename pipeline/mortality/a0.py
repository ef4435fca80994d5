"""The mean age at death of infants who die (a0)."""

import numpy as np

from lexisdb.pipeline.arrays import Floats

# Andreev and Kingkade (2015): the two values of m0 that divide the three pieces, the intercept and slope of the
# first two pieces, and the constant a0 of the third.
_COEFFICIENTS = {
    "F": ((0.01724, 0.06891), (0.14903, -2.05527), (0.04667, 3.88089), 0.31411),
    "M": ((0.02300, 0.08307), (0.14929, -1.99545), (0.02832, 3.26021), 0.29915),
}


def a0_andreev_kingkade(m0: Floats, sex: str) -> Floats:
    """a0 in years, from the infant death rate m0 (any shape), after Andreev and Kingkade (2015).

    a0 = intercept + slope * m0, in three linear pieces for each sex. Sex "T" gives the mean of the two sexes.
    """
    if sex == "T":
        return (a0_andreev_kingkade(m0, "F") + a0_andreev_kingkade(m0, "M")) / 2
    (low, high), first, second, last = _COEFFICIENTS[sex]
    return np.where(m0 < low, first[0] + first[1] * m0, np.where(m0 < high, second[0] + second[1] * m0, last))


def q0_from_m0(m0: Floats, sex: str) -> Floats:
    """The probability of dying at age 0: q0 = m0 / (1 + (1 - a0) m0)."""
    return m0 / (1 + (1 - a0_andreev_kingkade(m0, sex)) * m0)
