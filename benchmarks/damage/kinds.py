"""The kinds of damage. Each changes a `Collection` in place, where a seeded `random` says."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.damage.collection import Sent
from lexisdb.pipeline.model import AGES

_SMALL_CELL = 10


class Kind(NamedTuple):
    damage: Callable
    measures: tuple[str, ...]
    needs_past: bool


KINDS = {}


def kind(name, measures="deaths births", *, needs_past=False):
    def register(damage):
        KINDS[name] = Kind(damage, tuple(measures.split()), needs_past)
        return damage

    return register


def _coin(random):
    return random.random() < 0.5


def _damaged_events(collection, random):
    """Those of the last year or of every year, with or without their totals."""
    tables = collection.events(every_year=_coin(random))
    if _coin(random):
        for sent in tables:
            sent.total = sent.truth.sum()
    return tables


def _by_measure(collection, random, deaths, births):
    return int(random.choice(deaths if collection.measure == "deaths" else births))


def _abridged(open_age):
    return [0, 1, *range(5, open_age + 1, 5)]


@kind("small cells hidden")
def hide_small_cells(collection, random):
    mark = str(random.choice([":", f"<{_SMALL_CELL}"]))
    least = int(random.integers(2))  # some offices show their zeros
    for sent in _damaged_events(collection, random):
        sent.cells = {age: mark if least <= count < _SMALL_CELL else count for age, count in sent.cells.items()}


@kind("any cells hidden")
def hide_cells(collection, random):
    ages = random.choice(range(100) if collection.measure == "deaths" else range(15, 50), random.integers(1, 5))
    if collection.measure == "deaths" and _coin(random):
        ages[0] = 0
    for sent in _damaged_events(collection, random):
        sent.cells |= dict.fromkeys(map(str, ages), ":")


@kind("first ages absent")
def drop_first_ages(collection, random):
    first = _by_measure(collection, random, [1, 5, 15, 20, 30, 45], [15, 18, 20, 25])
    for sent in _damaged_events(collection, random):
        sent.keep(lambda age: age >= first)


@kind("last ages absent")
def drop_last_ages(collection, random):
    stop = _by_measure(collection, random, [70, 75, 80, 85, 90, 95, 100], [35, 40, 44, 45, 50])
    for sent in _damaged_events(collection, random):
        sent.keep(lambda age: age < stop)


@kind("middle ages absent")
def drop_middle_ages(collection, random):
    first, length = _by_measure(collection, random, range(1, 90), range(18, 42)), random.integers(1, 9)
    for sent in _damaged_events(collection, random):
        sent.keep(lambda age: not first <= age < first + length)


@kind("open group not marked")
def close_last_label(collection, random):
    grouped = _coin(random)
    last = _by_measure(collection, random, [80, 85, 90, 95], [40, 45])
    starts = range(0 if collection.measure == "deaths" else 15, last + 1, 5 if grouped else 1)
    for sent in _damaged_events(collection, random):
        sent.group(
            _abridged(last) if grouped and collection.measure == "deaths" else starts, last + (5 if grouped else 1)
        )


@kind("groups named by first age")
def name_groups_by_first_age(collection, random):
    starts = _abridged(int(random.choice([85, 90, 95]))) if collection.measure == "deaths" else range(15, 50, 5)
    for sent in _damaged_events(collection, random):
        sent.group(starts)
        sent.cells = dict(zip(map(str, starts), sent.cells.values(), strict=True))


@kind("unknown ages")
def forget_ages(collection, random):
    """Those of unknown age are never quite like the others: here they are older or younger."""
    share, tilt = random.uniform(0.01, 0.15), random.normal(0, 0.01 if collection.measure == "deaths" else 0.03)
    for sent in _damaged_events(collection, random):
        mean_age = np.average(np.arange(AGES), weights=sent.truth + 1e-9)
        lost = random.binomial(
            sent.truth.astype(int), np.minimum(share * np.exp(tilt * (np.arange(AGES) - mean_age)), 1)
        )
        sent.cells = {label: sent.truth[age] - lost[age] for label, age in zip(sent.cells, sent.ages, strict=True)}
        sent.cells["unknown"] = lost.sum()


@kind("five-year groups")
def group_by_five(collection, random):
    open_age = int(random.choice([85, 90, 95, 100]))
    which = random.integers(3)
    for sent in collection.pyramids() if which else ():
        sent.group(_abridged(open_age))
    for sent in collection.events(every_year=True) if which != 1 else ():
        sent.group(*([_abridged(open_age)] if collection.measure == "deaths" else [range(15, 50, 5), 50]))


@kind("infants within 0-4", "deaths")
def group_infants(collection, random):
    for sent in collection.events(every_year=_coin(random)) + (collection.pyramids() if _coin(random) else []):
        sent.group(range(0, 95, 5))


def _open_at(tables, open_age, random):
    starts = _abridged(open_age) if _coin(random) else range(open_age + 1)
    for sent in tables:
        sent.group(starts)


@kind("low open age: pyramids", "deaths")
def open_pyramids_early(collection, random):
    _open_at(collection.pyramids(), int(random.choice([65, 70, 75, 80, 85])), random)


@kind("low open age: deaths", "deaths")
def open_deaths_early(collection, random):
    _open_at(collection.events(every_year=_coin(random)), int(random.choice([65, 70, 75, 80, 85])), random)


@kind("low open age: both", "deaths")
def open_all_early(collection, random):
    _open_at(
        collection.pyramids() + collection.events(every_year=True), int(random.choice([65, 70, 75, 80, 85])), random
    )


@kind("cells of pyramids missing")
def damage_pyramids(collection, random):
    years = [collection.year + 1] if _coin(random) else []
    way, stop, hidden = random.integers(3), random.choice([60, 75, 85, 90]), random.choice(100, 3)
    for sent in collection.pyramids(*years):
        if way == 0:
            sent.keep(lambda age: age < stop)
        elif way == 1:
            sent.group(range(stop + 1), stop + 1)
        else:
            sent.cells |= dict.fromkeys(map(str, hidden), ":")


@kind("a pyramid missing")
def drop_pyramid(collection, random):
    collection.remove("population", collection.year + random.integers(2))


@kind("a year's ages missing", needs_past=True)
def send_total_only(collection, random):
    for sent in collection.events():
        sent.cells, sent.total = {}, sent.truth.sum()


@kind("women's pyramids stop", "births", needs_past=True)
def stop_women(collection, random):
    """Both sexes go on. The men are made up: 2% more than the women at every age."""
    last = collection.year - random.integers(3)
    for key, sent in list(collection.tables.items()):
        if key.measure == "population":
            collection.tables[key._replace(sex="T")] = Sent.of((2.02 * sent.truth).round())
            if key.year > last:
                del collection.tables[key]


@kind("revision after a total")
def revise(collection, random):
    factor = 1 + random.choice([-1, 1]) * random.uniform(0.005, 0.06)
    for key, sent in collection.tables.items():
        if (key.measure, key.year) == (collection.measure, collection.year):
            collection.earlier[key] = Sent(sent.truth, {}, factor * sent.truth.sum())


@kind("most deaths unregistered", "deaths")
def lose_deaths(collection, random):
    share = random.uniform(0.03, 0.5)
    for sent in collection.events(every_year=_coin(random)):
        sent.cells = Sent.of(random.binomial(sent.truth.astype(int), share)).cells
