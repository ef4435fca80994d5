"""The column `caveats` of the views of indicators."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import pandas as pd

from lexisdb.pipeline.caveats.doubted_counts import DoubtedCounts
from lexisdb.pipeline.caveats.inputs import Input, inputs_of
from lexisdb.pipeline.caveats.names import ON_DISTRIBUTION
from lexisdb.pipeline.views.figures import Figures

_VIEWS = ("indicators", "monthly_indicators", "cohort_indicators")

Names = frozenset[str]


def with_caveats(figures: Figures, counts: Sequence[DoubtedCounts]) -> Figures:
    """`counts` are those of the country, or of a group and each of its members."""
    if not any(counts):
        return figures | {view: _assigned(figures[view], [frozenset()] * len(figures[view])) for view in _VIEWS}
    tracer = _Tracer([one for one in counts if one])
    annual = dict(tracer.of_years(figures["indicators"]))
    monthly = [
        annual.get(figure, frozenset()) | tracer.of_totals(*figure)
        for figure in _rows(figures["monthly_indicators"], "indicator", "sex", "year")
    ]
    cohorts = [tracer.of_cohort(*one) for one in _rows(figures["cohort_indicators"], "indicator", "sex", "cohort")]
    names = (annual.values(), monthly, cohorts)
    return figures | {view: _assigned(figures[view], own) for view, own in zip(_VIEWS, names, strict=True)}


def _rows(frame: pd.DataFrame, *columns: str) -> Iterator[tuple[str, str, int]]:
    return zip(*(frame[name].tolist() for name in columns), strict=True)


def _assigned(frame: pd.DataFrame, names: Iterable[Names]) -> pd.DataFrame:
    texts = pd.array([",".join(sorted(own)) if own else None for own in names], "str")
    return frame.assign(caveats=pd.Categorical(texts))


class _Tracer:
    def __init__(self, counts: Sequence[DoubtedCounts]) -> None:
        self._counts = counts
        self._of_input = cache(self._trace_input)
        self._of_span = cache(self._trace_span)
        self.of_totals = cache(self._trace_totals)

    def of_years(self, indicators: pd.DataFrame) -> Iterator[tuple[tuple[str, str, int], Names]]:
        """For each row in turn. The rows of a series are in the order of their years."""
        of_base_year: dict[tuple[str, str], Names] = {}
        figures = _rows(indicators, "indicator", "sex", "year")
        for (name, sex, year), quality in zip(figures, indicators["quality"].tolist(), strict=True):
            inputs = inputs_of(name, sex)
            if name == "net_migration":
                inputs = self._migration_inputs(inputs, sex, year)
            names = frozenset().union(*(self._of_span(one, year, quality == "observed") for one in inputs))
            if quality == "nowcast":
                names |= of_base_year.get((name, sex), frozenset()) | self.of_totals(name, sex, year)
            else:
                of_base_year[name, sex] = names
            yield (name, sex, year), names

    def _migration_inputs(self, inputs: tuple[Input, ...], sex: str, year: int) -> tuple[Input, ...]:
        """Net migration is as submitted, or else a residual, which is reconciled with that of the other sexes."""
        submitted = {each for each in "FMT" if all(one.has_tables("net_migration", each, year) for one in self._counts)}
        return tuple(one for one in inputs if (submitted if one.measure == "net_migration" else sex not in submitted))

    def of_cohort(self, name: str, sex: str, cohort: int) -> Names:
        inputs = inputs_of(name, sex, cohort=True)
        return frozenset().union(*(self._of_span(one, cohort, False) for one in inputs))

    def _trace_totals(self, name: str, sex: str, year: int) -> Names:
        """The totals and months of a year, which monthly figures and nowcasts use. One sex may use those of both."""
        measure = inputs_of(name, sex)[0].measure
        places = {(measure, "T"), (measure, "T" if measure == "births" else sex)}
        places |= {("marriages", "T")} if measure == "first_marriages" else set()
        uses = (
            use
            for counts in self._counts
            for place in places
            if counts.has_tables(*place, year)
            for use in counts.uses(*place, year)
            if use.direct and use.role not in ("order", "births")
        )
        other_sex = {"F": "M", "M": "F"}.get(sex) if measure != "births" else None
        return frozenset(use.name for use in uses if use.name not in ON_DISTRIBUTION and use.table_sex != other_sex)

    def _trace_span(self, one: Input, year: int, observed: bool) -> Names:
        each_year = one._replace(years=range(1))
        return frozenset().union(*(self._of_input(each_year, year + offset, observed) for offset in one.years))

    def _trace_input(self, one: Input, year: int, observed: bool) -> Names:
        """An observed figure owes nothing to other years. An estimate for one sex may be fitted to both sexes."""
        names: set[str] = set()
        for counts in self._counts:
            measure = _submitted_measure(counts, one, year)
            filled = one.sex != "T" and counts.is_filled_from_others(measure, one.sex, year, by_age=not observed)
            sexes = [each for each in "FMT" if each == one.sex or (filled and counts.has_tables(measure, each, year))]
            uses = [use for sex in sexes for use in counts.uses(measure, sex, year) if use.direct or not observed]
            if not observed and one.sex != "T" and counts.has_tables(measure, "T", year):
                uses += [use for use in counts.uses(measure, "T", year) if use.table_sex == "T" and use.direct]
            names.update(use.name for use in uses if one.is_affected_by(use))
        return frozenset(names)


def _submitted_measure(counts: DoubtedCounts, one: Input, year: int) -> str:
    """First marriages may come as the marriages of the single."""
    if one.measure == "first_marriages" and not any(counts.has_tables(one.measure, sex, year) for sex in "FMT"):
        return "marriages" if any(counts.has_tables("marriages", sex, year) for sex in "FM") else one.measure
    return one.measure
