"""The measures of age heaping, and its correction."""

from collections.abc import Sequence
from typing import Final, Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import one_of, require, whole_number
from lexisdb.methods.corrections._inputs import checked_pyramids
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.heaping.evidence import PERIOD, heaping_evidence
from lexisdb.pipeline.corrections.heaping.removal import remove_heaping
from lexisdb.pipeline.model import OPEN_AGE

_DIGITS: Final = 10


def whipple_index(counts: ArrayLike, ages: tuple[int, int] = (23, 62), digits: Sequence[int] = (0, 5)) -> float:
    """Whipple's index of the preference for ages that end in 0 or 5.

    W = 100 * (people at the ages that end in the digits) / (their number if no digit were preferred)

    It is 100 without heaping, and 500 if all ages end in 0 or 5. The United Nations calls data highly accurate below
    105, fairly accurate below 110, approximate below 125, rough below 175, and else very rough.

    Parameters
    ----------
    counts : array (age,)
        People or deaths by single age from 0.
    ages : (int, int)
        The first and the last age that are used. Each digit must occur equally often in this range.
    digits : sequence of int
        The last digits whose preference is measured.

    Returns
    -------
    float, in per cent. Some programs give it as a ratio: their 1.5 is 150 here.

    References
    ----------
    United Nations (1955), Manual II: Methods of appraisal of quality of basic data for population estimates.

    Examples
    --------
    >>> whipple_index([200, 75, 75, 75, 75] * 14)
    200.0
    """
    first, used = _in_range(counts, ages)
    require(np.iterable(digits) and len(digits) > 0, "digits must list one or more digits")
    chosen = {whole_number("each of digits", digit, 0, _DIGITS - 1) for digit in digits}
    preferred = np.isin((first + np.arange(len(used))) % _DIGITS, list(chosen))
    balanced = preferred.sum() * _DIGITS == len(used) * len(chosen)
    require(balanced, f"ages must span a multiple of {_DIGITS} years, or of {PERIOD} for two digits five apart")
    return float(100 * used[preferred].sum() / (used.sum() * preferred.mean()))


def myers_index(
    counts: ArrayLike, ages: tuple[int, int] = (10, 89), method: Literal["original", "pas"] = "original"
) -> float:
    """Myers's blended index of the preference for any last digit of age.

    M = the sum over the ten digits of |the digit's share of the blended population, in per cent - 10| / 2

    The blended population adds ten counts, which start at each of the first ten ages. That removes the advantage
    which the first digits have because the population falls with age.

    Parameters
    ----------
    counts : array (age,)
        People or deaths by single age from 0.
    ages : (int, int)
        The first and the last age that are used. They must span a multiple of ten years, and twenty or more.
    method : {"original", "pas"}
        In "original" the ten counts are of equal length. In "pas" they all run to the last age, as in the United
        States Census Bureau's Population Analysis System, which prints twice this value.

    Returns
    -------
    float from 0 to 90: the least percentage of people whose age has a wrong last digit.

    References
    ----------
    Myers (1940), Transactions of the Actuarial Society of America 41, 395-415.

    Examples
    --------
    >>> round(myers_index([200, 75, 75, 75, 75] * 18), 1)
    20.0
    """
    one_of("method", method, "original", "pas")
    _, used = _in_range(counts, ages)
    require(len(used) % _DIGITS == 0 and len(used) > _DIGITS, "ages must span 20, 30, 40 ... years")
    decades, weights = used.reshape(-1, _DIGITS), np.arange(1, _DIGITS + 1)
    earlier = decades if method == "pas" else decades[:-1]
    blended = weights * earlier.sum(axis=0) + (_DIGITS - weights) * decades[1:].sum(axis=0)
    require(blended.sum() > 0, "counts has nobody at the ages that are used")
    return float(100 * np.abs(blended / blended.sum() - 1 / _DIGITS).sum() / 2)


def _in_range(counts: ArrayLike, ages: tuple[int, int]) -> tuple[int, Floats]:
    values = checked_pyramids("counts", counts, 1)
    require(np.shape(ages) == (2,), "ages must be the first and the last age")
    first, last = (whole_number("each of ages", age, 0, len(values) - 1) for age in ages)
    require(first < last, "ages must be the first and the last age, in this order")
    require(values[first : last + 1].sum() > 0, "counts has nobody at the ages that are used")
    return first, values[first : last + 1]


def correct_age_heaping(counts: ArrayLike, measure: Literal["population", "deaths"] = "population") -> Floats:
    """Remove clear age heaping, as lexisdb itself does, and keep the real differences between cohorts.

    counts = B * (1 + strength(group) * preference(last digit)) * (1 + r)

    The ages are put in groups of five around the preferred ones, and B is these groups split again by Sprague's
    multipliers. The result is B * (1 + r), scaled to the groups. The remainder r is shrunk where heaping is strong.
    Heaping is clear if the preferred ages exceed the others by 13% (a Whipple's index of 110) and by five standard
    errors. They may end in 0 and 5, or in any other two digits five apart.

    Parameters
    ----------
    counts : array (age,)
        People or deaths by single age from 0. The last age is an open group.
    measure : {"population", "deaths"}
        Heaping is sought at ages 23-72 in a population, and at 33-82 in deaths. Thirty of them must be single ages.

    Returns
    -------
    array (age,) with the same total. It equals `counts` if there is no clear heaping.

    References
    ----------
    United Nations (1955), Manual II: Methods of appraisal of quality of basic data for population estimates.
    Sprague (1880).

    Examples
    --------
    >>> heaped = [2000, 750, 750, 750, 750] * 16 + [5000]
    >>> correct_age_heaping(heaped)[38:43].round().tolist()
    [1000.0, 1000.0, 1000.0, 1000.0, 1000.0]
    """
    one_of("measure", measure, "population", "deaths")
    values = checked_pyramids("counts", counts, 1)
    singles = min(len(values) - 1, OPEN_AGE)
    evidence = heaping_evidence(values[None, :singles], measure)
    require(np.isfinite(evidence.deviations[0]), "counts has too few single ages to show heaping: see `measure`")
    if evidence.clear[0]:
        result = remove_heaping(values[:singles], int(evidence.digit[0]), measure, values[singles])
        values[:singles] = result.counts
        values[singles] -= result.taken
    return values
