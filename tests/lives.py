"""Simulated individual lives in continuous time: the known truth that the methods are tested against.

Nothing here imports lexisdb or uses its formulas. Dates are drawn for each person from known schedules, and
every count is a plain tally of those dates.

    lives = simulate(1_000_000, seed=1)           # observed in the years 2000 to 2009
    lives.pyramids("F")                           # (year + 1, age): each 1 January, and the one after the last year
    lives.pyramid(date(2003, 4, 15), "F")         # (age,) on any date
    lower, upper = lives.triangles("deaths", "F")     # (year, age); also squares() and parallelograms()
    lives.triangles("births", order=1)            # by the mother's age; "divorces" are by duration
    lives.monthly("births", range(1899, 2010))    # (year, 12), also before the observed years
    lower, upper = lives.person_years("F")        # (year, age), exact
    lives.rows("XA", shape="square")              # all of it as the rows of a submission
    lives.truth.indicators()["e0", "F"]           # and truth.qx("F"), truth.fertility_rates() ...

Ages run from 0 to 100, which is 100 and over. Dates are decimal years; months have their true lengths.

How the lives are made:

- The founders are born in the 115 years before the observed ones, at an even pace times the `shocks`: by default
  two collapses and rebounds in mid-year, so that some cohorts' birthdays are very uneven. In 2000-2009 they are
  in their twenties and their sixties. Those born in the observed years are the children of the simulated women,
  so births by mother's age, by month and by sex agree with each other and with the pyramids.
- The schedules depend on age alone and are independent of each other: period and cohort truths are the same.
  A shock within the observed years multiplies the fertility rates of every order while it lasts.
- People migrate in the observed years only. Immigrants have the birthdays of their native cohort.
- Marriages are the women's first marriages, and remarriages in summer that belong to no simulated person. Each ends
  in divorce with the same probability, whoever dies or leaves. Everyone who is not single is "married".

Counts carry sampling noise. Events over `person_years` share it with any estimate from the same events, so they
make the sharper yardstick for a single rate; the schedules' own values suit sums over ages or years.
"""

import datetime
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

AGES = 101
LIFESPAN = 115
ORDERS = (1, 2, 3, 4, 5)  # the last is 5 and over
SHARE_OF_GIRLS = 100 / 205
# (from, to, births as a multiple of the usual)
WARS = ((1935.5, 1938.6, 0.25), (1938.6, 1939.5, 1.6), (1974.5, 1977.6, 0.25), (1977.6, 1978.5, 1.6))

# Exact ages, dense where infants die. Every birthday is one of them.
GRID = np.concatenate([np.linspace(0, 1, 200, endpoint=False) ** 5, np.arange(50, 50 * LIFESPAN + 1) / 50])
MIDPOINTS = (GRID[1:] + GRID[:-1]) / 2


def date(year, month=1, day=1):
    """The start of a day, in decimal years."""
    start = datetime.date(year, 1, 1)
    return year + (datetime.date(year, month, day) - start) / (datetime.date(year + 1, 1, 1) - start)


def _cumulated(rate):
    """The integral up to each age of GRID of a rate given at the MIDPOINTS."""
    return np.concatenate([[0], np.cumsum(rate * np.diff(GRID))])


def _bell(start, end, rise, fall):
    """A beta distribution function on GRID."""
    share = np.clip((MIDPOINTS - start) / (end - start), 0, 1)
    cumulated = _cumulated(share**rise * (1 - share) ** fall)
    return cumulated / cumulated[-1]


def _mean(cumulated):
    return float(np.diff(cumulated) @ MIDPOINTS / cumulated[-1])


def _by_age(cumulated):
    return np.diff(np.interp([*range(AGES), LIFESPAN], GRID, cumulated))


def _age_at(level, cumulated):
    """The age at which a cumulated schedule reaches each level; infinite if it never does."""
    return np.interp(level, cumulated, GRID, right=np.inf)


