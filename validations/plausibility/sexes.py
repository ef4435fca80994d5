"""Checks of women's and men's tables against each other. Their scores stand on the women's panel."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.submitted.cells import OLDEST_AGE
from lexisdb.validations.plausibility.copies import coincidence, repeated_table
from lexisdb.validations.plausibility.noise import Neighbours, known, median, spread
from lexisdb.validations.plausibility.panels import NO_TABLE, Panel
from lexisdb.validations.plausibility.rivals import LOOSE_FIT, lean
from lexisdb.validations.plausibility.scores import Score, about, exact
from lexisdb.validations.plausibility.series import Assessment

_BOYS_PER_GIRL: Final = 1.055
_PRIOR: Final = 0.02  # the variability of a sex ratio assumed of a short series
_LEAST: Final = 0.003  # and the least allowed to any series
_REMEDY: Final = "Exchange them and send both tables again"


class Pair:
    """Two panels on the years and cells that they share. Arrays are (year, sex, layer, column)."""

    def __init__(self, women: Panel, men: Panel) -> None:
        self.panel = women
        self.years, self.rows, rows = np.intersect1d(women.years, men.years, return_indices=True)
        layers = _shared(women.layers, men.layers)
        columns = _shared(*(tuple(zip(one.start.tolist(), one.end.tolist(), strict=True)) for one in (women, men)))
        self._start = women.start[columns[0]]
        self._places = np.ix_(self.rows, layers[0], columns[0]), np.ix_(rows, layers[1], columns[1])
        self.counts = self.both(women.filled, men.filled)
        self._given = ~np.isnan(self.counts).any(axis=1, keepdims=True)
        self.partners = np.full(len(women.years), NO_TABLE)
        self.partners[self.rows] = men.table_ids[rows]

    def both(self, women: Floats, men: Floats) -> Floats:
        whole = self.panel.counts.shape == women.shape == men.shape and len(self.rows) == len(women)
        if whole and (len(self._places[0][1].flat), len(self._start)) == women.shape[1:]:
            return np.stack([women, men], axis=1)
        return np.stack([women[self._places[0]], men[self._places[1]]], axis=1)

    def totals(self, values: Floats, first: int = 0, last: int = OLDEST_AGE) -> Floats:
        """(women's year, sex), over the cells that both sexes have and that start at ages `first` to `last`."""
        given = self._given & (self._start >= first) & (self._start <= last)
        return self.on_panel(values.sum(axis=(2, 3), where=given))

    def column_name(self, column: int) -> str:
        own = int(self._places[0][2].flat[column])
        return self.panel.span_name(own, own)

    def on_panel(self, values: Floats) -> Floats:
        """From the shared years to the women's."""
        own = np.full((len(self.panel.years), *values.shape[1:]), np.nan)
        own[self.rows] = values
        return own


def _shared(one: tuple[Hashable, ...], other: tuple[Hashable, ...]) -> tuple[Ints, Ints]:
    places = {label: place for place, label in enumerate(other)}
    pairs = np.array([(place, places[label]) for place, label in enumerate(one) if label in places], np.int64)
    return pairs.reshape(-1, 2)[:, 0], pairs.reshape(-1, 2)[:, 1]


def against_nature(pair: Pair, exposure: Floats | None = None) -> Score | None:
    """Swaps that show without any other year, since no population has such sex ratios."""
    measure, by_age = pair.panel.key.measure, pair.panel.axis == "age"
    if measure == "births":
        counts, what, usual = pair.totals(pair.counts), "boys are born for 100 girls", _BOYS_PER_GIRL
        ratio = counts[:, 1] / counts[:, 0]
        reversed_ = (ratio > 0.88) & (ratio < 0.98)
    elif measure == "deaths" and by_age and exposure is not None:
        counts, what, usual = pair.totals(pair.counts, 15, 69), "men aged 15-69 die for 100 as many women", 1.0
        rates = counts / pair.totals(exposure, 15, 69)
        ratio = rates[:, 1] / rates[:, 0]
        reversed_ = ratio < 0.75
    elif measure == "population" and by_age:
        counts, what, usual = pair.totals(pair.counts, 75), "women aged 75 and over live for 100 men", 1.0
        ratio, children = counts[:, 0] / counts[:, 1], pair.totals(pair.counts, 0, 14)
        reversed_ = (ratio < 0.9) & (children[:, 1] < children[:, 0])
    else:
        return None
    deviations = np.log(usual / ratio) / np.sqrt((1 / counts).sum(axis=1))

    def explain(row: int) -> str:
        return (
            f"{100 * ratio[row]:.0f} {what}, where more than 100 were expected. "
            f"The {measure} of {_sexes(measure)} {'seems' if measure == 'population' else 'seem'} swapped. {_REMEDY}"
        )

    return Score("sexes_swapped", pair.panel, np.where(reversed_, deviations, 0 * ratio), explain, None, pair.partners)


def _sexes(measure: str) -> str:
    return "girls and boys" if measure == "births" else "women and men"


def against_history(pair: Pair, women: Assessment, men: Assessment) -> Iterator[Score]:
    if not pair.counts.size:
        return
    neighbours = women.neighbours
    if len(pair.years) < len(neighbours.years):
        neighbours = Neighbours.around(pair.years, neighbours.territory[pair.rows])
    expected = pair.both(women.expected, men.expected)
    yield _sexes_swapped(pair, expected, neighbours)
    if pair.panel.key.measure == "births" or (not pair.panel.axis and pair.panel.plain):
        yield _sex_ratio(pair, neighbours)
    if pair.counts[0].size == 2:
        # One total can recur by chance; those of both sexes hardly.
        found = coincidence(pair.counts.reshape(len(pair.years), -1))
        surprise, back = (pair.on_panel(values.astype(np.float64)) for values in found)
        yield replace(repeated_table(pair.panel, (surprise, known(back).astype(np.int64))), partners=pair.partners)


def _sexes_swapped(pair: Pair, expected: Floats, neighbours: Neighbours) -> Score:
    given = ~np.isnan(pair.counts + expected).any(axis=1, keepdims=True)
    counts, due = (values.sum(axis=2, where=given) for values in (pair.counts, expected))
    flat = (len(counts), -1)
    rival = due[:, None, ::-1].reshape(len(due), 1, -1)
    deviations, left = lean(counts.reshape(flat), due.reshape(flat), rival, np.ones(1), neighbours)
    level = counts.sum(axis=(1, 2), keepdims=True) / due.sum(axis=(1, 2), keepdims=True)
    came, due = pair.on_panel(counts), pair.on_panel(due * level)
    panel, measure = pair.panel, pair.panel.key.measure

    def explain(row: int) -> str:
        column = int((np.abs(np.diff(np.sqrt(due[row]), axis=0)[0])).argmax())
        where = f"at {pair.column_name(column)} " if panel.axis == "age" else ""
        (women, men), (women_due, men_due) = (
            values[row, :, column] if where else values[row].sum(axis=1) for values in (came, due)
        )
        return (
            f"{where}it has {exact(women)} where {about(women_due)} were expected, and the male table {exact(men)} "
            f"where {about(men_due)} were. The {measure.replace('_', ' ')} of {_sexes(measure)} "
            f"{'seems' if measure == 'population' else 'seem'} swapped. {_REMEDY}"
        )

    vague = pair.on_panel(left[:, 0]) > LOOSE_FIT
    return Score("sexes_swapped", panel, pair.on_panel(deviations[:, 0]), explain, None, pair.partners, vague)


def _sex_ratio(pair: Pair, neighbours: Neighbours) -> Score:
    counts = pair.totals(pair.counts)[pair.rows]
    births = pair.panel.key.measure == "births"
    ratio = np.log(counts[:, 1] / counts[:, 0])
    ratio[np.isinf(ratio)] = np.nan
    usual = median(neighbours.gather(ratio))
    # A lasting change belongs to its first year, and not to the one before.
    earlier = median(neighbours.gather(ratio)[:3])
    if births:
        usual = np.where(np.isnan(usual), np.log(_BOYS_PER_GIRL), usual)
    chance = np.sqrt(1.5 * (1 / counts).sum(axis=1))
    scale = spread((ratio - usual) / chance, (_PRIOR / chance) ** 2, neighbours)
    gap = np.fmin(np.abs(ratio - usual), np.abs(ratio - earlier))
    men, due = (pair.on_panel(100 * np.exp(values)) for values in (ratio, usual))

    def explain(row: int) -> str:
        return (
            f"there are {men[row]:.1f} {'boys for 100 girls' if births else 'men for 100 women'} where about "
            f"{due[row]:.0f} were expected. The count of one sex seems wrong. Check both"
        )

    deviations = pair.on_panel(gap / np.hypot(scale * chance, _LEAST))
    return Score("sex_ratio", pair.panel, deviations, explain, None, pair.partners)
