"""A cohort-component simulation with random counts, by month of birth, so that birthdays can be uneven.

It shares no formula with the pipeline: a year's events come from the schedules, cumulated between each monthly
cohort's exact ages on 1 January, on its birthday and on 31 December.
"""

import calendar
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Final, NamedTuple

import numpy as np

from lexisdb.demo.schedules import LAST_FERTILE_AGE, LIFESPAN, Regime, migration_by_age
from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.model import OPEN_DURATION

BIRTHDAYS: Final = (np.arange(12) + 0.5) / 12  # of each monthly cohort, as a fraction of the year
SEX_SHARES: Final = np.array([100, 105]) / 205
SEASONS: Final = {
    "births": (0.97, 0.99, 1.0, 1.01, 1.02, 1.03, 1.06, 1.04, 1.04, 0.98, 0.93, 0.93),
    "deaths": (1.15, 1.13, 1.07, 1.0, 0.95, 0.93, 0.93, 0.91, 0.92, 0.96, 0.99, 1.06),
    "marriages": (0.4, 0.5, 0.6, 0.8, 1.3, 1.7, 1.7, 1.7, 1.4, 0.8, 0.5, 0.6),
}
_ADULT: Final = LAST_FERTILE_AGE + 1


@dataclass(frozen=True)
class Scenario:
    """The regime moves from `first` to `last` over the years, with random fluctuations in fertility and mortality."""

    births: int  # a year, at the start
    first: Regime
    last: Regime
    migration: float  # the net rate at age 25
    shocks: tuple[tuple[float, float, float], ...] = ()  # before the first year: from, to, births as a multiple


class Year(NamedTuple):
    """One year's counts. Triangles are lower, then upper; sexes are women, then men; ages run to LIFESPAN."""

    january: Ints  # (sex, age)
    july: Ints  # (sex, age)
    single: Ints  # (sex, age), on 1 January
    deaths: Ints  # (triangle, sex, age)
    births: Ints  # (triangle, order, age)
    first_marriages: Ints  # (triangle, sex, age)
    divorces: Ints  # (triangle, duration)
    newborns: Ints  # (sex, month)
    monthly_deaths: Ints  # (month,)
    monthly_marriages: Ints  # (month,)
    net_migration: Ints  # ()


@dataclass(frozen=True)
class History:
    """All that happened in a simulated country, and the true indicators behind it."""

    years: range
    counts: Year  # each array with the year as a new first axis
    earlier_newborns: Ints  # (LIFESPAN, sex, month), up to the year before the first
    earlier_marriages: Ints  # (OPEN_DURATION, month), likewise
    e0: Floats  # (year, sex)
    tfr: Floats  # (year,)


def simulate(scenario: Scenario, years: range, rng: np.random.Generator) -> History:
    regimes = _regimes(scenario, len(years), rng)
    earlier_newborns = _earlier_newborns(scenario, years.start, rng)
    country = _Country(earlier_newborns, scenario, rng)
    earlier_marriages = country.marriages[::-1]
    counts = [country.live(year, regime) for year, regime in zip(years, regimes, strict=True)]
    return History(
        years,
        Year(*map(np.array, zip(*counts, strict=True))),
        earlier_newborns,
        earlier_marriages,
        e0=np.array([regime.life_expectancy() for regime in regimes]),
        tfr=np.array([regime.tfr for regime in regimes]),
    )


def _regimes(scenario: Scenario, years: int, rng: np.random.Generator) -> list[Regime]:
    levels = np.linspace(astuple(scenario.first), astuple(scenario.last), years)
    mortality = np.exp(rng.normal(0, 0.008, years))
    wave = np.sin(2 * np.pi * (np.arange(years) / rng.uniform(18, 28) + rng.random()))
    fertility = np.exp(0.04 * (wave - wave[0]) + rng.normal(0, 0.004, years))
    levels[:, :2] *= np.column_stack([mortality, fertility])
    return [Regime(*row) for row in levels.tolist()]


def _month_shares(measure: str, year: int) -> Floats:
    weights = np.array([calendar.monthrange(year, month)[1] for month in range(1, 13)]) * SEASONS[measure]
    return np.asarray(weights / weights.sum())


def _earlier_newborns(scenario: Scenario, first_year: int, rng: np.random.Generator) -> Ints:
    years = np.arange(first_year - LIFESPAN, first_year)
    dates = years[:, None] + BIRTHDAYS
    # The growth that the first year's fertility would sustain, so that births do not jump in that year.
    expected = scenario.births * (scenario.first.tfr / 2.1) ** ((dates - first_year) / 28)
    for start, end, level in scenario.shocks:
        expected[(start <= dates) & (dates < end)] *= level
    expected *= [_month_shares("births", year) for year in years.tolist()]
    return np.asarray(rng.poisson(expected[:, None] * SEX_SHARES[:, None]))


def _on_1_january(ages: int) -> Floats:
    """(age, month): the exact age of each monthly cohort."""
    return np.asarray(np.arange(ages)[:, None] + 1 - BIRTHDAYS)