@dataclass(frozen=True)
class Truth:
    """The schedules that lives are drawn from. Methods named for an event give it cumulated on GRID."""

    tfr: float = 2.0
    infant_hazard: float = 0.012  # girls' over the first year; boys' is a fifth higher
    adult_mortality: float = 1.0  # multiplies the hazard of ageing
    marrying: tuple[float, float] = (0.88, 0.82)  # the shares of women and of men who marry, all before 50
    divorcing: float = 0.35  # the share of marriages that end in divorce, all within 30 years
    immigration: float = 0.03  # yearly rates at the peak age of 24; a fifth of that in childhood and old age
    emigration: float = 0.015

    def deaths(self, sex):
        male = sex == "M"
        infant = self.infant_hazard * (1.2 if male else 1)
        ageing = self.adult_mortality * (
            3.6e-5 * np.exp(0.098 * MIDPOINTS) if male else 9e-6 * np.exp(0.11 * MIDPOINTS)
        )
        childhood = np.where(MIDPOINTS > 1, infant / 10 * np.exp(0.6 * (1 - MIDPOINTS)), 0)
        return infant * np.minimum(GRID, 1) ** 0.16 + _cumulated(childhood + 2e-4 + ageing / (1 + ageing))

    def births(self, order=None):
        """Births come as a Poisson process, so a woman has had at least r of them with a Poisson probability."""
        expected = self.tfr * _bell(15, 50, 2.2, 4.4)
        if order is None:
            return expected
        if order == ORDERS[-1]:
            return expected - sum(self.births(lower) for lower in ORDERS[:-1])
        return 1 - np.exp(-expected) * sum(expected**k / math.factorial(k) for k in range(order))

    def first_marriages(self, sex):
        return self.marrying[0] * _bell(15, 50, 2, 6) if sex == "F" else self.marrying[1] * _bell(17, 50, 2, 5)

    def divorces(self):
        return self.divorcing * _bell(0, 30, 1.2, 3)

    def migrations(self):
        return _cumulated(0.2 + 0.8 * np.exp(-(((MIDPOINTS - 24) / 8) ** 2)))

    def qx(self, sex):
        """(age,): the probability of dying before the next birthday; 1 for the open age."""
        return np.append(-np.expm1(-_by_age(self.deaths(sex))[:-1]), 1)

    def life_expectancy(self, sex, age=0):
        hazard = self.deaths(sex)
        later = age <= GRID
        return float(np.trapezoid(np.exp(hazard[later][0] - hazard[later]), GRID[later]))

    def fertility_rates(self, order=None):
        """(age,): births for each woman between two birthdays."""
        return _by_age(self.births(order))

    def first_marriage_rates(self, sex):
        """(age,): first marriages between two birthdays for each person, single or not."""
        return _by_age(self.first_marriages(sex))

    def divorce_rates(self):
        """(duration,): divorces between two anniversaries for each marriage of the cohort."""
        return _by_age(self.divorces())

    def indicators(self):
        """True values by (name, sex), under the names and in the units of the `indicators` view."""
        births = self.births()
        surviving_mothers = np.diff(births) @ np.exp(-np.interp(MIDPOINTS, GRID, self.deaths("F")))
        values = {
            ("tfr", "F"): self.tfr,
            ("mean_age_birth", "F"): _mean(births),
            ("childlessness", "F"): math.exp(-self.tfr),
            ("grr", "F"): self.tfr * SHARE_OF_GIRLS,
            ("nrr", "F"): surviving_mothers * SHARE_OF_GIRLS,
            ("total_divorce_rate", "T"): self.divorcing,
            ("mean_duration_divorce", "T"): _mean(_bell(0, 30, 1.2, 3)),
        }
        for order in ORDERS:
            values[f"tfr_order_{order}", "F"] = self.births(order)[-1]
            values[f"mean_age_birth_order_{order}", "F"] = _mean(self.births(order))
        for sex in "FM":
            married = self.first_marriages(sex)
            values |= {(f"e{age}", sex): self.life_expectancy(sex, age) for age in (0, 1, 60, 65, 80)}
            values["infant_mortality", sex] = 1000 * self.qx(sex)[0]
            values["share_single_50", sex] = 1 - married[-1]
            for name in ("first_marriage_rate", "first_marriage_probability"):
                values[name, sex] = married[-1]
            for name in ("mean_age_first_marriage", "mean_age_first_marriage_table", "smam"):
                values[name, sex] = _mean(married)
            for name, share in (("q1", 0.25), ("median", 0.5), ("q3", 0.75)):
                values[f"{name}_age_first_marriage", sex] = _age_at(share * married[-1], married)
            values["modal_age_first_marriage", sex] = MIDPOINTS[np.argmax(np.diff(married) / np.diff(GRID))]
        return {key: float(value) for key, value in values.items()}


