"""The births and deaths of each cohort, before the population is known."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.by_age import TriangleSeries, split_events
from lexisdb.pipeline.corrections.events.lexis_cells import by_age_reached
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.dates import MONTH_STARTS
from lexisdb.pipeline.model import AGES


class CohortEvents(NamedTuple):
    by_sex: dict[str, VitalEvents]
    open_ages: dict[str, Floats]  # (year,) by sex: the age at which each year's deaths end in an open group


def vital_events_by_sex(
    context: Context, selected: dict[str, SelectedEvents], births: dict[str, Floats], birth_months: Floats
) -> CohortEvents:
    """Grouped deaths are split here by a model schedule alone. They are split again once the population is known."""
    split = split_events(context.unlogged(), selected["deaths"].by_year, "deaths")
    deaths = {sex: split.get(sex) or TriangleSeries(context.size) for sex in "FMT"}
    shares = birth_months[AGES:] / birth_months[AGES:].sum(axis=1, keepdims=True)
    shares = np.where(np.isnan(shares), np.diff(MONTH_STARTS), shares)
    monthly = {sex: births.get(sex, np.full(context.size, np.nan))[:, None] * shares for sex in "FMT"}
    open_ages = {sex: _open_ages(deaths[sex]) for sex in "FMT"}
    open_ages["T"] = np.fmax(open_ages["T"], np.minimum(open_ages["F"], open_ages["M"]))
    by_sex = {sex: VitalEvents(context.first_year, monthly[sex], by_age_reached(deaths[sex].chains)) for sex in "FMT"}
    return CohortEvents(by_sex, open_ages)


def _open_ages(deaths: TriangleSeries) -> Floats:
    ages = np.full(len(deaths.chains), np.nan)
    for row, layout in deaths.layouts.items():
        ages[row] = np.argmax(layout.interval == layout.interval[-1]) // 2 if layout.interval[-1] else LIFESPAN
    return ages
