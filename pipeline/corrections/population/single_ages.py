"""The steps that give every pyramid its single ages. The methods are in `age_groups` and `open_age_group`."""

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.cohort_events import CohortEvents
from lexisdb.pipeline.corrections.population.age_groups import split_closed_groups
from lexisdb.pipeline.corrections.population.open_age_group import split_open_groups
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, PyramidsBySex, by_territory
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedPyramids
from lexisdb.pipeline.corrections.totals.sex_reconciliation import sex_relation


def split_age_groups(context: Context, selected: SelectedPyramids, vital_events: CohortEvents) -> PyramidsBySex:
    """Pyramids of both sexes that are only the sum of the two are left out, unless others can be split by them."""
    relations = (sex_relation(by_sex, context.options) for by_sex in selected.values() if "T" in by_sex)
    only_sums = all(relation == "sum" for relation in relations)
    pyramids: PyramidsBySex = {sex: [] for sex in "FMT"}
    for by_sex in selected.values():
        for sex, counts in by_sex.items():
            if sex != "T" or not only_sums:
                pyramids[sex].append(Pyramid.of(counts))
    method = context.options.grouped_population
    return {sex: split_closed_groups(own, vital_events.by_sex[sex], method) for sex, own in pyramids.items()}


def split_open_age_groups(context: Context, pyramids: PyramidsBySex, vital_events: CohortEvents) -> PyramidsBySex:
    """Cohorts are not followed across a change of territory."""
    method = context.options.open_population
    return {
        sex: [
            pyramid
            for period in by_territory(context, own).values()
            for pyramid in split_open_groups(period, vital_events.by_sex[sex], vital_events.open_ages[sex], method)
        ]
        for sex, own in pyramids.items()
    }
