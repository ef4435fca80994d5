"""Probabilities of a non-repeatable event, in the absence of competing events."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import at_most, matching, numbers, one_of, positive, require
from lexisdb.pipeline.arrays import Floats

Conversion = Literal["linear", "exponential", "reed-merrell"]


def rate_to_probability(rate: ArrayLike, width: ArrayLike = 1, method: Conversion = "linear") -> Floats:
    """Probability of an event within an interval, from its rate.

    For a rate t and an interval of n years:

        "linear"          q = 2nt / (2 + nt)
        "exponential"     q = 1 - exp(-nt)
        "reed-merrell"    q = 1 - exp(-nt - 0.008 n³ t²)

    Parameters
    ----------
    rate : number or array
        Events per person-year at risk.
    width : number or array
        The length of the interval, in years.
    method : {"linear", "exponential", "reed-merrell"}
        Events are uniform over the interval; or the hazard is constant; or the formula of Reed and Merrell for abridged
        life tables, for ages from 5 on.

    Returns
    -------
    number or array
        Probabilities, in the shape of the arguments.

    Raises
    ------
    ValueError
        If `rate * width` is above 2 with "linear", which would give a probability above 1.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    >>> print(rate_to_probability(0.0226).round(4))  # Pressat
    0.0223
    >>> print(rate_to_probability(0.0226, width=5, method="reed-merrell").round(4))
    0.1073
    """
    t, n = matching(rate=rate, width=positive("width", width))
    one_of("method", method, "linear", "exponential", "reed-merrell")
    if method == "linear":
        require(n * t <= 2, 'rate times width is above 2: give the rate for one person, or use method="exponential"')
        return 2 * n * t / (2 + n * t)
    if method == "exponential":
        return -np.expm1(-n * t)
    return -np.expm1(-n * t - 0.008 * n**3 * t**2)


def berkson_quotient(
    events: ArrayLike, at_risk: ArrayLike, withdrawals: ArrayLike = 0, net_migration: ArrayLike = 0
) -> Floats:
    """Probability of an event in the absence of competing events (Berkson's formula).

        q = events / (at_risk - withdrawals / 2 + net_migration / 2)

    It assumes that withdrawals and migrations are uniform over the interval, and independent of the event.

    Parameters
    ----------
    events : number or array
        Events in the interval.
    at_risk : number or array
        People at risk at the start of the interval.
    withdrawals : number or array
        People who leave by a competing event, such as deaths of single people in a study of marriage.
    net_migration : number or array
        Immigrants minus emigrants among those at risk.

    Returns
    -------
    number or array
        Probabilities, in the shape of the arguments.

    Raises
    ------
    ValueError
        If more people leave than were present.

    References
    ----------
    Pressat, R. The chapter on cohort analysis in his textbook of demographic analysis.

    Avdeev, A. *Analyse de la nuptialité*, chapter 7 of *Cours d'analyse démographique*. Université Paris 1.

    Examples
    --------
    >>> print(berkson_quotient(5096, at_risk=265_219, net_migration=2690).round(4))  # Pressat
    0.0191
    """
    migration = numbers("net_migration", net_migration)
    happened, present, withdrawn, _ = matching(
        events=events, at_risk=at_risk, withdrawals=withdrawals, net_migration=np.abs(migration)
    )
    require(
        at_most(happened + withdrawn, present + migration),
        "events and withdrawals exceed at_risk and net_migration: check the order of the arguments",
    )
    exposed = present + (migration - withdrawn) / 2
    require(exposed > 0, "at_risk is 0: leave out the intervals in which nobody is at risk")
    require(at_most(happened, exposed), "net_migration is too large beside at_risk: use shorter intervals")
    return np.minimum(happened / exposed, 1)


def cause_deleted_probability(alive: ArrayLike, deaths: ArrayLike, cause_deaths: ArrayLike) -> Floats:
    """Probability of dying if one cause of death were removed.

        q = (deaths - cause_deaths) / (alive - cause_deaths / 2)

    It assumes that the causes are independent.

    Parameters
    ----------
    alive : number or array
        People alive at the start of the interval, or a life table's lx.
    deaths : number or array
        Deaths from all causes in the interval, or dx.
    cause_deaths : number or array
        Deaths from the removed cause, on the same scale.

    Returns
    -------
    number or array
        Probabilities, in the shape of the arguments.

    References
    ----------
    Pressat, R. The chapter on cohort analysis in his textbook of demographic analysis.

    Examples
    --------
    The probability falls from 0.0262 (Pressat):

    >>> print(cause_deleted_probability(207_870, deaths=5456, cause_deaths=1146).round(4))
    0.0208
    """
    present, died, of_cause = matching(alive=alive, deaths=deaths, cause_deaths=cause_deaths)
    require(present > 0, "alive is 0: leave out the ages that nobody reaches")
    require(at_most(died, present), "deaths must not exceed alive: check the order of the arguments")
    require(of_cause <= died, "cause_deaths must not exceed deaths, which are those from all causes")
    return berkson_quotient(died - of_cause, present, withdrawals=of_cause)


class Interaction(NamedTuple):
    """Probabilities of two events U and V over one interval, each before and after the other.

    Attributes
    ----------
    u_without_v, v_without_u : number or array
        The probability of each event for people who have not had the other: Courgeau's u10 and v01.
    u_after_v, v_after_u : number or array
        The probability of each event for people who have had the other: u11 and v11.

    Examples
    --------
    >>> risks = Interaction(u_without_v=0.08, v_without_u=0.05, u_after_v=0.12, v_after_u=0.03)
    >>> print(f"V multiplies the risk of U by {risks.u_after_v / risks.u_without_v:.1f}")
    V multiplies the risk of U by 1.5
    """

    u_without_v: Floats
    v_without_u: Floats
    u_after_v: Floats
    v_after_u: Floats


def interacting_probabilities(
    *,
    neither: ArrayLike,
    only_u: ArrayLike,
    only_v: ArrayLike,
    u_without_v: ArrayLike,
    v_without_u: ArrayLike,
    u_after_v: ArrayLike,
    v_after_u: ArrayLike,
) -> Interaction:
    """Probabilities of two non-repeatable events, each of which may change the risk of the other.

        u10 = U10 / (P00 - V01 / 2)    v01 = V01 / (P00 - U10 / 2)
        u11 = U11 / (P01 + V01 / 2)    v11 = V11 / (P10 + U10 / 2)

    The events are independent if u10 = u11 and v01 = v11.

    Parameters
    ----------
    neither, only_u, only_v : number or array
        People at the start of the interval, by the events that they have had: P00, P10 and P01.
    u_without_v, v_without_u : number or array
        Events in the interval among people who have not had the other event: U10 and V01.
    u_after_v, v_after_u : number or array
        Events in the interval among people who have had the other event: U11 and V11.

    Returns
    -------
    Interaction
        The four probabilities, each in the shape of the arguments.

    References
    ----------
    Courgeau, D. (1977). Interférences entre phénomènes démographiques. *Population*, special issue.

    Examples
    --------
    >>> people = {"neither": 10_000, "only_u": 3000, "only_v": 2000}
    >>> risks = interacting_probabilities(**people, u_without_v=780, v_without_u=480, u_after_v=270, v_after_u=102)
    >>> print(np.round(risks, 2))
    [0.08 0.05 0.12 0.03]
    """
    p00, p10, p01, u10, v01, u11, v11 = matching(
        neither=neither,
        only_u=only_u,
        only_v=only_v,
        u_without_v=u_without_v,
        v_without_u=v_without_u,
        u_after_v=u_after_v,
        v_after_u=v_after_u,
    )
    require(p00 > 0, "neither must be above 0")
    require(at_most(u10 + v01, p00), "u_without_v and v_without_u together must not exceed neither")
    return Interaction(
        berkson_quotient(u10, p00, withdrawals=v01),
        berkson_quotient(v01, p00, withdrawals=u10),
        _probability_after(u11, p01 + v01 / 2, "u_after_v", "only_v plus half of v_without_u"),
        _probability_after(v11, p10 + u10 / 2, "v_after_u", "only_u plus half of u_without_v"),
    )


def _probability_after(events: Floats, exposed: Floats, events_name: str, exposed_name: str) -> Floats:
    require(exposed > 0, f"{exposed_name} is 0: leave out the intervals in which nobody is at risk")
    require(events <= exposed, f"{events_name} exceeds {exposed_name}: check the counts, or use shorter intervals")
    return events / exposed
