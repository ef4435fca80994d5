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
    """Single decrement table of a cohort of one person, such as a nuptiality table.

    Events are uniform within each interval.

    Attributes
    ----------
    ages : array (n + 1,)
        The exact ages or durations that bound the n intervals, in years.
    probabilities : array (n,)
        The probability of the event in each interval, for those in the state at its start.
    survivors : array (n + 1,)
        The fraction still in the state at each age.
    events : array (n,)
        The fraction of the cohort that has the event in each interval.
    intensity : float
        The fraction that has the event by the last age.
    mean_age : float
        The mean age at the event, in years. It raises ValueError if there is no event.
    expectancy : float
        Mean years in the state between the first age and the last. It is a life expectancy only if nobody is left at
        the last age.

    Examples
    --------
    >>> table = table_from_quotients([20, 25, 30], [0.5, 0.4])
    >>> print(table.survivors, table.events, round(table.expectancy, 2))
    [1.  0.5 0.3] [0.5 0.2] 5.75
    """

    ages: Floats
    probabilities: Floats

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
    """Table of a cohort that leaves a state by several competing causes.

    Attributes
    ----------
    all_causes : DecrementTable
        The table of exits by any cause.
    probabilities : dict of cause to array (n,)
        The probability of each cause in the presence of the others. They add up to those of `all_causes`.
    events : dict of cause to array (n,)
        The fraction of the cohort that leaves by each cause in each interval.

    Examples
    --------
    >>> table = multiple_decrement_table([20, 25, 30], [1000, 500], {"marriage": [480, 190], "death": [20, 10]})
    >>> print(table.all_causes.survivors, table.events["marriage"])
    [1.  0.5 0.3] [0.48 0.19]
    """

    all_causes: DecrementTable
    probabilities: dict[str, Floats]

    @property
    def events(self) -> dict[str, Floats]:
        """(n,) by cause: the share of the cohort that leaves that way in each interval."""
        return {cause: self.all_causes.survivors[:-1] * part for cause, part in self.probabilities.items()}

    def associated(self, cause: str) -> DecrementTable:
        """Associated single decrement table: the table of one cause if it acted alone.

            q = 1 - (1 - q of all causes) ** (share of the cause in the exits)

        Parameters
        ----------
        cause : str
            A key of `probabilities`.

        Returns
        -------
        DecrementTable
            The table of a cohort of one person.

        References
        ----------
        Avdeev, A. *Analyse de la nuptialité*, chapter 7 of *Cours d'analyse démographique*. Université Paris 1.

        Examples
        --------
        >>> table = multiple_decrement_table([20, 25], [1000], {"marriage": [400], "death": [100]})
        >>> print(table.associated("marriage").probabilities.round(3))
        [0.426]
        """
        require(cause in self.probabilities, f"cause {cause!r} is not known: use one of {list(self.probabilities)}")
        leaving = self.all_causes.probabilities
        share = np.minimum(_share(self.probabilities[cause], leaving), 1)
        return DecrementTable(self.all_causes.ages, 1 - (1 - leaving) ** share)


def table_from_quotients(ages: ArrayLike, quotients: ArrayLike) -> DecrementTable:
    """Decrement table from probabilities (quotients).

        survivors[i + 1] = survivors[i] * (1 - quotients[i])

    With `berkson_quotient`, the table is free of the effect of mortality.

    Parameters
    ----------
    ages : array (n + 1,)
        The exact ages or durations that bound the n intervals, in years. The widths may differ.
    quotients : array (n,)
        The probability of the event in each interval, from 0 to 1.

    Returns
    -------
    DecrementTable
        The table of a cohort of one person.

    References
    ----------
    Pressat, R. The chapter on cohort analysis in his textbook of demographic analysis.

    Examples
    --------
    >>> widowed = np.array([500, 340, 252, 204, 178, 162])  # of 500 widowers, by duration (Pressat)
    >>> quotients = berkson_quotient([150, 80, 40, 20, 10], widowed[:-1], withdrawals=[10, 8, 8, 6, 6])
    >>> print(f"{table_from_quotients(range(6), quotients).intensity:.3f} remarry")
    0.622 remarry
    """
    limits = _exact_ages(ages)
    return DecrementTable(limits, fractions("quotients", _by_interval("quotients", quotients, limits)))


def table_from_exposure_rates(ages: ArrayLike, rates: ArrayLike, method: Conversion = "linear") -> DecrementTable:
    """Decrement table from occurrence-exposure rates (rates of the first kind).

        probabilities = rate_to_probability(rates, widths of the intervals, method)

    Parameters
    ----------
    ages : array (n + 1,)
        The exact ages or durations that bound the n intervals, in years. The widths may differ.
    rates : array (n,)
        Events per person-year of those still in the state, such as first marriages of single people.
    method : {"linear", "exponential", "reed-merrell"}
        Events are uniform over the interval; or the hazard is constant; or the formula of Reed and Merrell for abridged
        life tables, for ages from 5 on.

    Returns
    -------
    DecrementTable
        The table of a cohort of one person.

    References
    ----------
    Avdeev, A. *Analyse de la nuptialité*, chapter 7 of *Cours d'analyse démographique*. Université Paris 1.

    Examples
    --------
    First marriages at ages 15-19 to 45-49 (Avdeev):

    >>> rates = crude_rate([2500, 3800, 760, 200, 100, 50, 30], [45000, 17500, 5200, 3000, 2700, 2500, 2300])
    >>> table = table_from_exposure_rates(range(15, 55, 5), rates)
    >>> print(f"{table.survivors[-1]:.2%} single at 50, mean age {table.mean_age:.2f}")
    5.24% single at 50, mean age 22.58
    """
    limits = _exact_ages(ages)
    return DecrementTable(limits, rate_to_probability(_by_interval("rates", rates, limits), np.diff(limits), method))