def _by_triangle(cumulated: Callable[[Floats], Floats], ages: int) -> Floats:
    """(triangle, ..., age, month): the part of a schedule that each monthly cohort passes at each completed age."""
    at_birthdays = cumulated(np.arange(ages + 1.0)[:, None])
    at_new_year = cumulated(_on_1_january(ages))
    return np.array([at_new_year - at_birthdays[..., :-1, :], at_birthdays[..., 1:, :] - at_new_year])


def _a_year_older(cohorts: Ints, youngest: Ints | int) -> Ints:
    """Move (..., age, month) up by one age. The oldest drop out."""
    older = np.roll(cohorts, 1, axis=-2)
    older[..., 0, :] = youngest
    return older


class _Country:
    """The state on 1 January, by completed age (or years of marriage) and month of birth (or of marriage)."""

    def __init__(self, earlier_newborns: Ints, scenario: Scenario, rng: np.random.Generator) -> None:
        self.rng = rng
        ages = _on_1_january(LIFESPAN)
        self.migration = scenario.migration * migration_by_age(ages)
        # Those alive at the start have survived higher mortality than the first year's.
        survival = np.exp(-1.25 * scenario.first.deaths(ages))
        self.people: Ints = rng.binomial(earlier_newborns[::-1].swapaxes(0, 1), survival)
        self.share_single = np.exp(-scenario.first.first_marriages(ages))
        weddings = 1.2 * scenario.first.marrying * self.people[1, 20:35].sum() / 15
        self.marriages: Ints = rng.poisson(weddings * _month_shares("marriages", 2001), (OPEN_DURATION, 12))

    def live(self, year: int, regime: Regime) -> Year:
        """Draw a year's events and move on to the next 1 January. Half of its migrants move at either end."""
        rng, january = self.rng, self.people
        single = np.rint((january * self.share_single).sum(axis=-1)).astype(np.int64)
        dying = -np.expm1(-_by_triangle(regime.deaths, LIFESPAN))
        dying[1, :, -1] = 1

        opening = self._after_migration(january)
        upper = rng.binomial(opening, dying[1])
        at_birthday = _a_year_older(opening - upper, 0)
        # Mean numbers present in each triangle, at the ages of childbearing and marriage.
        present = np.array([at_birthday * (1 - dying[0] / 2), opening - upper / 2])[:, :, :_ADULT]
        births = rng.poisson((_by_triangle(regime.births, _ADULT) * present[:, :1]).sum(axis=-1))
        newborns = rng.multinomial(births.sum(), np.outer(SEX_SHARES, _month_shares("births", year)).ravel())
        at_birthday[:, 0] = newborns.reshape(2, 12)
        lower = rng.binomial(at_birthday, dying[0])
        self.people = self._after_migration(at_birthday - lower)

        first_marriages = self._marry(regime, present)
        most = first_marriages.sum(axis=(0, 2)).max()
        marriages = rng.multinomial(most + rng.poisson(0.2 * most), _month_shares("marriages", year))
        deaths = np.array([lower, upper]).sum(axis=-1)
        july = np.where(
            BIRTHDAYS < 0.5,
            at_birthday - lower * (0.5 - BIRTHDAYS) / (1 - BIRTHDAYS),
            opening - upper * 0.5 / BIRTHDAYS,
        )
        to_lifespan = ((0, 0), (0, 0), (0, LIFESPAN - _ADULT))
        return Year(
            january=january.sum(axis=-1),
            july=np.rint(july.sum(axis=-1)).astype(np.int64),
            single=single,
            deaths=deaths,
            births=np.pad(births, to_lifespan),
            first_marriages=np.pad(first_marriages, to_lifespan),
            divorces=self._divorce(regime, marriages),
            newborns=newborns.reshape(2, 12),
            monthly_deaths=rng.multinomial(deaths.sum(), _month_shares("deaths", year)),
            monthly_marriages=marriages,
            net_migration=self.people.sum() - january.sum() - births.sum() + deaths.sum(),
        )

    def _after_migration(self, people: Ints) -> Ints:
        movers = self.rng.binomial(people, np.abs(self.migration) / 2)
        return people + np.where(self.migration > 0, movers, -movers)

    def _marry(self, regime: Regime, present: Floats) -> Ints:
        """(triangle, sex, age): first marriages. The single die and migrate like everybody else."""
        lower, upper = _by_triangle(regime.first_marriages, _ADULT)
        opening = self.share_single[:, :_ADULT].copy()
        self.share_single[:, :_ADULT] *= np.exp(-upper)
        self.share_single = np.roll(self.share_single, 1, axis=1)
        self.share_single[:, 0] = 1
        marrying = -np.array([self.share_single[:, :_ADULT] * np.expm1(-lower), opening * np.expm1(-upper)])
        self.share_single[:, :_ADULT] *= np.exp(-lower)
        return np.asarray(self.rng.poisson((marrying * present).sum(axis=-1)))

    def _divorce(self, regime: Regime, marriages: Ints) -> Ints:
        """(triangle, duration): divorces, as the year's marriages join the older cohorts."""
        opening, self.marriages = self.marriages, _a_year_older(self.marriages, marriages)
        expected = _by_triangle(regime.divorces, OPEN_DURATION) * [self.marriages, opening]
        return np.asarray(self.rng.poisson(expected.sum(axis=-1)))
