"""The check `age_heaping`: too many ages end in 0 or 5, or in two other digits five apart (digit preference)."""

from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.heaping.evidence import PERIOD, TESTED_AGES, heaping_evidence
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero

# By judgement: a smaller excess at 0 and 5, in logarithms, is not reported. At other digits it must be clear.
_MIN_EXCESS: Final = 0.05
# By judgement: below this excess, a Whipple's index of about 117, heaping hardly moves a summary figure.
_MILD_EXCESS: Final = 0.2


def score_age_heaping(panel: Panel) -> Score | None:
    """z = mean excess / its standard error, over the five-year groups: see `heaping_evidence`."""
    ages = panel.start[: panel.singles]
    if panel.axis != "age" or panel.key.measure not in TESTED_AGES or not len(ages):
        return None
    counts, by_age = panel.counts[..., : len(ages)], np.full((len(panel.counts), ages[-1] + 1), np.nan)
    by_age[:, ages] = np.where(np.isnan(counts).all(axis=1), np.nan, nan_to_zero(counts).sum(axis=1))
    evidence = heaping_evidence(by_age, panel.key.measure)
    notable = evidence.clear | ((evidence.digit == 0) & (evidence.excess > _MIN_EXCESS))

    def explain(row: int) -> str:
        digit = evidence.digit[row]
        remedy = (
            'The figures are corrected for this, unless the setting `heaping` is "keep". Accept the table'
            if evidence.clear[row]
            else "This is too little to be corrected. Accept the table, or load five-year age groups"
        )
        return (
            f"the counts at ages that end in {digit} or {digit + PERIOD} are {np.expm1(evidence.excess[row]):.0%} "
            f"higher than at the adjacent ages. Ages or years of birth may have been rounded. {remedy}"
        )

    return Score("age_heaping", panel, evidence.deviations * notable, explain, harmless=evidence.excess < _MILD_EXCESS)
