from typing import Final

import numpy as np

from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.sex_pair import SexPair
from lexisdb.validations.plausibility.statistics.array_helpers import median_of_layers
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import estimate_dispersion

BOYS_PER_GIRL: Final = 1.055
_PRIOR_RATIO_VARIABILITY: Final = 0.02  # the variability of a sex ratio assumed of a short series
_MIN_RATIO_VARIABILITY: Final = 0.003  # and the least allowed to any series


def score_sex_ratio(pair: SexPair, neighbours: Neighbours) -> Score:
    counts = pair.totals(pair.counts)[pair.rows]
    births = pair.panel.key.measure == "births"
    ratio = np.log(counts[:, 1] / counts[:, 0])
    ratio[np.isinf(ratio)] = np.nan
    usual = median_of_layers(neighbours.gather(ratio))
    # A lasting change belongs to its first year, and not to the one before.
    earlier = median_of_layers(neighbours.gather(ratio)[:3])
    if births:
        usual = np.where(np.isnan(usual), np.log(BOYS_PER_GIRL), usual)
    chance = np.sqrt(1.5 * (1 / counts).sum(axis=1))
    scale = estimate_dispersion((ratio - usual) / chance, (_PRIOR_RATIO_VARIABILITY / chance) ** 2, neighbours)
    gap = np.fmin(np.abs(ratio - usual), np.abs(ratio - earlier))
    men, due = (pair.on_panel(100 * np.exp(values)) for values in (ratio, usual))

    def explain(row: int) -> str:
        return (
            f"there are {men[row]:.1f} {'boys for 100 girls' if births else 'men for 100 women'} where about "
            f"{due[row]:.0f} were expected. The count of one sex seems wrong. Check both"
        )

    deviations = pair.on_panel(gap / np.hypot(scale * chance, _MIN_RATIO_VARIABILITY))
    return Score("sex_ratio", pair.panel, deviations, explain, None, pair.partners)
