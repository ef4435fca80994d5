"""The check `sexes_swapped`: the female and male tables are exchanged."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, unknown_with
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.checks.sex_ratio import BOYS_PER_GIRL
from lexisdb.validations.plausibility.number_formats import format_count, format_expected
from lexisdb.validations.plausibility.panels.sex_pair import SexPair
from lexisdb.validations.plausibility.statistics.misreporting_hypotheses import LOOSE_FIT, fit_hypotheses
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

_REMEDY: Final = "Exchange them and load both tables again"
# Boys per girl: a range around 1 / BOYS_PER_GIRL. This and the next limits are set by judgement.
_REVERSED_BIRTH_RATIO: Final = (0.88, 0.98)
# The male death rate divided by the female rate, at ages 15-69.
_MIN_MORTALITY_RATIO: Final = 0.75
# Women per man, at ages 75 and over.
_MIN_OLD_AGE_RATIO: Final = 0.9


def score_reversed_sex_ratio(pair: SexPair, exposure: Floats | None = None) -> Score | None:
    """Find a sex ratio that no real population has; no other year is needed.

    z = log(usual ratio / observed ratio) / sqrt(1 / women + 1 / men).
    """
    measure, by_age = pair.panel.key.measure, pair.panel.axis == "age"
    if measure == "births":
        counts, usual = pair.totals(pair.counts), BOYS_PER_GIRL
        fact = "there are {:.0f} male births per 100 female births. There are normally more than 100"
        ratio = counts[:, 1] / counts[:, 0]
        reversed_ = (ratio > _REVERSED_BIRTH_RATIO[0]) & (ratio < _REVERSED_BIRTH_RATIO[1])
    elif measure == "deaths" and by_age and exposure is not None:
        counts, usual = pair.totals(pair.counts, 15, 69), 1.0
        fact = "at ages 15-69 the male death rate is {:.0f}% of the female rate. It is normally above 100%"
        rates = counts / pair.totals(exposure, 15, 69)
        ratio = rates[:, 1] / rates[:, 0]
        reversed_ = ratio < _MIN_MORTALITY_RATIO
    elif measure == "population" and by_age:
        counts, usual = pair.totals(pair.counts, 75), 1.0
        fact = "at ages 75 and over there are {:.0f} women per 100 men. There are normally more than 100"
        ratio, children = counts[:, 0] / counts[:, 1], pair.totals(pair.counts, 0, 14)
        reversed_ = (ratio < _MIN_OLD_AGE_RATIO) & (children[:, 1] < _REVERSED_BIRTH_RATIO[1] * children[:, 0])
    else:
        return None
    deviations = np.log(usual / ratio) / np.sqrt((1 / counts).sum(axis=1))

    def explain(row: int) -> str:
        return f"{fact.format(100 * ratio[row])}. {_describe_swap(measure)}"

    return Score(
        "sexes_swapped",
        pair.panel,
        np.where(reversed_, deviations, unknown_with(0.0, ratio)),
        explain,
        None,
        pair.partners,
    )


def _describe_swap(measure: str) -> str:
    sexes = "girls and boys" if measure == "births" else "women and men"
    return f"The {measure.replace('_', ' ')} of {sexes} may be swapped. {_REMEDY}"


def score_sexes_swapped(pair: SexPair, expected: Floats, neighbours: Neighbours) -> Score:
    """Test the hypothesis that each sex has the `expected` counts (year, sex, layer, column) of the other."""
    given = ~np.isnan(pair.counts + expected).any(axis=1, keepdims=True)
    counts, expected_counts = (values.sum(axis=2, where=given) for values in (pair.counts, expected))
    flat = (len(counts), -1)
    hypothesis = expected_counts[:, None, ::-1].reshape(len(expected_counts), 1, -1)
    deviations, unexplained = fit_hypotheses(
        counts.reshape(flat), expected_counts.reshape(flat), hypothesis, np.ones(1), neighbours
    )
    level = counts.sum(axis=(1, 2), keepdims=True) / expected_counts.sum(axis=(1, 2), keepdims=True)
    observed, expected_counts = pair.on_panel(counts), pair.on_panel(expected_counts * level)
    panel, measure = pair.panel, pair.panel.key.measure

    def explain(row: int) -> str:
        column = int((np.abs(np.diff(np.sqrt(expected_counts[row]), axis=0)[0])).argmax())
        where = f"at {pair.column_name(column)} " if panel.axis == "age" else ""
        (women, men), (women_expected, men_expected) = (
            values[row, :, column] if where else values[row].sum(axis=1) for values in (observed, expected_counts)
        )
        return (
            f"{where}the female count is {format_count(women)} ({format_expected(women_expected)} expected) and the "
            f"male count is {format_count(men)} ({format_expected(men_expected)} expected). {_describe_swap(measure)}"
        )

    # What a swap explains poorly is left to the checks that name no cause.
    deviations = np.where(unexplained > LOOSE_FIT, 0, deviations)
    return Score("sexes_swapped", panel, pair.on_panel(deviations[:, 0]), explain, None, pair.partners)
