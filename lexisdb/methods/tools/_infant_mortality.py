"""Three formulas for the infant mortality rate of a year."""

from numpy.typing import ArrayLike

from lexisdb.methods._arguments import fractions, matching, require
from lexisdb.pipeline.arrays import Floats


def infant_mortality_simple(deaths: ArrayLike, births: ArrayLike) -> Floats:
    """Infant mortality rate over the births of the same year.

        rate = deaths / births

    It is biased when the number of births differs from that of the year before.

    Parameters
    ----------
    deaths : number or array
        Deaths under age 1 in the year.
    births : number or array
        Live births of the year.

    Returns
    -------
    number or array
        Infant deaths per birth, in the shape of the arguments.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    France in 1946, when births rose by 30% (Pressat):

    >>> print(infant_mortality_simple(57_043, 840_247).round(4))
    0.0679
    """
    died, born = matching(deaths=deaths, births=births)
    return _per_birth(died, born, "deaths", "births")


def infant_mortality_by_cohort(
    lower: ArrayLike, upper: ArrayLike, births: ArrayLike, previous_births: ArrayLike
) -> Floats:
    """Infant mortality rate with each Lexis triangle over the births of its own cohort.

        rate = lower / births + upper / previous_births

    Parameters
    ----------
    lower, upper : number or array
        The year's deaths under age 1, of children born in the year and in the year before.
    births, previous_births : number or array
        Live births of the year and of the year before.

    Returns
    -------
    number or array
        Infant deaths per birth, in the shape of the arguments.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    France in 1946 (Pressat):

    >>> print(infant_mortality_by_cohort(40_884, 16_159, 840_247, 643_400).round(4))
    0.0738
    """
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
    """Infant mortality rate over a weighted mean of the births of two years.

        rate = deaths / (lower_share * births + (1 - lower_share) * previous_births)

    Parameters
    ----------
    deaths : number or array
        Deaths under age 1 in the year.
    births, previous_births : number or array
        Live births of the year and of the year before.
    lower_share : number or array
        The fraction of a cohort's infant deaths that occurs in its year of birth: about 0.75 in France in 1946, and 0.9
        where infant mortality is low.

    Returns
    -------
    number or array
        Infant deaths per birth, in the shape of the arguments.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    France in 1946 (Pressat):

    >>> print(infant_mortality_weighted(57_043, 840_247, 643_400).round(4))
    0.0721
    """
    died, born, born_before, share = matching(
        deaths=deaths, births=births, previous_births=previous_births, lower_share=fractions("lower_share", lower_share)
    )
    return _per_birth(died, share * born + (1 - share) * born_before, "deaths", "the weighted births")


def _per_birth(deaths: Floats, births: Floats, deaths_name: str, births_name: str) -> Floats:
    require(births > 0, f"{births_name} must be above 0")
    require(deaths <= births, f"{deaths_name} must not exceed {births_name}: check the order of the arguments")
    return deaths / births