class People(NamedTuple):
    """One entry a person. Dates of death and of first marriage hold wherever the person is by then."""

    born: np.ndarray
    female: np.ndarray
    arrives: np.ndarray  # by birth or immigration
    leaves: np.ndarray  # by death or emigration
    dies: np.ndarray
    marries: np.ndarray  # infinite for those who never do


class Dates(NamedTuple):
    """One entry an event in the country."""

    when: np.ndarray
    origin: np.ndarray  # the birth (the mother's, for a birth) or the marriage that age or duration counts from
    female: np.ndarray  # the child, for a birth
    order: np.ndarray


def _dates(when, origin, female=False, order=0):
    return Dates(*np.broadcast_arrays(when, origin, female, order))


def _select(table, chosen):
    return type(table)(*(column[chosen] for column in table))


def _join(tables):
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))


def _of_sex(table, sex):
    return table if sex == "T" else _select(table, table.female == (sex == "F"))


@dataclass(frozen=True)
class Lives:
    years: range  # the observed years
    truth: Truth
    people: People
    events: dict[str, Dates]

    def pyramid(self, when, sex="T", single=False):
        """(age,): those present at a date by completed age; only the never married if `single`."""
        people = self.people
        counted = (people.arrives <= when) & (when < people.leaves)
        if sex != "T":
            counted &= people.female == (sex == "F")
        if single:
            counted &= when < people.marries
        return np.bincount(np.minimum(when - people.born[counted], AGES - 1).astype(int), minlength=AGES).astype(float)

    def pyramids(self, sex="T", single=False):
        """(year + 1, age): on 1 January of each observed year and of the year after."""
        return np.array([self.pyramid(year, sex, single) for year in (*self.years, self.years.stop)])

    def triangles(self, measure, sex="T", order=None):
        """lower, upper, each (year, age): events after and before that year's birthday or anniversary.

        `measure` is deaths, births, first_marriages, divorces, immigration or emigration. `order` 5 is 5 and over.
        """
        events = _of_sex(self.events[measure], sex)
        counted = (self.years.start <= events.when) & (events.when < self.years.stop)
        if order is not None:
            counted &= np.minimum(events.order, ORDERS[-1]) == order
        events = _select(events, counted)
        year, age = events.when.astype(int), (events.when - events.origin).astype(int)
        is_upper = year - events.origin.astype(int) > age
        counts = np.zeros((2, len(self.years), AGES))
        np.add.at(counts, (is_upper.astype(int), year - self.years.start, np.minimum(age, AGES - 1)), 1)
        return counts[0], counts[1]

    def squares(self, measure, sex="T", order=None):
        """(year, age): events by completed age."""
        return np.add(*self.triangles(measure, sex, order))

    def parallelograms(self, measure, sex="T", order=None):
        """(year, age): events by the age reached during the year."""
        lower, upper = self.triangles(measure, sex, order)
        lower[:, 1:] += upper[:, :-1]
        lower[:, -1] += upper[:, -1]
        return lower

    def monthly(self, measure, years=None, sex="T"):
        """(year, 12) for a range of years. The measures "births" and "marriages" go back to earlier years."""
        years = years or self.years
        starts = [date(year, month) for year in years for month in range(1, 13)]
        counts, _ = np.histogram(_of_sex(self.events[measure], sex).when, [*starts, years.stop])
        return counts.reshape(-1, 12).astype(float)

    def person_years(self, sex="T", single=False):
        """lower, upper, each (year, age): the exact time lived in each triangle."""
        people = _of_sex(self.people, sex)
        people = _select(people, people.leaves > self.years.start)
        leaves = np.minimum(people.leaves, people.marries) if single else people.leaves
        cohort = people.born.astype(int)
        lived = np.zeros((2, len(self.years), AGES))
        for row, year in enumerate(self.years):
            birthday = people.born - cohort + year
            for is_upper, (start, end) in enumerate([(birthday, year + 1), (year, birthday)]):
                time = np.maximum(np.minimum(leaves, end) - np.maximum(people.arrives, start), 0)
                lived[is_upper, row] = np.bincount(np.clip(year - cohort - is_upper, 0, AGES - 1), time, AGES)
        return lived[0], lived[1]

    def rows(self, country="XA", shape="triangle", months=True, measures=None):
        """The rows of a submission, with text labels and "" for none; `to_csv(path, index=False)` makes its file.

        `shape` is triangle, square or parallelogram. Without `months` there are yearly totals only. `measures` picks
        among population, deaths, births, birth_orders, marital_status, first_marriages, marriages and divorces.
        """
        januaries = range(self.years.start, self.years.stop + 1)
        tables = {
            "population": lambda: [_age_rows(self.pyramids(sex), januaries, "population", sex=sex) for sex in "FM"],
            "deaths": lambda: [
                *(self._event_rows("deaths", shape, range(AGES), sex) for sex in "FM"),
                *self._total_rows("deaths", self.years, "FMT", months),
            ],
            "births": lambda: [
                self._event_rows("births", shape, range(15, 50)),
                *self._total_rows("births", range(self.years.start - AGES, self.years.stop), "FMT", months),
            ],
            "birth_orders": lambda: [self._event_rows("births", shape, range(15, 50), order=order) for order in ORDERS],
            "marital_status": lambda: [table for sex in "FM" for table in self._status_rows(januaries, sex)],
            "first_marriages": lambda: [self._event_rows("first_marriages", shape, range(15, 50), sex) for sex in "FM"],
            "marriages": lambda: self._total_rows(
                "marriages", range(self.years.start - 32, self.years.stop), "T", months
            ),
            "divorces": lambda: [self._event_rows("divorces", shape, range(30))],
        }
        rows = pd.concat([table for name in measures or tables for table in tables[name]()], ignore_index=True)
        labels = rows.drop(columns=["year", "value"]).fillna("")
        return pd.concat([rows.year, labels, rows.value.astype(int)], axis=1).assign(country=country)

    def _event_rows(self, measure, shape, ages, sex="T", order=None):
        labels = {"sex": sex} | ({} if order is None else {"birth_order": "5+" if order == ORDERS[-1] else str(order)})
        if shape == "square":
            rows = _age_rows(self.squares(measure, sex, order), self.years, measure, ages, **labels)
        elif shape == "parallelogram":
            reached = range(ages.start, min(ages.stop + 1, AGES))
            counts = self.parallelograms(measure, sex, order)
            rows = _age_rows(counts, self.years, measure, reached, age_type="reached", **labels)
        else:
            assert shape == "triangle", f"unknown shape {shape}"
            rows = _triangle_rows(*self.triangles(measure, sex, order), self.years, measure, ages, **labels)
        return rows.rename(columns={"age": "duration"}) if measure == "divorces" else rows

    def _status_rows(self, years, sex):
        single = self.pyramids(sex, single=True)
        for status, counts in (("single", single), ("married", self.pyramids(sex) - single)):
            yield _age_rows(counts, years, "population", sex=sex, marital_status=status)

    def _total_rows(self, measure, years, sexes, months):
        counts = {sex: self.monthly(measure, years, sex) for sex in sexes}
        tables = [{"year": years, "sex": sex, "value": counts[sex].sum(axis=1)} for sex in sexes]
        if months:
            month = np.tile(np.arange(1, 13), len(years)).astype(str)
            tables.append({"year": np.repeat(years, 12), "sex": "T", "month": month, "value": counts["T"].ravel()})
        return [pd.DataFrame({"measure": measure, **table}) for table in tables]


