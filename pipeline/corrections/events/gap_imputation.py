"""Imputation of the events by age in a year that has no table of them, from the years that have one."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.expected_events import person_years
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.totals.imputation import impute_ages
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.model import AGES, Country, EventKey, Events, Population
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

# For each year to impute: the years that it is made from, and the weight of each.
Plan = dict[int, dict[int, float]]
Planner = Callable[[EventKey], Plan]

_EVERY_AGE: Final = np.ones(AGES, bool)


def impute_event_gaps(context: Context, country: Country) -> dict[EventKey, Events]:
    method, events = context.options.event_gaps, country.events
    events = impute_years(country, partial(_plan_gaps, context, events), method, f"gap_{method}", context.log)
    detailed = {key.measure for key, series in events.items() if series.counts.has_ages.any()}
    if "deaths" in detailed:
        detailed.add("births")  # infant mortality is more accurate with no births than with imputed ones
    for key, series in events.items():
        if key.sex == "T" and key.measure not in (*detailed, *SIGNED_MEASURES):
            _impute_totals(context, key, series, country.population.get("T"))
    return events


def _impute_totals(context: Context, key: EventKey, events: Events, people: Population | None) -> None:
    """In a series of totals alone, interpolate the crude rate; or the count, by option or if there is no population."""
    counts, territory = events.counts, context.territory_periods
    sizes = people.january.total if people and context.options.event_gaps == "rates" else np.full(context.size, np.nan)
    for first, last in pairwise(np.flatnonzero(~np.isnan(counts.total)).tolist()):
        if not 1 < last - first <= context.options.max_gap + 1 or territory[first] != territory[last]:
            continue
        size = sizes if (sizes[first : last + 1] > 0).all() else np.ones(context.size)
        ends = [first, last]
        for row in range(first + 1, last):
            if events.months is not None and not np.isnan(events.months[row]).all():
                continue  # its own months say more
            year = context.first_year + row
            counts.total[row] = size[row] * np.interp(row, ends, counts.total[ends] / size[ends])
            counts.total_quality[row], counts.provisional[row] = Quality.IMPUTED, counts.provisional[ends].any()
            context.log.corrected(
                year, key.measure, "T", f"gap_{'rates' if size is sizes else 'counts'}", counts.total[row]
            )
            for end in ends:
                lineage = context.log.lineage_of(context.first_year + end, key.measure, "T")
                context.log.used(year, key.measure, "T", lineage, "neighbour")


def _plan_gaps(context: Context, series: dict[EventKey, Events], key: EventKey) -> Plan:
    """Interpolate over short gaps. Elsewhere a year with a total takes the rates of a detailed year nearby."""
    events = series[key]
    detailed, max_gap, territory = (
        np.flatnonzero(events.counts.has_ages),
        context.options.max_gap,
        context.territory_periods,
    )
    both = series.get(key._replace(sex="T"), events)
    has_total = ~np.isnan(events.counts.total) | ~np.isnan(both.counts.total)
    plan: Plan = {}
    unfilled = []
    for row in np.flatnonzero(~events.counts.has_ages[: detailed[-1]]).tolist():
        index = int(np.searchsorted(detailed, row))
        sides = [side for side in detailed[max(index - 1, 0) : index + 1].tolist() if territory[side] == territory[row]]
        if len(sides) == 2 and sides[1] - sides[0] - 1 <= max_gap:
            weight = (row - sides[0]) / (sides[1] - sides[0])
            plan[row] = {sides[0]: 1 - weight, sides[1]: weight}
        elif has_total[row] and (near := [side for side in sides if abs(side - row) <= max_gap]):
            plan[row] = {min(near, key=lambda side: abs(side - row)): 1.0}
        elif index:
            unfilled.append(context.first_year + row)
    if unfilled:
        message = (
            f"{key.measure.replace('_', ' ')} (sex {key.sex}) have no usable table by {key.axis} in "
            f"{year_ranges(unfilled)}. The gap is longer than max_gap = {max_gap} or crosses a change of territory, "
            "so it is not filled."
        )
        context.log.report("unfilled_gap", "notice", message, unfilled[0], key.measure)
    return plan


def impute_years(country: Country, planner: Planner, method: str, name: str, log: Log) -> dict[EventKey, Events]:
    """The events, with the years that `planner` names imputed in every series by age. `name` goes into the log."""
    before = country.events
    plans = {key: planner(key) for key in before if key.birth_order is None and before[key].counts.has_ages.any()}
    result = replace(country, events=deepcopy(before))
    for key, plan in plans.items():
        if plan:
            _impute_series(result, key, plan, method, log)
    for key, plan in plans.items():
        events = result.events[key]
        rows = events.counts.has_ages & ~before[key].counts.has_ages
        _as_squares(events, rows)
        for row in np.flatnonzero(rows).tolist():
            log.corrected(country.years[row], key.measure, key.sex, name, events.counts.total[row])
        if key == EventKey("births"):
            _impute_orders(result, {row: sources for row, sources in plan.items() if rows[row]})
    return result.events


def _impute_series(country: Country, key: EventKey, plan: Plan, method: str, log: Log) -> None:
    counts = country.events[key].counts
    exposure = np.add(*person_years(country, key))
    for row, sources in plan.items():
        rows, weights = list(sources), np.array(list(sources.values()))
        values = interpolate_rates(
            counts.values[rows], weights, exposure[rows], exposure[row], method, key.measure == "deaths"
        )
        impute_ages(counts, row, values, _EVERY_AGE)
        counts.provisional[row] |= counts.provisional[rows].any()
        for source in rows:
            lineage = log.lineage_of(country.years[source], key.measure, key.sex)
            log.used(country.years[row], key.measure, key.sex, lineage, "neighbour")


def interpolate_rates(
    counts: Floats, weights: Floats, exposures: Floats, exposure: Floats, method: str, deaths: bool
) -> Floats:
    """(age,): a year's events from the `counts` and `exposures` of others, each (year, age), and their `weights`.

    `counts` weights the counts; `indicator` weights the sum of the rates, in the last year's shape; any other method
    weights the rates, which it applies to this year's `exposure`. Where an exposure is unknown the count is used.
    """
    if method != "counts":
        counts = counts * np.nan_to_num(ratio(exposure, exposures, 1.0), nan=1.0)
    if method != "indicator":
        return np.asarray(np.maximum(weights @ counts, 0))
    # Deaths are summed on this year's population, as the sum of their rates has no meaning.
    rates = np.nan_to_num(ratio(counts, exposure))
    intensity = (counts if deaths or not rates.any() else rates).sum(axis=1)
    return np.asarray(counts[-1] * max(float(ratio(weights @ intensity, intensity[-1])), 0))


def _as_squares(events: Events, rows: Bools) -> None:
    events.lower[rows] = events.upper[rows] = events.counts.values[rows] / 2
    events.in_square[rows], events.in_parallelogram[rows] = True, False


def _impute_orders(country: Country, plan: Plan) -> None:
    """Each order takes its share at each age in the years that the births were made from, if these agree on orders."""
    births = country.events[EventKey("births")].counts
    for order_type in ("biological", "marital"):
        orders = [events for key, events in country.events.items() if key.order_type == order_type]
        for row, sources in plan.items() if orders else ():
            rows = [source for source, weight in sources.items() if weight > 0]
            known = np.array([order.counts.has_ages[rows] for order in orders])
            if not known.any() or (known.any(axis=1) != known.all(axis=1)).any():
                continue
            present = [order for order, there in zip(orders, known[:, 0], strict=True) if there]
            counts = np.array(
                [np.array([sources[one] for one in rows]) @ order.counts.values[rows] for order in present]
            )
            counts += 1e-9 * (counts.sum(axis=1, keepdims=True) + 1e-9)
            for order, share in zip(present, counts / counts.sum(axis=0), strict=True):
                impute_ages(order.counts, row, share * births.values[row], _EVERY_AGE)
                order.counts.total_quality[row], order.counts.provisional[row] = (
                    Quality.IMPUTED,
                    births.provisional[row],
                )
                _as_squares(order, np.arange(len(country.years)) == row)


def trend_weights(rows: list[int], row: int) -> dict[int, float]:
    """Weights that go on from the last of `rows` to `row` at the least-squares slope of them all."""
    centred: Floats = np.array(rows) - np.mean(rows)
    weights = ratio(centred, centred @ centred) * (row - rows[-1])
    weights[-1] += 1
    return dict(zip(rows, weights.tolist(), strict=True))
