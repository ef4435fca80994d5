"""Three formulas for the infant mortality rate of a year."""

from numpy.typing import ArrayLike

from lexisdb.methods._arguments import fractions, matching, require
from lexisdb.pipeline.arrays import Floats


def infant_mortality_simple(deaths: ArrayLike, births: ArrayLike) -> Floats:
    """A year's deaths under age 1 over its births. Biased when the births differ from last year's."""
    died, born = matching(deaths=deaths, births=births)
    return _per_birth(died, born, "deaths", "births")


def infant_mortality_by_cohort(
    lower: ArrayLike, upper: ArrayLike, births: ArrayLike, previous_births: ArrayLike
) -> Floats:
    """Each Lexis triangle of a year's infant deaths over its own cohort: lower / births + upper / previous_births."""
    younger, older, born, born_before = matching(
        lower=lower, upper=upper, births=births, previous_births=previous_births
    )
    probability = _per_birth(younger, born, "lower", "births")
    probability = probability + _per_birth(older, born_before, "upper", "previous_births")
    require(probability <= 1, "lower and upper together exceed a whole cohort: check the order of the arguments")
    return probability


def infant_mortality_weighted(
    deaths: ArrayLike, births: ArrayLike, previous_births: ArrayLike, lower_share: ArrayLike = 0.75
) -> Floats:
    """A year's infant deaths over a weighted mean of its births and last year's.

    `lower_share` is the part of a cohort's infant deaths that falls in its year of birth: about 0.75 in France
    in 1946, and 0.9 where infant mortality is low.
    """
    died, born, born_before, share = matching(
        deaths=deaths, births=births, previous_births=previous_births, lower_share=fractions("lower_share", lower_share)
    )
    return _per_birth(died, share * born + (1 - share) * born_before, "deaths", "the weighted births")


def _per_birth(deaths: Floats, births: Floats, deaths_name: str, births_name: str) -> Floats:
    require(births > 0, f"{births_name} must be above 0")
    require(deaths <= births, f"{deaths_name} must not exceed {births_name}: check the order of the arguments")
    return deaths / births