def _age_rows(counts, years, measure, ages=range(AGES), **labels):
    names = [f"{age}+" if age == AGES - 1 else str(age) for age in ages]
    cells = {"year": np.repeat(years, len(ages)), "age": names * len(years), "value": counts[:, ages].ravel()}
    return pd.DataFrame({"measure": measure, **labels, **cells})


def _triangle_rows(lower, upper, years, measure, ages, **labels):
    closed = range(ages.start, min(ages.stop, AGES - 1))
    tables = [_age_rows(lower + upper, years, measure, range(closed.stop, ages.stop), **labels)]  # the open age
    for is_upper, counts in enumerate([lower, upper]):
        cohorts = (np.subtract.outer(years, closed) - is_upper).ravel().astype(str)
        tables.append(_age_rows(counts, years, measure, closed, cohort=cohorts, **labels))
    return pd.concat([table for table in tables if len(table)])


def simulate(lives=1_000_000, seed=0, years=range(2000, 2010), truth=None, shocks=WARS, oldest=LIFESPAN):
    """Simulate `lives` founders, and the children and immigrants who join them in the observed `years`.

    `truth` is a `Truth`; `shocks=()` gives even birthdays. A lower `oldest` leaves out the cohorts above that age in
    the first year, which puts more of the lives where a test of fertility needs them.
    """
    truth = truth or Truth()
    rng = np.random.default_rng(seed)
    days = np.linspace(years.start - oldest, years.start, 365 * oldest + 1)
    founded = np.concatenate([[0], np.cumsum(_pace((days[1:] + days[:-1]) / 2, shocks))])
    born = np.interp(np.sort(rng.uniform(0, founded[-1], lives)), founded, days)
    births = [_dates(born, np.nan, rng.random(lives) < SHARE_OF_GIRLS)]
    generations = []
    while len(births[-1].when):
        generations.append(_generation(rng, births[-1], years, truth))
        births.append(_children(rng, generations[-1], years, truth, shocks))
    people = _join(generations)

    def dated(when, counted):
        return _dates(when[counted], people.born[counted], people.female[counted])

    events = {
        "births": _join(births),
        "deaths": dated(people.dies, people.dies == people.leaves),
        "emigration": dated(people.leaves, people.leaves < people.dies),
        "immigration": dated(people.arrives, people.born < people.arrives),
        "first_marriages": dated(people.marries, (people.arrives <= people.marries) & (people.marries < people.leaves)),
    }
    return Lives(years, truth, people, events | _couples(rng, _of_sex(events["first_marriages"], "F").when, truth))


