"""The population aged 80 and over, rebuilt from later deaths."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import at_most, not_negative, one_of, positive, require
from lexisdb.methods.corrections._inputs import by_completed_age, checked_pyramids
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.events.lexis_cells import (
    by_age_reached,
    locate_cells,
    spread_over_triangles,
    to_triangles,
    weights_from_exposure,
)
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages, spread_oldest_ages
from lexisdb.pipeline.corrections.population.deaths_by_cohort import deaths_by_cohort
from lexisdb.pipeline.corrections.population.old_ages_from_deaths import (
    LOWEST_OPEN_AGE,
    OldCohorts,
    rebuild_from_deaths,
)
from lexisdb.pipeline.corrections.population.survivor_ratios import YEARS_NEEDED
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import AGES, OPEN_AGE


def rebuild_old_ages(
    pyramids: ArrayLike,
    deaths: ArrayLike,
    method: Literal["contradicted", "always"] = "contradicted",
    *,
    lower_triangles: ArrayLike | None = None,
    territorial_factors: ArrayLike | None = None,
) -> Floats:
    """Rebuild the population aged 80 and over from the later deaths of its cohorts, as lexisdb itself does.

    Extinct cohorts: P(x, t) = P(x + 1, t + 1) + the cohort's deaths in year t, backwards and with no migration.

    Survivor ratios, in the last pyramid: each cohort aged 90 or more has survived the last five years as the five
    cohorts before it did, times a factor that gives the pyramid's number aged 90 and over. Its ages 80-89 stay.

    Parameters
    ----------
    pyramids : array (year + 1, age)
        People of one sex on each 1 January, by single age from 0 to at least 100. The last age is an open group.
        `split_pyramids` and `interpolate_pyramid` give such pyramids from others.
    deaths : array (year, age)
        Deaths between those dates, for ten years or more, by completed age from 0. The last age is an open group, at
        90 or above.
    method : {"contradicted", "always"}
        As in the setting `old_population`. "contradicted" changes only the pyramids that differ from the deaths by
        more than 1% and chance, where migration or unregistered deaths do not explain it.
    lower_triangles : array shaped like `deaths`, optional
        The deaths of those who had had their birthday in the year. Without them, each age is divided between its two
        cohorts as if birthdays were spread evenly over the year.
    territorial_factors : array (year,), optional
        For the 1 January that ends each year: the old people within the new borders over those within the old ones.
        It is 1 where the borders did not change.

    Returns
    -------
    array (year + 1, 101) of people at the ages 0 to 99 and 100+. The ages below 80 are unchanged, so the total changes.

    References
    ----------
    Vincent (1951). Thatcher, Kannisto and Andreev (2002). Wilmoth and others (2021).

    Examples
    --------
    Every year 100 people die at each age from 80 on. The first 15 pyramids overstate the age 90:

    >>> true = np.minimum(2050, 10050 - 100 * np.arange(101.0))
    >>> pyramids, deaths = np.tile(true, (31, 1)), np.tile([0] * 80 + [50] + [100] * 20, (30, 1))
    >>> pyramids[:15, 90] += 1500
    >>> pyramids[0, 89:92].tolist(), rebuild_old_ages(pyramids, deaths)[0, 89:92].round(-1).tolist()
    ([1150.0, 2550.0, 950.0], [1150.0, 1050.0, 950.0])
    """
    one_of("method", method, "contradicted", "always")
    people, died = checked_pyramids("pyramids", pyramids, 2), checked_pyramids("deaths", deaths, 2)
    require(people.shape[1] >= AGES, "pyramids must have single ages up to 99: use split_pyramids first")
    require(len(people) == len(died) + 1, "give one pyramid more than there are years of deaths")
    require(len(died) >= YEARS_NEEDED, f"give the deaths of {YEARS_NEEDED} years or more")
    require(died.shape[1] > LOWEST_OPEN_AGE, f"the open group of deaths must start at {LOWEST_OPEN_AGE} or above")
    factors = (
        np.ones(len(died)) if territorial_factors is None else positive("territorial_factors", territorial_factors)
    )
    require(factors.shape == (len(died),), "territorial_factors needs one value for each year of deaths")

    people = group_oldest_ages(people)
    exposures = (people[1:] / factors[:, None] / 2, people[:-1] / 2)
    limits = np.append(np.arange(died.shape[1]), LIFESPAN)
    layout = locate_cells(by_completed_age(died[0], limits), "deaths")
    by_triangle = spread_oldest_ages(np.stack(exposures, axis=1)).transpose(0, 2, 1).reshape(len(died), -1)
    weights = (
        weights_from_exposure("deaths", at_risk, layout, counts, "T")
        for at_risk, counts in zip(by_triangle, died, strict=True)
    )
    chains = np.array(
        [
            spread_over_triangles(layout, counts, "deaths", "pclm", own)
            for counts, own in zip(died, weights, strict=True)
        ]
    )
    in_square, closed = np.ones((len(died), AGES), bool), died.shape[1] - 1
    if lower_triangles is not None:
        lower = not_negative("lower_triangles", lower_triangles)
        require(lower.shape == died.shape, "lower_triangles must have the shape of deaths")
        require(at_most(lower, died), "lower_triangles must not exceed deaths")
        chains[:, : 2 * closed] = np.stack([lower, (died - lower).clip(0)], axis=2)[:, :closed].reshape(len(died), -1)
        in_square[:, : min(closed, OPEN_AGE)] = False
    reported = Triangles(*to_triangles(chains), in_square, np.zeros_like(in_square))
    by_cohort = deaths_by_cohort(reported, np.tile(layout.estimated, (len(died), 1)), exposures, by_age_reached(chains))
    return rebuild_from_deaths(OldCohorts(people, *by_cohort, 1 / factors), method).pyramids
