"""The oldest ages of the last pyramid, by the survivor ratio method (Thatcher, Kannisto and Andreev, 2002)."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats

# These four are the Human Mortality Database's (Wilmoth and others, Methods Protocol, version 6).
FIRST_AGE: Final = 90  # younger ages stay as they were counted
_COHORTS: Final = 5  # whose survival is averaged
_YEARS: Final = 5  # over which survival is measured
_EXTINCT_DEATHS: Final = 0.5  # a cohort is extinct where the older ones have had at most so many deaths each
YEARS_NEEDED: Final = _COHORTS + _YEARS
# The range in which the factor c is sought, and the number of bisections. By judgement.
_FACTOR_RANGE: Final = (0.25, 4.0)
_BISECTIONS: Final = 30


def estimate_survivors(pyramid: Floats, deaths: Floats, first_age: int = FIRST_AGE) -> Floats:
    """`pyramid` (age,) of the date n, with its people from `first_age` on distributed by the deaths of their cohorts.

        P(x, n) = c * D(0) * sum(P(x, n - j)) / sum(D(j)),   j = 1 to 5

    D(j) is the deaths, in the five years before n - j, of the cohort aged x at n - j. The factor c keeps the number
    of these people. `deaths` (YEARS_NEEDED, age) is of the years just before n, by age at the start of each.
    Returns `pyramid` itself if no believable factor does that.
    """
    ages = np.arange(first_age, len(pyramid) - _COHORTS)
    recent = deaths[::-1]  # recent[i] is the year n - 1 - i
    before = np.array([sum(recent[j + i, ages - 1 - i] for i in range(_YEARS)) for j in range(_COHORTS + 1)])
    since = sum(recent[j - 1 - i, ages + i] for j in range(1, _COHORTS + 1) for i in range(j))
    alive = np.logical_and.accumulate((since > _COHORTS * _EXTINCT_DEATHS) & (before[1:].sum(axis=0) > 0))
    ages, total = ages[alive], pyramid[first_age:].sum()
    weights, died = (before[0, alive] / before[1:, alive].sum(axis=0)).tolist(), np.asarray(since)[alive].tolist()

    def survivors(factor: float) -> Floats:
        sizes = [0.0] * (len(pyramid) - first_age)
        for at in reversed(range(len(ages))):
            sizes[at] = factor * weights[at] * (died[at] + sum(sizes[at + 1 : at + 1 + _COHORTS]))
        return np.array(sizes)

    low, high = _FACTOR_RANGE
    if not survivors(low).sum() < total < survivors(high).sum():
        return pyramid
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if survivors(middle).sum() < total else (low, middle)
    sizes = survivors(low)
    return np.append(pyramid[:first_age], sizes * total / sizes.sum())
