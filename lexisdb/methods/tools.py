"""Textbook methods for analysts: rates, standardisation, probabilities and decrement tables (docs/tools.md)."""

from lexisdb.methods._decrement_tables import (
    DecrementTable,
    MultipleDecrementTable,
    cause_deleted_table,
    multiple_decrement_table,
    table_from_exposure_rates,
    table_from_incidence_rates,
    table_from_proportions,
    table_from_quotients,
)
from lexisdb.methods._period_rates import (
    annualised_rate,
    cohort_intensity,
    crude_rate,
    direct_standardisation,
    indirect_standardisation,
    infant_mortality_by_cohort,
    infant_mortality_simple,
    infant_mortality_weighted,
    period_intensity,
    standard_schedule_intensity,
)
from lexisdb.methods._probabilities import (
    Interaction,
    berkson_quotient,
    cause_deleted_probability,
    interacting_probabilities,
    rate_to_probability,
)

__all__ = [
    "DecrementTable",
    "Interaction",
    "MultipleDecrementTable",
    "annualised_rate",
    "berkson_quotient",
    "cause_deleted_probability",
    "cause_deleted_table",
    "cohort_intensity",
    "crude_rate",
    "direct_standardisation",
    "indirect_standardisation",
    "infant_mortality_by_cohort",
    "infant_mortality_simple",
    "infant_mortality_weighted",
    "interacting_probabilities",
    "multiple_decrement_table",
    "period_intensity",
    "rate_to_probability",
    "standard_schedule_intensity",
    "table_from_exposure_rates",
    "table_from_incidence_rates",
    "table_from_proportions",
    "table_from_quotients",
]
