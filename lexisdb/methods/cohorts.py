"""Rates and life tables by year of birth, from arrays by calendar year (docs/methods.md)."""

from lexisdb.pipeline.tables.plain_mortality import CohortLifeTables, cohort_life_tables
from lexisdb.pipeline.tables.plain_rates import CompletedCohorts, complete_cohorts

__all__ = ["CohortLifeTables", "CompletedCohorts", "cohort_life_tables", "complete_cohorts"]
