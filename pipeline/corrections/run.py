"""The corrections in their order: from a country's tables to counts by single age, on 1 January and by triangle."""

from dataclasses import replace

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.birth_cohorts import births_by_sex, months_of_birth
from lexisdb.pipeline.corrections.events.births_and_deaths import annual_totals_only, split_births, split_deaths
from lexisdb.pipeline.corrections.events.both_sexes import reconcile_events
from lexisdb.pipeline.corrections.events.cohort_events import vital_events_by_sex
from lexisdb.pipeline.corrections.events.gap_imputation import impute_event_gaps
from lexisdb.pipeline.corrections.events.monthly import monthly_totals
from lexisdb.pipeline.corrections.events.nuptiality import select_first_marriages, split_nuptiality, total_marriages
from lexisdb.pipeline.corrections.heaping.selected_tables import correct_heaping
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.annual_series import annual_population
from lexisdb.pipeline.corrections.population.both_sexes import fit_pyramids_to_both_sexes, sum_sexes
from lexisdb.pipeline.corrections.population.end_populations import impute_end_populations
from lexisdb.pipeline.corrections.population.intercensal_revision import revise_between_censuses
from lexisdb.pipeline.corrections.population.marital_status import population_by_marital_status
from lexisdb.pipeline.corrections.population.old_ages import rebuild_old_ages
from lexisdb.pipeline.corrections.population.single_ages import split_age_groups, split_open_age_groups
from lexisdb.pipeline.corrections.selection.sources import (
    select_events,
    select_marital_births,
    select_pyramids,
    source_totals,
)
from lexisdb.pipeline.corrections.totals.sex_difference import deaths_with_third_sex, pyramids_with_third_sex
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.submitted.cells import Tables
from lexisdb.pipeline.uncertainty.of_country import correction_errors


def correct(code: str, tables: Tables, options: CorrectionOptions) -> Country:
    """Correct the accepted `tables` of one country. What cannot be used gives a finding, never an error."""
    context = Context.of(code, tables, options)
    country = _apply_corrections(context) if context.size else Country(code, context.years)
    return context.log.attach_to(country)


def _apply_corrections(context: Context) -> Country:
    """No step changes its arguments. Each adds to `context.log`, which no figure depends on."""
    # 1. Select each year's tables; fill missing cells, spread unknown ages, align to totals, and remove age heaping.
    selected_pyramids = pyramids_with_third_sex(context, select_pyramids(context))
    selected = select_events(context, selected_pyramids)
    selected["deaths"] = deaths_with_third_sex(context, selected["deaths"])
    selected["first_marriages"] = select_first_marriages(context, selected["marriages"], selected_pyramids)
    selected["marital_births"] = select_marital_births(context)
    selected_pyramids, selected["deaths"] = correct_heaping(context, selected_pyramids, selected["deaths"])

    # 2. The births and deaths by which cohorts are followed.
    births, birth_flags = births_by_sex(context, selected["births"], selected["deaths"])
    birth_months = months_of_birth(context)
    vital_events = vital_events_by_sex(context, selected, births, birth_months)
    balance = annual_totals_only(context, selected["net_migration"], selected["statistical_adjustment"])

    # 3. The population: single ages, intercensal revision, then 1 January of every year, with short gaps imputed.
    pyramids = split_age_groups(context, selected_pyramids, vital_events)
    pyramids = split_open_age_groups(context, pyramids, vital_events)
    pyramids = fit_pyramids_to_both_sexes(context, pyramids)
    pyramids = revise_between_censuses(context, pyramids, vital_events)
    population = annual_population(context, pyramids, vital_events, selected, balance)
    population = sum_sexes(context, population, selected_pyramids)

    # 4. The events: single ages and Lexis triangles, in proportion to those at risk; then their months.
    at_risk = Country(
        context.log.code,
        context.years,
        population,
        events=balance | total_marriages(context, selected["marriages"]),
        newborns=births,
        newborn_flags=birth_flags,
        birth_months=birth_months,
        new_territory=context.new_territory,
        source_totals=source_totals(selected),
    )
    events = at_risk.events | split_births(context, selected["births"], at_risk)
    events |= split_deaths(context, selected["deaths"], at_risk)
    events |= split_nuptiality(context, selected, at_risk)
    country = replace(at_risk, events=events, monthly_totals=monthly_totals(events))

    # 5. The populations at the ends of the series; the oldest ages, from deaths; and years without events by age.
    ends = impute_end_populations(context, country)
    country = replace(country, population=ends.population)
    country = rebuild_old_ages(context, country, vital_events)
    country = replace(country, by_marital_status=population_by_marital_status(context, country))
    country = replace(country, events=impute_event_gaps(context, country))
    country = replace(country, events=reconcile_events(country, context.log))

    # 6. The error that all this has added.
    return replace(country, errors=correction_errors(context, country, selected, pyramids, ends.directions))
