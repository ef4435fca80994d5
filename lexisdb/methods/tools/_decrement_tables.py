"""Single and multiple decrement tables: a cohort leaves a state by first marriage, by death or by several causes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import at_most, fractions, not_negative, require
from lexisdb.methods.tools._probabilities import Conversion, cause_deleted_probability, rate_to_probability
from lexisdb.pipeline.arrays import Floats


@dataclass(frozen=True, eq=False)
class DecrementTable:
    """One way out of a state, such as a nuptiality table."""

    ages: Floats  # (n + 1,)
    probabilities: Floats  # (n,): of the event within each interval, for those who start it in the state

    @property
    def survivors(self) -> Floats:
        """(n + 1,): the share still in the state at each of the ages."""
        return np.append(1.0, np.cumprod(1 - self.probabilities))

    @property
    def events(self) -> Floats:
        """(n,): the share of the cohort that has the event in each interval."""
        return self.survivors[:-1] * self.probabilities

    @property
    def intensity(self) -> float:
        """The share that has had the event by the last age."""
        return float(1 - self.survivors[-1])

    @property
    def mean_age(self) -> float:
        """The mean age at the event, of those who have it."""
        require(self.events.sum() > 0, "the table has no event, so it has no mean age")
        return float(np.average((self.ages[:-1] + self.ages[1:]) / 2, weights=self.events))

    @property
    def expectancy(self) -> float:
        """The mean years spent in the state between the first age and the last."""
        return float(np.trapezoid(self.survivors, self.ages))


@dataclass(frozen=True, eq=False)
class MultipleDecrementTable:
    """Several ways out of a state, which compete."""

    all_causes: DecrementTable
    probabilities: dict[str, Floats]  # (n,) by cause, in the presence of the others: they add up to all causes

    @property
    def events(self) -> dict[str, Floats]:
        """(n,) by cause: the share of the cohort that leaves that way in each interval."""
        return {cause: self.all_causes.survivors[:-1] * part for cause, part in self.probabilities.items()}

    def associated(self, cause: str) -> DecrementTable:
        """The table of one cause if it acted alone: 1 - (1 - all causes) ** (its share of the exits), after Avdeev."""
        require(cause in self.probabilities, f"cause {cause!r} is not known: use one of {list(self.probabilities)}")
        leaving = self.all_causes.probabilities
        share = np.minimum(_share(self.probabilities[cause], leaving), 1)
        return DecrementTable(self.all_causes.ages, 1 - (1 - leaving) ** share)


def table_from_quotients(ages: ArrayLike, quotients: ArrayLike) -> DecrementTable:
    """The table of these probabilities, one an interval. With Berkson's quotients it is free of mortality."""
    limits = _exact_ages(ages)
    return DecrementTable(limits, fractions("quotients", _by_interval("quotients", quotients, limits)))


def table_from_exposure_rates(ages: ArrayLike, rates: ArrayLike, method: Conversion = "linear") -> DecrementTable:
    """The table of yearly rates of the first kind: events over the person-years of those still in the state.

    `method` is that of `rate_to_probability`.
    """
    limits = _exact_ages(ages)
    return DecrementTable(limits, rate_to_probability(_by_interval("rates", rates, limits), np.diff(limits), method))


def table_from_incidence_rates(ages: ArrayLike, rates: ArrayLike) -> DecrementTable:
    """The table of yearly rates of the second kind: events over the person-years of all, in the state or not.

    It understates the intensity if those in the state die sooner than the others (Pressat).
    """
    limits = _exact_ages(ages)
    gone = np.cumulative_sum(_by_interval("rates", rates, limits) * np.diff(limits), include_initial=True)
    require(
        at_most(gone[1:], 1),
        "rates add up to more than one event a person, which no cohort can have: "
        "give them for one person, or use table_from_exposure_rates",
    )
    return _table_from_survivors(limits, np.maximum(1 - gone, 0))


def table_from_proportions(ages: ArrayLike, proportions: ArrayLike) -> DecrementTable:
    """The table of the proportions still in the state at each of the exact `ages`, such as proportions single.

    It overstates the intensity if those in the state die sooner than the others (Pressat).
    """
    limits = _exact_ages(ages)
    staying = fractions("proportions", proportions)
    require(staying.shape == limits.shape, f"proportions must have one value for each of the {len(limits)} ages")
    require(staying[0] > 0, "the first of the proportions must be above 0")
    require(np.diff(staying, prepend=1) <= 0, "proportions rise with age, which no cohort's can: smooth them first")
    return _table_from_survivors(limits, staying)


def cause_deleted_table(
    ages: ArrayLike, alive: ArrayLike, deaths: ArrayLike, cause_deaths: ArrayLike
) -> DecrementTable:
    """The life table without one cause of death: `cause_deleted_probability` in each interval."""
    limits = _exact_ages(ages)
    counts = {"alive": alive, "deaths": deaths, "cause_deaths": cause_deaths}
    checked = {name: _by_interval(name, values, limits) for name, values in counts.items()}
    return DecrementTable(limits, cause_deleted_probability(**checked))


def multiple_decrement_table(
    ages: ArrayLike, at_risk: ArrayLike, exits: Mapping[str, ArrayLike]
) -> MultipleDecrementTable:
    """The table of those `at_risk` at the start of each interval and of their `exits` in it, by named cause."""
    limits = _exact_ages(ages)
    present = _by_interval("at_risk", at_risk, limits)
    require(present > 0, "at_risk is 0: leave out the intervals in which nobody is at risk")
    require(hasattr(exits, "items") and len(exits) > 0, 'exits must name its causes, as in {"marriage": [...]}')
    by_cause = {cause: _by_interval(f"exits[{cause!r}]", counts, limits) / present for cause, counts in exits.items()}
    leaving = np.sum(list(by_cause.values()), axis=0)
    require(at_most(leaving, 1), "exits must not exceed at_risk")
    return MultipleDecrementTable(DecrementTable(limits, np.minimum(leaving, 1)), by_cause)


def _exact_ages(ages: ArrayLike) -> Floats:
    limits = not_negative("ages", ages)
    require(limits.ndim == 1 and len(limits) > 1, "ages must be a list of at least two exact ages")
    require(np.diff(limits, prepend=-1) > 0, "ages must increase")
    return limits


def _by_interval(name: str, values: ArrayLike, limits: Floats) -> Floats:
    array = not_negative(name, values)
    require(
        array.shape == (len(limits) - 1,),
        f"{name} has shape {array.shape}, but {len(limits)} ages bound {len(limits) - 1} intervals: "
        "give one value an interval, and end ages with the end of the last one",
    )
    return array


def _table_from_survivors(limits: Floats, survivors: Floats) -> DecrementTable:
    return DecrementTable(limits, _share(survivors[:-1] - survivors[1:], survivors[:-1]))


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
