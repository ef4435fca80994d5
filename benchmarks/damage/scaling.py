"""A real series at a smaller size: simulated people who meet its rates of birth, death and migration."""

from dataclasses import replace

import numpy as np

from lexisdb.pipeline.arrays import ratio

_INFANTS_DYING_IN_YEAR_OF_BIRTH = 0.85


def people_in(series):
    """Of both sexes, at the start of the last year. A series of women stands for twice as many people."""
    return 2 * np.mean([pyramids[-1].sum() for pyramids in series.january.values()])


def scaled(series, people, random):
    """With about so many people; the series itself, rounded, if it has no more."""
    share = people / people_in(series)
    if share >= 1:
        arrays = ("january", "december", "events", "newborns")
        return replace(series, **{name: {s: v.round() for s, v in getattr(series, name).items()} for name in arrays})
    lives = {sex: _lives(series, sex, share, random) for sex in series.january}
    pyramids, events, newborns = ({sex: parts[index] for sex, parts in lives.items()} for index in range(3))
    january, december = ({sex: one[rows] for sex, one in pyramids.items()} for rows in (slice(-1), slice(1, None)))
    if series.measure == "births":
        rates = ratio(series.events["F"], series.january["F"] + series.december["F"])
        events, newborns = {"F": random.poisson(rates * (january["F"] + december["F"])).astype(float)}, {}
    return replace(series, january=january, december=december, events=events, newborns=newborns)


def _lives(series, sex, share, random):
    """Pyramids (year + 1, age), deaths (year, age) and births (year,). Cohorts are by age reached, 0 to 101."""
    pyramids, deaths, births = [random.poisson(share * series.january[sex][0])], [], []
    for row in range(len(series.years)):
        end = series.december[sex][row]
        real_deaths = series.events[sex][row] if series.measure == "deaths" else np.zeros(len(end))
        start = np.append(series.newborns[sex][row] if series.newborns else end[0], series.january[sex][row])
        lower = real_deaths * np.append(_INFANTS_DYING_IN_YEAR_OF_BIRTH, np.full(len(end) - 1, 0.5))
        before, after = np.append(0, real_deaths - lower), np.append(lower, 0)

        alive = np.append(random.poisson(share * start[0]), pyramids[-1])
        died_before = random.binomial(alive, np.clip(ratio(before, start), 0, 1))
        died_after = random.binomial(alive - died_before, np.clip(ratio(after, start - before), 0, 1))
        survivors = _by_age(alive - died_before - died_after)
        real_survivors = _by_age(start - before - after)
        left = random.binomial(survivors, np.clip(1 - ratio(end, real_survivors, 1), 0, 1))
        came = random.poisson(share * np.maximum(end - real_survivors, 0))
        pyramids.append(survivors - left + came)
        deaths.append(died_before[1:] + died_after[:-1])
        births.append(alive[0])
    return np.array(pyramids, float), np.array(deaths, float), np.array(births, float)


def _by_age(by_cohort):
    """At the end of the year, when the two oldest cohorts share the open group."""
    return np.append(by_cohort[:-2], by_cohort[-2:].sum())