def _pace(when, shocks):
    pace = np.ones(len(when))
    for start, end, level in shocks:
        pace[(start <= when) & (when < end)] = level
    return pace


def _generation(rng, births, years, truth):
    """The lives of these newborns, and of the immigrants who share a birthday with them."""
    moves = truth.migrations()
    first, last = (np.interp(year - births.when, GRID, moves) for year in (years.start, years.stop))
    twin = np.repeat(np.arange(len(first)), rng.poisson(truth.immigration * (last - first)))
    at_arrival = rng.uniform(first[twin], last[twin])
    born = np.append(births.when, births.when[twin])
    female = np.append(births.female, births.female[twin])
    arrives = np.append(births.when, births.when[twin] + _age_at(at_arrival, moves))

    emigrates = np.full(len(born), np.inf)
    if truth.emigration:
        at_departure = np.append(first, at_arrival) + rng.exponential(1 / truth.emigration, len(born))
        leaving = at_departure < np.append(last, last[twin])
        emigrates[leaving] = born[leaving] + _age_at(at_departure[leaving], moves)

    dies, marries = born.copy(), born.copy()
    for sex, chosen in (("F", female), ("M", ~female)):
        dies[chosen] += np.minimum(_age_at(rng.exponential(size=chosen.sum()), truth.deaths(sex)), LIFESPAN)
        marries[chosen] += _age_at(rng.random(chosen.sum()), truth.first_marriages(sex))
    people = People(born, female, arrives, np.minimum(dies, emigrates), dies, marries)
    return _select(people, arrives <= dies)


def _children(rng, people, years, truth, shocks):
    """The births in the observed years to these people's women, while they are in the country."""
    women = _select(people, people.female & (people.born > years.start - 50) & (people.born < years.stop - 15))
    # Each history is drawn several times over and then thinned, which lets a shock raise the rates too.
    copies = math.ceil(max([1, *(level for start, end, level in shocks if end > years.start and start < years.stop)]))
    counts = rng.poisson(truth.tfr, len(women.born) * copies)
    history = np.repeat(np.arange(len(counts)), counts)
    share = np.sort(history + rng.random(len(history))) - history
    order = np.arange(len(history)) - (np.cumsum(counts) - counts)[history] + 1
    mother = _select(women, history // copies)
    when = mother.born + _age_at(share * truth.tfr, truth.births())
    happens = (np.maximum(mother.arrives, years.start) <= when) & (when < np.minimum(mother.leaves, years.stop))
    happens &= copies * rng.random(len(when)) < _pace(when, shocks)
    return _select(_dates(when, mother.born, rng.random(len(when)) < SHARE_OF_GIRLS, order), happens)


def _couples(rng, first_marriages, truth):
    remarried = np.floor(first_marriages[rng.random(len(first_marriages)) < 0.4])
    married = np.append(first_marriages, remarried + rng.uniform(0.5, 0.75, len(remarried)))
    duration = _age_at(rng.random(len(married)), truth.divorces())
    divorcing = np.isfinite(duration)
    return {
        "marriages": _dates(married, np.nan),
        "divorces": _dates((married + duration)[divorcing], married[divorcing]),
    }
