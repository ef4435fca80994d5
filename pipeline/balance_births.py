"""The births that go with the deaths: in infant mortality, and in the balance of the population.

Sources can differ for good reasons, such as a correction for under-registration. So all three sexes' births come from
the source of the deaths where it has any, while fertility keeps the source of its table by age.
"""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio
from lexisdb.pipeline.model import SHARE_OF_GIRLS, Country, Counts, EventKey
from lexisdb.pipeline.quality import QualityFlags


class BalanceBirths(NamedTuple):
    """(year,)"""

    total: Floats
    flags: QualityFlags
    sex_known: Bools  # some source gives them by sex; elsewhere a sex has its usual share


def balance_births(country: Country) -> dict[str, BalanceBirths]:
    """By sex; girls and boys add up. A year without `country.newborns` takes the births that were imputed."""
    size = len(country.years)
    events = [country.events.get(EventKey("births", sex)) for sex in "FMT"]
    series = [one.counts if one else Counts.unknown(size) for one in events]
    newborns = np.stack([country.newborns.get(sex, np.full(size, np.nan)) for sex in "FMT"])
    own = np.asarray(np.isfinite(newborns).any(axis=0))
    girls, boys, both = np.where(own, newborns, [one.total for one in series])
    flags = [
        country.newborn_flags.get(sex, QualityFlags.of_total(counts)).where(own, QualityFlags.of_total(counts))
        for sex, counts in zip("FMT", series, strict=True)
    ]
    summed = np.isnan(both)
    both = known_or(both, girls + boys)
    share = known_or(ratio(girls, girls + boys, np.nan), ratio(known_or(girls, both - boys), both, np.nan))
    share = np.where((share >= 0) & (share <= 1), share, SHARE_OF_GIRLS)
    kept = np.isnan(both) | np.isclose(girls + boys, both, rtol=1e-12)
    sex_known = np.isfinite(series[0].total) | np.isfinite(series[1].total)
    return {
        "F": BalanceBirths(np.where(kept, girls, both * share), flags[0] | flags[2], sex_known),
        "M": BalanceBirths(np.where(kept, boys, both * (1 - share)), flags[1] | flags[2], sex_known),
        "T": BalanceBirths(both, (flags[0] | flags[1]).where(summed, flags[2]), np.ones(size, bool)),
    }
