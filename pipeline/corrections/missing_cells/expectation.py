"""A count to expect, and whether an absent cell can be a zero."""

import math
from typing import Final, NamedTuple

# Zero is believable while it has at least this probability, which takes about 3 and 6 expected events. Both by
# judgement: a table that writes its zeros has no reason to omit a row; one that omits them has many runs of them.
_BELIEVABLE_IF_ZEROS_ARE_WRITTEN: Final = 0.05
_BELIEVABLE: Final = 0.002


def least_believable(*, zeros_written: bool) -> float:
    """The log of a probability."""
    return math.log(_BELIEVABLE_IF_ZEROS_ARE_WRITTEN if zeros_written else _BELIEVABLE)


class Expectation(NamedTuple):
    """A count to expect: Poisson, around a mean that is itself uncertain."""

    mean: float
    variance_of_log: float

    def log_probability(self, count: float) -> float:
        """By the negative binomial distribution."""
        shape, mean = 1 / self.variance_of_log, max(self.mean, 1e-12)
        choices = math.lgamma(count + shape) - math.lgamma(shape) - math.lgamma(count + 1)
        return choices - shape * math.log1p(mean / shape) - count * math.log1p(shape / mean)

    def limits(self, deviations: float) -> tuple[float, float]:
        """The least and the greatest count within so many standard deviations. Chance has 1/2 on square roots."""
        root, spread = math.sqrt(self.mean), math.exp(deviations * math.sqrt(self.variance_of_log) / 2)
        low = root - math.hypot(root - root / spread, deviations / 2)
        return max(low, 0) ** 2, (root + math.hypot(root * spread - root, deviations / 2)) ** 2

    def can_be_zero(self) -> bool:
        return self.log_probability(0) >= least_believable(zeros_written=False)
