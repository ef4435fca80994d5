"""The events of a missing year."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import fractions, not_negative, one_number, require
from lexisdb.methods.corrections._totals import align_margin
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.events.gap_imputation import interpolate_rates


def interpolate_events(
    events: ArrayLike, exposures: ArrayLike | None = None, position: float = 0.5, total: float | None = None
) -> Floats:
    """The events by age of a missing year, from the rates of a year before it and a year after it.

    n(x) = exposure(x) * ((1 - position) * rate before(x) + position * rate after(x))

    Give `exposures` to get the method that lexisdb itself uses. To apply the rates of only one year, as lexisdb does
    at either end of a series, give that year twice.

    Parameters
    ----------
    events : array (2, age)
        Events of the earlier and the later year.
    exposures : array (3, age), optional
        Person-years of the earlier, the missing and the later year. Without them, the counts are interpolated.
    position : float
        The place of the missing year, from 0 at the earlier year to 1 at the later one.
    total : float, optional
        The events of the missing year at all ages, to which the result is scaled.

    Returns
    -------
    array (age,) of events.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    >>> interpolate_events([[10, 20], [30, 20]], exposures=[[100, 100], [200, 50], [100, 100]]).tolist()
    [40.0, 10.0]
    """
    counts, weight = not_negative("events", events), one_number("position", fractions("position", position))
    require(counts.ndim == 2 and len(counts) == 2, "events must be (2, age): the years before and after")
    at_risk = np.ones((3, counts.shape[1])) if exposures is None else not_negative("exposures", exposures)
    require(at_risk.shape == (3, counts.shape[1]), "exposures must be (3, age): before, the missing year, after")
    values = interpolate_rates(counts, np.array([1 - weight, weight]), at_risk[::2], at_risk[1], "rates", deaths=False)
    return values if total is None else align_margin(values, total)