def table_from_incidence_rates(ages: ArrayLike, rates: ArrayLike) -> DecrementTable:
    """Decrement table from incidence rates (rates of the second kind).

        survivors = 1 - cumulative sum of (rates * widths of the intervals)

    It underestimates the intensity if mortality is higher in the state than outside it.

    Parameters
    ----------
    ages : array (n + 1,)
        The exact ages or durations that bound the n intervals, in years. The widths may differ.
    rates : array (n,)
        Events per person-year of the whole cohort, in the state or not.

    Returns
    -------
    DecrementTable
        The table of a cohort of one person.

    Raises
    ------
    ValueError
        If the rates add up to more than one event per person.

    References
    ----------
    Pressat, R. The chapter on cohort analysis in his textbook of demographic analysis.

    Examples
    --------
    >>> alive = np.array([500, 490, 480, 470, 460, 450])  # of 500 widowers, remarried or not (Pressat)
    >>> rates = crude_rate([150, 80, 40, 20, 10], alive[:-1], alive[1:])
    >>> print(f"{table_from_incidence_rates(range(6), rates).intensity:.3f} remarry")
    0.617 remarry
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
    """Decrement table from the proportions still in a state, such as proportions never married.

        probabilities[i] = 1 - proportions[i + 1] / proportions[i]

    It overestimates the intensity if mortality is higher in the state than outside it.

    Parameters
    ----------
    ages : array (n + 1,)
        The exact ages or durations that bound the n intervals, in years. The widths may differ.
    proportions : array (n + 1,)
        The fraction in the state at each exact age, from 0 to 1.

    Returns
    -------
    DecrementTable
        The table of a cohort of one person.

    Raises
    ------
    ValueError
        If the proportions rise with age.

    References
    ----------
    Pressat, R. The chapter on cohort analysis in his textbook of demographic analysis.

    Examples
    --------
    >>> widowed = np.array([500, 340, 252, 204, 178, 162])  # of 500 widowers, by duration (Pressat)
    >>> proportions = widowed / [500, 490, 480, 470, 460, 450]
    >>> print(f"{table_from_proportions(range(6), proportions).intensity:.3f} remarry")
    0.640 remarry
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
    """Life table without one cause of death.

        probabilities = cause_deleted_probability(alive, deaths, cause_deaths)

    Parameters
    ----------
    ages : array (n + 1,)
        The exact ages or durations that bound the n intervals, in years. The widths may differ.
    alive : array (n,)
        People alive at the start of each interval, or a life table's lx.
    deaths : array (n,)
        Deaths from all causes in each interval, or dx.
    cause_deaths : array (n,)
        Deaths from the removed cause, on the same scale.

    Returns
    -------
    DecrementTable
        The table of a cohort of one person.

    References
    ----------
    Pressat, R. The chapter on cohort analysis in his textbook of demographic analysis.

    Examples
    --------
    Of 1,000 people aged 60, 600 reach 80. Without the cause, more would:

    >>> table = cause_deleted_table([60, 70, 80], alive=[1000, 850], deaths=[150, 250], cause_deaths=[50, 100])
    >>> print((1000 * table.survivors).round())
    [1000.  897.  729.]
    """
    limits = _exact_ages(ages)
    counts = {"alive": alive, "deaths": deaths, "cause_deaths": cause_deaths}
    checked = {name: _by_interval(name, values, limits) for name, values in counts.items()}
    return DecrementTable(limits, cause_deleted_probability(**checked))


def multiple_decrement_table(
    ages: ArrayLike, at_risk: ArrayLike, exits: Mapping[str, ArrayLike]
) -> MultipleDecrementTable:
    """Table of several competing causes of exit from a state.

        probability of a cause = exits by that cause / at_risk

    Parameters
    ----------
    ages : array (n + 1,)
        The exact ages or durations that bound the n intervals, in years. The widths may differ.
    at_risk : array (n,)
        People in the state at the start of each interval.
    exits : mapping of cause to array (n,)
        People who leave by each cause in each interval.

    Returns
    -------
    MultipleDecrementTable
        The table of a cohort of one person.

    Raises
    ------
    ValueError
        If the exits exceed the people at risk.

    References
    ----------
    Avdeev, A. *Analyse de la nuptialité*, chapter 7 of *Cours d'analyse démographique*. Université Paris 1.

    Examples
    --------
    >>> widowed = np.array([500, 340, 252, 204, 178, 162])  # of 500 widowers, by duration (Pressat)
    >>> exits = {"remarriage": [150, 80, 40, 20, 10], "death": [10, 8, 8, 6, 6]}
    >>> table = multiple_decrement_table(range(6), widowed[:-1], exits)
    >>> print(table.events["remarriage"].sum().round(3), round(table.associated("remarriage").intensity, 3))
    0.6 0.622
    """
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
