"""The check `wrong_unit`: a table is in thousands, or is multiplied by another power of ten."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count, format_expected
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.variability import deviance_residual

# These constants are set by judgement.

# Births or deaths per person per year: far below the rate of any real population.
_MIN_CRUDE_RATE: Final = 2e-4
# Poisson standard deviations by which a count must be below that rate.
_CRUDE_RATE_MARGIN: Final = 5
# Standard deviations from the expected total. Small counts can differ by a large factor by chance.
_MIN_RESIDUAL: Final = 8
# A factor this close to a power of ten, in base-10 logarithms, points to a unit.
_NEAR_POWER_OF_TEN: Final = 0.15
# Births or deaths per person per year in an ordinary population.
_USUAL_CRUDE_RATES: Final = (0.002, 0.06)
_NO_CAUSE: Final = "Check that the table is complete, counts single people, and covers the right territory"


def score_crude_rate(panel: Panel, people: Floats) -> Score:
    """Find births or deaths that are far too few for `people` (year,), as when a whole series is in thousands."""
    total = panel.reported_total
    factor = np.where(
        total < _MIN_CRUDE_RATE * people - _CRUDE_RATE_MARGIN * np.sqrt(_MIN_CRUDE_RATE * people), 1000, 1
    )

    def explain(row: int) -> str:
        # Whole numbers may just as well be the few events that were registered.
        decimals = (nan_to_zero(panel.counts[row]) % 1).any()
        in_thousands = decimals and _USUAL_CRUDE_RATES[0] < 1000 * total[row] / people[row] < _USUAL_CRUDE_RATES[1]
        return (
            f"the total is {format_count(total[row])} in a population of {format_count(people[row])}. It is normally "
            "about 1% of the population. "
            + ("The counts may be in thousands. Load them in units" if in_thousands else _NO_CAUSE)
        )

    return Score("wrong_unit", panel, np.where(np.isnan(total + people), np.nan, factor), explain)


def score_wrong_unit(panel: Panel, observed: Floats, expected: Floats) -> Score:
    """max(O / E, E / O) for the table's total. Both arrays are (year, ...), and 0 where either is not known."""
    observed, expected = (values.reshape(len(values), -1).sum(axis=1) for values in (observed, expected))
    factor = np.where(
        np.abs(deviance_residual(observed, expected)) > _MIN_RESIDUAL,
        np.maximum((observed + 0.5) / expected, expected / (observed + 0.5)),
        1,
    )

    digits = np.abs(np.log10(observed / expected))
    is_unit = np.abs(digits - digits.round()) < _NEAR_POWER_OF_TEN

    def explain(row: int) -> str:
        fact = f"the total is {format_count(observed[row])}, but {format_expected(expected[row])} was expected"
        if not is_unit[row]:
            return f"{fact}. {_NO_CAUSE}"
        power = 10 ** round(digits[row])
        unit = {10: "tens", 100: "hundreds", 1000: "thousands"}.get(power, f"units of {power:,}")
        cause = f"in {unit}" if observed[row] < expected[row] else f"multiplied by {power:,}"
        return f"{fact}. The counts may be {cause}. Load them in units"

    # Where counts have grown a thousandfold, the earlier ones are more probably wrong.
    factor, may_last = np.where(expected > 0, factor, np.nan), is_unit & (observed < expected)
    return Score("wrong_unit", panel, factor, explain, unspecific=~is_unit, may_last=may_last)
