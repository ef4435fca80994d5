"""The usual share of women at each age, and the shares that are believable."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.totals.margin_alignment import is_small_gap

# At the ages 0, 10 ... 100: rounded means of France, Iceland and Sweden since 1960, in the Human Mortality Database.
_USUAL_SHARES: Final = {
    "population": (0.49, 0.49, 0.49, 0.49, 0.49, 0.50, 0.51, 0.54, 0.59, 0.69, 0.80),
    "deaths": (0.42, 0.40, 0.26, 0.30, 0.36, 0.37, 0.35, 0.40, 0.50, 0.63, 0.78),
}
# By judgement, with a margin around the extremes: women are a quarter of the people and of the deaths where many
# men come to work, and were 57% of the people after the worst wars. Work and war leave the children's share near 49%.
# More girls than boys can be a fault of one count, but between two editions a revision explains it better.
_BELIEVABLE_SHARES: Final = {
    "population": (0.2, 0.6),
    "deaths": (0.12, 0.68),
    "children": (0.43, 0.53),
    "children of two editions": (0.43, 0.5),
}
_STANDARD_ERRORS: Final = 4  # of chance, allowed beyond those limits
CHILDHOOD: Final = 15
_LARGE_GAP: Final = 0.02  # between the sum of the sexes and both sexes. By judgement: revisions are mostly smaller


def usual_share(measure: str, sex: str) -> Floats:
    """(LIFESPAN,): the share of `sex` in both sexes at each age; a half for a measure that has no usual one."""
    shares = _USUAL_SHARES.get(measure, (0.5,))
    women = np.interp(np.arange(LIFESPAN), 10 * np.arange(len(shares)), shares)
    return np.asarray(women if sex == "F" else 1 - women)


def is_believable(count: float, both: float, sex: str, group: str) -> bool:
    """Whether one sex can have this `count` among `both` sexes. `group` is a key of _BELIEVABLE_SHARES."""
    least, greatest = _BELIEVABLE_SHARES[group]
    women, chance = count if sex == "F" else both - count, _STANDARD_ERRORS * max(both, 0) ** 0.5 / 2
    return bool(least * both - chance <= women <= greatest * both + chance)


def warn_of_misfit(log: Log, measure: str, year: int, women: float, men: float, both: float) -> None:
    """On totals that are about to be made to add up. One that is NaN is not known."""
    if np.isnan(both) or np.isnan([women, men]).all():
        return
    if np.isnan(women + men):
        sex, count = ("M", men) if np.isnan(women) else ("F", women)
        if is_believable(count, both, sex, measure):
            return
        evidence = f"sex {sex} has {count:,.0f} among {both:,.0f} of both sexes, which is not a believable share"
    elif abs(women + men - both) > _LARGE_GAP * both and not is_small_gap(women + men, both):
        evidence = f"women and men add up to {women + men:,.0f}, but both sexes to {both:,.0f}"
    else:
        return
    message = (
        f"In the {measure} of {year}, {evidence}. They were made to add up, but a table may be out of date. "
        "Send them all from the same edition."
    )
    log.report("outdated_sex", "warning", message, year, measure)
