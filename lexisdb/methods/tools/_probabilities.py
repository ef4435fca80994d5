"""Probabilities of a non-repeatable event, in the absence of competing events."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import at_most, matching, numbers, one_of, positive, require
from lexisdb.pipeline.arrays import Floats

Conversion = Literal["linear", "exponential", "reed-merrell"]


def rate_to_probability(rate: ArrayLike, width: ArrayLike = 1, method: Conversion = "linear") -> Floats:
    """The probability of the event within `width` = n years, from its rate t for each person-year at risk.

    linear          2nt / (2 + nt): events spread evenly over the interval
    exponential     1 - exp(-nt): a constant hazard
    reed-merrell    1 - exp(-nt - 0.008 n^3 t^2): fitted to abridged life tables, for ages from 5 on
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
    """The probability of the event were nothing to interfere: events / (at_risk - withdrawals/2 + net_migration/2).

    `at_risk` is counted at the start of the interval. Withdrawals (deaths of the single, in a study of marriage) and
    migrants are taken to be spread evenly over it and to have the same risk as the others (Berkson, in Pressat).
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
    """The probability of dying if one cause were removed: (deaths - cause_deaths) / (alive - cause_deaths/2).

    `deaths` are those from all causes. A life table's lx and dx serve as well as counts (Pressat).
    """
    present, died, of_cause = matching(alive=alive, deaths=deaths, cause_deaths=cause_deaths)
    require(present > 0, "alive is 0: leave out the ages that nobody reaches")
    require(at_most(died, present), "deaths must not exceed alive: check the order of the arguments")
    require(of_cause <= died, "cause_deaths must not exceed deaths, which are those from all causes")
    return berkson_quotient(died - of_cause, present, withdrawals=of_cause)


class Interaction(NamedTuple):
    """Probabilities over one interval of two events U and V, each as if the other's state stayed as it is."""

    u_without_v: Floats  # Courgeau's u10
    v_without_u: Floats  # v01
    u_after_v: Floats  # u11
    v_after_u: Floats  # v11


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
    """Courgeau's probabilities for two events that each happen once and may change the other's risk.

    `neither`, `only_u` and `only_v` (his P00, P10, P01) count people at the start of the interval by the events that
    they have had. The others (U10, V01, U11, V11) count the interval's events by whether the other one came before:

        u10 = U10 / (P00 - V01/2)    v01 = V01 / (P00 - U10/2)
        u11 = U11 / (P01 + V01/2)    v11 = V11 / (P10 + U10/2)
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
