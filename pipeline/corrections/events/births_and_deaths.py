"""The series of births and deaths, and the other items of the population balance."""

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.birth_order import split_by_order
from lexisdb.pipeline.corrections.events.by_age import split_events, totals_only
from lexisdb.pipeline.corrections.events.expected_events import expected_events
from lexisdb.pipeline.corrections.events.monthly import with_months
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.model import Country, EventKey, Events


def split_births(context: Context, births: SelectedEvents, at_risk: Country) -> dict[EventKey, Events]:
    """By the mother's age, and by birth order. Girls and boys have totals only."""
    series = split_events(context, births.by_year, "births", expected_events(at_risk, "births"))
    events = {
        EventKey("births", sex): (one if sex == "T" else one.without_ages()).as_events("births")
        for sex, one in series.items()
    }
    if "T" in series:
        events |= split_by_order(context, series["T"])
    return with_months(context, births, events)


def split_deaths(context: Context, deaths: SelectedEvents, at_risk: Country) -> dict[EventKey, Events]:
    series = split_events(context, deaths.by_year, "deaths", expected_events(at_risk, "deaths"))
    return with_months(
        context, deaths, {EventKey("deaths", sex): one.as_events("deaths") for sex, one in series.items()}
    )


def annual_totals_only(context: Context, *measures: SelectedEvents) -> dict[EventKey, Events]:
    """Measures that are not split by age."""
    result: dict[EventKey, Events] = {}
    for selected in measures:
        measure = selected.measure
        series = split_events(context, {year: totals_only(own) for year, own in selected.by_year.items()}, measure)
        events = {EventKey(measure, sex): one.as_events(measure) for sex, one in series.items()}
        result |= with_months(context, selected, events)
    return result
