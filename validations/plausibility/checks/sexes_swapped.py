from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.checks.sex_ratio import BOYS_PER_GIRL
from lexisdb.validations.plausibility.number_formats import format_count, format_expected
from lexisdb.validations.plausibility.panels.sex_pair import SexPair
from lexisdb.validations.plausibility.statistics.misreporting_hypotheses import LOOSE_FIT, fit_hypotheses
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

_REMEDY: Final = "Exchange them and send both tables again"


def score_reversed_sex_ratio(pair: SexPair, exposure: Floats | None = None) -> Score | None:
    """Swaps that show without any other year, since no population has such sex ratios."""
    measure, by_age = pair.panel.key.measure, pair.panel.axis == "age"
    if measure == "births":
        counts, what, usual = pair.totals(pair.counts), "boys are born for 100 girls", BOYS_PER_GIRL
        ratio = counts[:, 1] / counts[:, 0]
        reversed_ = (ratio > 0.88) & (ratio < 0.98)
    elif measure == "deaths" and by_age and exposure is not None:
        counts, what, usual = pair.totals(pair.counts, 15, 69), "men aged 15-69 die for 100 as many women", 1.0
        rates = counts / pair.totals(exposure, 15, 69)
        ratio = rates[:, 1] / rates[:, 0]
        reversed_ = ratio < 0.75
    elif measure == "population" and by_age:
        counts, what, usual = pair.totals(pair.counts, 75), "women aged 75 and over live for 100 men", 1.0
        ratio, children = counts[:, 0] / counts[:, 1], pair.totals(pair.counts, 0, 14)
        reversed_ = (ratio < 0.9) & (children[:, 1] < children[:, 0])
    else:
        return None
    deviations = np.log(usual / ratio) / np.sqrt((1 / counts).sum(axis=1))

    def explain(row: int) -> str:
        return (
            f"{100 * ratio[row]:.0f} {what}, where more than 100 were expected. "
            f"The {measure} of {_sexes(measure)} {'seems' if measure == 'population' else 'seem'} swapped. {_REMEDY}"
        )

    return Score("sexes_swapped", pair.panel, np.where(reversed_, deviations, 0 * ratio), explain, None, pair.partners)


def _sexes(measure: str) -> str:
    return "girls and boys" if measure == "births" else "women and men"


def score_sexes_swapped(pair: SexPair, expected: Floats, neighbours: Neighbours) -> Score:
    given = ~np.isnan(pair.counts + expected).any(axis=1, keepdims=True)
    counts, due = (values.sum(axis=2, where=given) for values in (pair.counts, expected))
    flat = (len(counts), -1)
    rival = due[:, None, ::-1].reshape(len(due), 1, -1)
    deviations, left = fit_hypotheses(counts.reshape(flat), due.reshape(flat), rival, np.ones(1), neighbours)
    level = counts.sum(axis=(1, 2), keepdims=True) / due.sum(axis=(1, 2), keepdims=True)
    came, due = pair.on_panel(counts), pair.on_panel(due * level)
    panel, measure = pair.panel, pair.panel.key.measure

    def explain(row: int) -> str:
        column = int((np.abs(np.diff(np.sqrt(due[row]), axis=0)[0])).argmax())
        where = f"at {pair.column_name(column)} " if panel.axis == "age" else ""
        (women, men), (women_due, men_due) = (
            values[row, :, column] if where else values[row].sum(axis=1) for values in (came, due)
        )
        return (
            f"{where}it has {format_count(women)} where {format_expected(women_due)} were expected, and the male table {format_count(men)} "
            f"where {format_expected(men_due)} were. The {measure.replace('_', ' ')} of {_sexes(measure)} "
            f"{'seems' if measure == 'population' else 'seem'} swapped. {_REMEDY}"
        )

    vague = pair.on_panel(left[:, 0]) > LOOSE_FIT
    return Score("sexes_swapped", panel, pair.on_panel(deviations[:, 0]), explain, None, pair.partners, vague)
