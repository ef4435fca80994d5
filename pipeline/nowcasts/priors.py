"""Prior assumptions on births, marriages and deaths, used where a country's own history is short."""

from typing import Final, NamedTuple


class MonthlyPrior(NamedTuple):
    """How a measure varies from month to month. Errors are relative standard deviations."""

    weekday_prior_sd: float  # the prior standard deviation of a weekday's weight around 1
    base_months: int  # the number of latest months from which the missing ones are predicted
    monthly_error: float  # of that prediction, if the seasonal pattern is known
    season_error: float  # and if it is not known
    steady: bool  # a sudden decrease in the last month is taken to be late registration


class ErrorModel(NamedTuple):
    """The model of a conversion's yearly error. Standard deviations are in logarithms, or in years for e0."""

    trend: float  # the persistent part, an AR(1) process
    persistence: float  # its correlation from one year to the next
    shock: float  # the part that is new each year
    noise: float  # the share of a table's Poisson error that its total does not explain
    pyramid: float  # the error from a year with a projected population


# The six base months of births were chosen with benchmarks/nowcasts.py. The other values are set by judgement.
MONTHLY_PRIORS: Final = {
    "births": MonthlyPrior(0.1, 6, 0.03, 0.07, True),
    "deaths": MonthlyPrior(0.0, 12, 0.05, 0.15, True),
    "marriages": MonthlyPrior(1.0, 12, 0.1, 0.7, False),
    "first_marriages": MonthlyPrior(1.0, 12, 0.1, 0.7, False),
}

# These default errors were chosen with benchmarks/nowcasts.py.
FERTILITY: Final = ErrorModel(0.0015, 0.9, 0.0005, 0.05, 0.005)
FIRST_MARRIAGE: Final = ErrorModel(0.003, 0.8, 0.002, 0.1, 0.006)
# For first marriages predicted from all marriages. It is larger, because the share of first marriages also changes.
MARRIAGE: Final = ErrorModel(0.007, 0.8, 0.01, 0.4, 0.006)
MORTALITY: Final = ErrorModel(0.07, 0.9, 0.06, 0.8, 0.03)
