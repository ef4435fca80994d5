"""What is assumed of births, marriages and deaths until a country's own history says otherwise."""

from typing import Final, NamedTuple


class Rhythm(NamedTuple):
    """How a measure moves from month to month. Errors are standard deviations, as fractions of the count."""

    weekday_doubt: float  # how far a weekday's weight may lie from 1
    base_months: int  # the latest months that show the level of those to come
    monthly_error: float  # of the months to come, when the season is known
    season_error: float  # and when it is not
    steady: bool  # a sudden fall in the last month is late registration, not news


class Drift(NamedTuple):
    """How the error of a conversion moves in a year: standard deviations, in logarithms or in years of life."""

    trend: float  # the part that lasts
    persistence: float  # its correlation from one year to the next
    shock: float  # the part that is new each year
    noise: float  # the share of a table's Poisson error that its total does not reveal
    pyramid: float  # the error from a year without a counted pyramid


RHYTHMS: Final = {
    "births": Rhythm(0.1, 6, 0.03, 0.07, True),
    "deaths": Rhythm(0.0, 12, 0.05, 0.15, True),
    "marriages": Rhythm(1.0, 12, 0.1, 0.7, False),
    "first_marriages": Rhythm(1.0, 12, 0.1, 0.7, False),
}

FERTILITY: Final = Drift(0.0015, 0.9, 0.0005, 0.05, 0.005)
FIRST_MARRIAGE: Final = Drift(0.003, 0.8, 0.002, 0.1, 0.006)
# From all marriages, the share of first ones moves too.
MARRIAGE: Final = Drift(0.007, 0.8, 0.01, 0.4, 0.006)
MORTALITY: Final = Drift(0.07, 0.9, 0.06, 0.8, 0.03)
