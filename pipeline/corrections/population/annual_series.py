"""A country's population on 1 January and 31 December of each year, by sex."""

import numpy as np

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.cohort_events import CohortEvents
from lexisdb.pipeline.corrections.lifespan import DECIMALS, group_oldest_ages
from lexisdb.pipeline.corrections.population.gap_imputation import FillableGaps, report_unfilled_gaps
from lexisdb.pipeline.corrections.population.january_first import JanuaryConversion, JanuaryPopulation
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, PyramidsBySex
from lexisdb.pipeline.corrections.population.statistical_adjustment import (
    adjustment_key,
    report_unused_adjustment,
    subtract_adjustment,
)
from lexisdb.pipeline.corrections.population.territory_changes import (
    assign_to_territories,
    territory_changes,
    within_borders,
)
from lexisdb.pipeline.corrections.selection.incomplete_tables import report_incomplete_table
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.model import AGES, OPEN_AGE, Counts, EventKey, Events, Population


def annual_population(
    context: Context,
    pyramids: PyramidsBySex,
    vital_events: CohortEvents,
    selected: dict[str, SelectedEvents],
    balance: dict[EventKey, Events],
) -> dict[str, Population]:
    """By sex, for the sexes that have a pyramid or a total. `balance` has the statistical adjustments."""
    population = {}
    for sex, own in pyramids.items():
        if not own:
            continue
        natural_change = selected["births"].totals(context, sex) - selected["deaths"].totals(context, sex)
        gaps = FillableGaps.of(context, own, vital_events.by_sex[sex], natural_change)
        report_unfilled_gaps(gaps, sex, own)
        for pyramid in own:
            _log_pyramid(context, sex, pyramid)
        periods = assign_to_territories(context, sex, own, vital_events.by_sex[sex])
        changes = territory_changes(context, sex, periods, vital_events.by_sex[sex], gaps)
        first_years = context.years[np.unique(context.territory_periods, return_index=True)[1]].tolist()
        conversions = [
            JanuaryConversion(
                *within_borders(period, year, periods, changes, vital_events.by_sex[sex]), natural_change, gaps
            )
            for period, year in enumerate(first_years)
        ]
        januaries, decembers = _ends_of_years(context, sex, pyramids, conversions, balance)
        for row, year in enumerate(context.years.tolist()):
            is_next_january = row + 1 < context.size and decembers[row] is januaries[row + 1]
            _log_year(context, selected, year, sex, januaries[row], decembers[row], is_next_january)
        population[sex] = Population(_as_counts(januaries), _as_counts(decembers))
    return population


def _ends_of_years(
    context: Context,
    sex: str,
    pyramids: PyramidsBySex,
    conversions: list[JanuaryConversion],
    balance: dict[EventKey, Events],
) -> tuple[list[JanuaryPopulation], list[JanuaryPopulation]]:
    """Each 1 January and 31 December. `conversions` has one entry for each period between changes of territory."""
    periods = context.territory_periods
    submitted = {(pyramid.time, pyramid.closing) for pyramid in pyramids[sex]}
    januaries, decembers = [conversions[0].on_january_first(context.first_year)], []
    for row, year in enumerate(context.years.tolist()):
        this_year, next_year = (conversions[periods[at]] for at in (row, min(row + 1, context.size - 1)))
        january, adjustment = next_year.on_january_first(year + 1), adjustment_key(balance, row, sex)
        if (year + 1, True) in submitted:
            december = this_year.on_january_first(year + 1, closing=True)
            if adjustment and (year + 1, False) not in submitted:
                report_unused_adjustment(context, year, sex, "was not sent; that of 31 December is used unchanged")
        elif (year + 1, False) in submitted and adjustment:
            amount = float(balance[adjustment].counts.total[row])
            december = subtract_adjustment(context, january, year, sex, adjustment, amount, pyramids)
        else:
            december = january if this_year is next_year else this_year.on_january_first(year + 1, closing=True)
        januaries.append(january)
        decembers.append(december)
    return januaries[:-1], decembers


def _log_pyramid(context: Context, sex: str, pyramid: Pyramid) -> None:
    report_incomplete_table(pyramid.selected, "population", context.log)
    for method, amount in pyramid.corrections.items():
        context.log.corrected(pyramid.year, "population", sex, method, amount)


def _log_year(
    context: Context,
    selected: dict[str, SelectedEvents],
    year: int,
    sex: str,
    january: JanuaryPopulation,
    december: JanuaryPopulation,
    is_next_january: bool,
) -> None:
    """The corrections of a 31 December that is the next 1 January are logged under that year."""
    log = context.log
    log.used(year, "population", sex, january.lineage)
    log.used(year, "population", sex, december.lineage, "closing")
    for measure in ("births", "deaths"):
        for other in (*january.followed, *december.followed):
            candidates = selected[measure].by_year.get(other, {})
            for counts in (candidates.get(sex) or candidates.get("T") or [])[:1]:
                log.used(year, "population", sex, counts.lineage, measure)
    for population in [january] if is_next_january else [january, december]:
        for method, amount in population.corrections.items():
            log.corrected(year, "population", sex, method, amount)


def _as_counts(years: list[JanuaryPopulation]) -> Counts:
    values = group_oldest_ages(np.array([year.values for year in years]))
    quality = np.array([year.quality for year in years])
    values[:, OPEN_AGE] = values[:, OPEN_AGE].round(DECIMALS)
    quality[:, OPEN_AGE] = quality[:, OPEN_AGE:].max(axis=1)
    return Counts(
        values=values,
        quality=quality[:, :AGES].copy(),
        total=np.array([year.total for year in years]),
        total_quality=np.array([year.total_quality for year in years], np.int8),
        provisional=np.array([year.provisional for year in years]),
    )
