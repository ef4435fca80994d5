"""Rates and life tables by year of birth, from arrays by calendar year (docs/methods.md)."""

from lexisdb.methods._life_tables import CohortLifeTables, cohort_life_tables
from lexisdb.methods._rates import CompletedCohorts, complete_cohorts

__all__ = ["CohortLifeTables", "CompletedCohorts", "cohort_life_tables", "complete_cohorts"]
