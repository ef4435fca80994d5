"""Textbook methods: rates, standardisation, probabilities and decrement tables."""

from lexisdb.methods.tools._crude_rates import annualised_rate, crude_rate
from lexisdb.methods.tools._decrement_tables import (
    DecrementTable,
    MultipleDecrementTable,
    cause_deleted_table,
    multiple_decrement_table,
    table_from_exposure_rates,
    table_from_incidence_rates,
    table_from_proportions,
    table_from_quotients,
)
from lexisdb.methods.tools._infant_mortality import (
    infant_mortality_by_cohort,
    infant_mortality_simple,
    infant_mortality_weighted,
)
from lexisdb.methods.tools._probabilities import (
    Interaction,
    berkson_quotient,
    cause_deleted_probability,
    interacting_probabilities,
    rate_to_probability,
)
from lexisdb.methods.tools._standardisation import (
    direct_standardisation,
    indirect_standardisation,
    standard_schedule_intensity,
)
from lexisdb.methods.tools._translation import cohort_intensity, period_intensity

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
