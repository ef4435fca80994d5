"""The check `sex_ratio`: the ratio of the male to the female total differs from that of the neighbouring years."""

from typing import Final

import numpy as np

from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.sex_pair import SexPair
from lexisdb.validations.plausibility.statistics.array_helpers import median_of_layers
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import estimate_dispersion

# These constants are set by judgement.

# The usual sex ratio at birth, which is 105 to 106 boys per 100 girls.
BOYS_PER_GIRL: Final = 1.055
# The relative standard deviation assumed for a short series.
_PRIOR_RATIO_VARIABILITY: Final = 0.02
# The smallest one for any series.
_MIN_RATIO_VARIABILITY: Final = 0.003
# On the Poisson variance, because the usual ratio is also estimated.
_VARIANCE_FACTOR: Final = 1.5


def score_sex_ratio(pair: SexPair, neighbours: Neighbours) -> Score:
    """z = |log(men / women) - its median in the neighbouring years| / standard deviation."""
    counts = pair.totals(pair.counts)[pair.rows]
    births = pair.panel.key.measure == "births"
    ratio = np.log(counts[:, 1] / counts[:, 0])
    ratio[np.isinf(ratio)] = np.nan
    usual = median_of_layers(neighbours.gather(ratio))
    # A lasting change is reported in its first year, and not in the year before.
    earlier = median_of_layers(neighbours.gather(ratio)[:3])
    if births:
        usual = np.where(np.isnan(usual), np.log(BOYS_PER_GIRL), usual)
    random_error = np.sqrt(_VARIANCE_FACTOR * (1 / counts).sum(axis=1))
    scale = estimate_dispersion(
        (ratio - usual) / random_error, (_PRIOR_RATIO_VARIABILITY / random_error) ** 2, neighbours
    )
    gap = np.fmin(np.abs(ratio - usual), np.abs(ratio - earlier))
    men, expected = (pair.on_panel(100 * np.exp(values)) for values in (ratio, usual))

    def explain(row: int) -> str:
        return (
            f"there are {men[row]:.1f} {'boys per 100 girls' if births else 'men per 100 women'}, but about "
            f"{expected[row]:.0f} were expected. The count of one sex may be wrong. Check both counts"
        )

    deviations = pair.on_panel(gap / np.hypot(scale * random_error, _MIN_RATIO_VARIABILITY))
    return Score("sex_ratio", pair.panel, deviations, explain, None, pair.partners)
