"""The test for age heaping, which the correction and the check `age_heaping` share."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints

PERIOD: Final = 5  # years between two preferred ages
# These constants are set by judgement.

# The ages tested, where counts are large and smooth. They hold ten groups of five around the multiples of 5.
TESTED_AGES: Final = {"population": range(23, 73), "deaths": range(33, 83)}
_FEWEST_GROUPS: Final = 6
# Heaping is clear from this excess, which is a Whipple's index of 110: the United Nations' limit of "fairly accurate".
_CLEAR_EXCESS: Final = 0.12
_CLEAR_DEVIATIONS: Final = 5.0  # the default limit of the check


class HeapingEvidence(NamedTuple):
    """Each is (table,)."""

    digit: Ints  # 0 to 4: the preferred ages end in this digit, or in this digit plus 5
    excess: Floats  # the log count at the preferred ages, less the mean log count at the four ages around each
    deviations: Floats  # the excess over its standard error; NaN if there are too few single ages

    @property
    def clear(self) -> Bools:
        return (self.excess > _CLEAR_EXCESS) & (self.deviations > _CLEAR_DEVIATIONS)


def heaping_evidence(counts: Floats, measure: str) -> HeapingEvidence:
    """The strongest preference in each row of `counts` (table, age from 0), which has NaN where an age is not single.

    Any digit may be preferred: a census's heaps move up with the cohorts, and years of birth are rounded too.
    """
    by_digit = np.array([_excess(counts, TESTED_AGES[measure], digit) for digit in range(PERIOD)])
    digit = np.nan_to_num(by_digit[:, 0], nan=-np.inf).argmax(axis=0)
    excess, deviations = by_digit[digit, :, np.arange(len(counts))].T
    return HeapingEvidence(digit, excess, deviations)


def _excess(counts: Floats, ages: range, digit: int) -> tuple[Floats, Floats]:
    """The mean excess over the five-year groups that are centred on the digit, and that mean over its error."""
    first = ages.start + (digit + 2) % PERIOD - 2
    padded = np.pad(counts, ((0, 0), (0, first + len(ages))), constant_values=np.nan)
    fives = padded[:, first : first + len(ages)].reshape(len(counts), -1, PERIOD) + 0.5
    known = np.isfinite(fives).all(axis=-1)
    groups = np.where(known.sum(axis=1) >= _FEWEST_GROUPS, known.sum(axis=1), np.nan)

    def mean(values: Floats) -> Floats:
        return np.asarray(np.where(known, values, 0).sum(axis=1) / groups)

    logs = np.log(fives)
    excess = logs[..., 2] - logs[..., [0, 1, 3, 4]].mean(axis=-1)
    # The curvature of the four other ages measures their irregularity. 1.25 = 1 + 1/4: one count minus a mean of four.
    curvature = (logs[..., 0] + logs[..., 4] - logs[..., 1] - logs[..., 3]) / 2
    random_variance = 1.25 * np.maximum(mean((1 / fives).mean(axis=-1)), mean(curvature**2) / 4)
    between_groups = mean((excess - mean(excess)[:, None]) ** 2) * groups / (groups - 1)
    return mean(excess), mean(excess) / np.sqrt(np.maximum(random_variance, between_groups / 2) / groups)
