"""The indicators that have nowcasts and monthly values, and the totals from which each is predicted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.derive import Derived
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.nowcasts import priors
from lexisdb.pipeline.nowcasts.priors import ErrorModel
from lexisdb.pipeline.rates.event_rates import FERTILE_AGES, MAX_INTENSITY, ScheduleKey
from lexisdb.pipeline.submitted.cells import SEXES

# Years. A higher estimate is not published. By judgement: far above any observed value.
_MAX_E0 = 110


class Predictor(NamedTuple):
    """A total that predicts an indicator. It equals `rates` applied to the population of this sex and these ages."""

    key: EventKey
    sex: str
    ages: slice
    rates: Floats  # (year, age)
    error_model: ErrorModel


@dataclass(frozen=True)
class TargetIndicator:
    indicator: str
    sex: str
    series: IndicatorSeries
    max_value: float
    predictors: list[Predictor]  # the best first
    forces: Floats | None = None  # (year, age), for life expectancy

    @property
    def anchor(self) -> int:
        """The row of the last detailed table."""
        return int(np.flatnonzero(np.isfinite(self.series.value))[-1])


def target_indicators(derived: Derived) -> Iterator[TargetIndicator]:
    yield from _sums_of_rates(derived, "tfr", "births", "F", {EventKey("births"): priors.FERTILITY})
    for sex in SEXES:
        keys = {EventKey("first_marriages", sex): priors.FIRST_MARRIAGE, EventKey("marriages"): priors.MARRIAGE}
        yield from _sums_of_rates(derived, "first_marriage_rate", "first_marriages", sex, keys)
    yield from _life_expectancies(derived)


def _published(derived: Derived, name: str, sex: str) -> IndicatorSeries | None:
    """None if no year has a figure, as when all were withheld."""
    series = derived.indicators.get((name, sex))
    return series if series and np.isfinite(series.value).any() else None


def _sums_of_rates(
    derived: Derived, name: str, measure: str, sex: str, keys: dict[EventKey, ErrorModel]
) -> Iterator[TargetIndicator]:
    if series := _published(derived, name, sex):
        rates = derived.period.schedules[ScheduleKey(measure, sex)].completed.rate
        ages, events = slice(FERTILE_AGES.start, FERTILE_AGES.stop), derived.period.country.events
        predictors = [
            Predictor(key, sex, ages, rates, error_model) for key, error_model in keys.items() if key in events
        ]
        yield TargetIndicator(name, sex, series, MAX_INTENSITY[measure], predictors)


def _life_expectancies(derived: Derived) -> Iterator[TargetIndicator]:
    """Each sex is predicted from its own deaths if they are known, and otherwise from those of both sexes."""
    tables = derived.period.mortality
    predictors = {
        sex: Predictor(EventKey("deaths", sex), sex, slice(None), mortality.table.mx, priors.MORTALITY)
        for sex, mortality in tables.items()
        if sex in derived.period.country.population
    }
    for sex, mortality in tables.items():
        if series := _published(derived, "e0", sex):
            own = [predictors[each] for each in dict.fromkeys([sex, "T"]) if each in predictors]
            yield TargetIndicator("e0", sex, series, _MAX_E0, own, mortality.table.mx)
