"""What an office sends: tables that can be damaged, and the files that hold them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.model import AGES, OPEN_AGE

_HEADER = "country,year,measure,sex,age,value\n"
_FERTILE_AGES = range(12, 56)


class Key(NamedTuple):
    measure: str
    sex: str
    year: int


@dataclass
class Sent:
    """One table. `cells` maps a label of age to a count, or to the mark of a hidden one."""

    truth: np.ndarray  # (AGES,)
    cells: dict
    total: float | None = None

    @classmethod
    def of(cls, counts, ages=range(AGES)):
        counts = np.where(np.isin(np.arange(AGES), ages), counts, 0)
        return cls(counts, {f"{age}+" if age == OPEN_AGE else str(age): counts[age] for age in ages})

    @property
    def ages(self):
        return [int(label.rstrip("+")) for label in self.cells]

    def keep(self, wanted):
        self.cells = {
            label: count for (label, count), age in zip(self.cells.items(), self.ages, strict=True) if wanted(age)
        }

    def group(self, starts, stop=None):
        """The last group is open, unless it ends before `stop`. The first holds any younger ages too."""
        sums = np.add.reduceat(self.truth, [0, *starts[1:]])
        self.cells = {
            f"{start}+" if end is None else str(start) if end == start + 1 else f"{start}-{end - 1}": count
            for start, end, count in zip(starts, [*starts[1:], stop], sums, strict=True)
        }


@dataclass
class Collection:
    """`earlier` came in a run before the `tables`. `year` is the last one with events, whose figures are judged."""

    measure: str
    year: int
    tables: dict
    earlier: dict = field(default_factory=dict)

    @classmethod
    def of(cls, series):
        tables, last = {}, int(series.years[-1])
        for sex, pyramids in series.january.items():
            tables["population", sex, last + 1] = Sent.of(series.december[sex][-1])
            for row, year in enumerate(series.years.tolist()):
                tables["population", sex, year] = Sent.of(pyramids[row])
                if series.measure == "births":
                    tables["births", "T", year] = Sent.of(series.events[sex][row], _FERTILE_AGES)
                else:
                    tables["deaths", sex, year] = Sent.of(series.events[sex][row])
                    tables["births", sex, year] = Sent(np.zeros(AGES), {}, series.newborns[sex][row])
        return cls(series.measure, last, {Key(*key): sent for key, sent in tables.items()})

    def events(self, *, every_year=False):
        return [
            sent
            for key, sent in self.tables.items()
            if key.measure == self.measure and (every_year or key.year == self.year)
        ]

    def pyramids(self, *years):
        """Those of the `years`, or else all."""
        return [
            sent
            for key, sent in self.tables.items()
            if key.measure == "population" and (not years or key.year in years)
        ]

    def remove(self, measure, year):
        self.tables = {key: sent for key, sent in self.tables.items() if (key.measure, key.year) != (measure, year)}

    def files(self):
        """CSV text for each run."""
        return [_as_csv(tables) for tables in (self.earlier, self.tables) if tables]


def _as_csv(tables):
    lines = [
        f"XA,{key.year},{key.measure},{key.sex},{age},{count if isinstance(count, str) else round(count)}\n"
        for key, sent in tables.items()
        for age, count in [*sent.cells.items(), ("", sent.total)]
        if count is not None
    ]
    return _HEADER + "".join(lines)
