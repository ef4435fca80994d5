"""Compares the female and male tables of a series. The scores belong to the female panel."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lexisdb.validations.plausibility.check_result import Assessment, Score
from lexisdb.validations.plausibility.checks.repeated_table import measure_repetition, score_repeated_table
from lexisdb.validations.plausibility.checks.sex_ratio import score_sex_ratio
from lexisdb.validations.plausibility.checks.sexes_swapped import score_sexes_swapped
from lexisdb.validations.plausibility.panels.sex_pair import SexPair
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours


def compare_sexes(pair: SexPair, women: Assessment, men: Assessment) -> Iterator[Score]:
    """Run the checks that need both sexes and the neighbouring years."""
    if not pair.counts.size:
        return
    neighbours = women.neighbours
    if len(pair.years) < len(neighbours.years):
        neighbours = Neighbours.around(pair.years, neighbours.territory[pair.rows])
    expected = pair.both(women.expected, men.expected)
    yield score_sexes_swapped(pair, expected, neighbours)
    if pair.panel.key.measure == "births" or (not pair.panel.axis and pair.panel.axis_only):
        yield score_sex_ratio(pair, neighbours)
    if pair.counts[0].size == 2:
        # One total can repeat by chance, but the totals of both sexes very rarely do.
        found = measure_repetition(pair.counts.reshape(len(pair.years), -1))
        surprise, back = (pair.on_panel(values.astype(np.float64)) for values in found)
        yield replace(
            score_repeated_table(pair.panel, (surprise, nan_to_zero(back).astype(np.int64))), partners=pair.partners
        )
