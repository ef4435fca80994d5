from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count, format_expected
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.variability import deviance_residual

_MIN_CRUDE_RATE: Final = 2e-4  # births or deaths a person a year


def score_crude_rate(panel: Panel, people: Floats) -> Score:
    """Births or deaths far below any that `people` (year,) ever had, as when a whole series is in thousands."""
    total = panel.stated
    factor = np.where(total < _MIN_CRUDE_RATE * people - 5 * np.sqrt(_MIN_CRUDE_RATE * people), 1000, 1)

    def explain(row: int) -> str:
        return (
            f"it adds up to {format_count(total[row])} among {format_count(people[row])} people, where about one for each hundred "
            "was expected. It seems to be in thousands. Send it in units"
        )

    return Score("wrong_unit", panel, np.where(np.isnan(total + people), np.nan, factor), explain)


def score_wrong_unit(panel: Panel, came: Floats, due: Floats) -> Score:
    """`came` and `due` are (year, ...), 0 where either is not known."""
    came, due = (values.reshape(len(values), -1).sum(axis=1) for values in (came, due))
    # Small counts can differ many times over by chance.
    factor = np.where(np.abs(deviance_residual(came, due)) > 8, np.maximum((came + 0.5) / due, due / (came + 0.5)), 1)

    def explain(row: int) -> str:
        power = 1000 if came[row] == 0 else 10 ** round(np.log10(factor[row]))
        unit = {10: "tens", 100: "hundreds", 1000: "thousands"}.get(power, f"units of {power:,}")
        cause = f"It seems to be in {unit}" if came[row] < due[row] else f"It seems multiplied by {power:,}"
        return f"it adds up to {format_count(came[row])} where {format_expected(due[row])} were expected. {cause}. Send it in units"

    return Score("wrong_unit", panel, np.where(due > 0, factor, np.nan), explain)
