"""The female and male panels of one series, aligned with each other."""

from collections.abc import Hashable

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.submitted.cells import OLDEST_AGE
from lexisdb.validations.plausibility.panels.panel import NO_TABLE, Panel


class SexPair:
    """Two panels on their common years and cells. Arrays are (year, sex, layer, column)."""

    def __init__(self, women: Panel, men: Panel) -> None:
        self.panel = women
        self.years, self.rows, rows = np.intersect1d(women.years, men.years, return_indices=True)
        layers = _match_labels(women.layers, men.layers)
        columns = _match_labels(
            *(tuple(zip(one.start.tolist(), one.end.tolist(), strict=True)) for one in (women, men))
        )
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


def _match_labels(one: tuple[Hashable, ...], other: tuple[Hashable, ...]) -> tuple[Ints, Ints]:
    places = {label: place for place, label in enumerate(other)}
    pairs = np.array([(place, places[label]) for place, label in enumerate(one) if label in places], np.int64)
    return pairs.reshape(-1, 2)[:, 0], pairs.reshape(-1, 2)[:, 1]
