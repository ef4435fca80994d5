"""One table by age, with its hidden and absent cells filled and its unknown ages spread."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.missing_cells import messages
from lexisdb.pipeline.corrections.missing_cells.absent_ages import (
    AbsentRun,
    absent_runs,
    as_groups_by_first_age,
    as_open_ended,
    fit_with_zeros,
    is_zero_believable,
    too_few_for_an_open_group,
    with_zeros,
    writes_zeros,
)
from lexisdb.pipeline.corrections.missing_cells.expectation import Expectation
from lexisdb.pipeline.corrections.missing_cells.expected_counts import ExpectedCounts, Schedules
from lexisdb.pipeline.corrections.missing_cells.given_total import GivenTotal
from lexisdb.pipeline.corrections.missing_cells.hidden_cells import (
    FilledCells,
    HiddenCells,
    error_patterns,
    estimate_hidden,
    rounding_unit,
)
from lexisdb.pipeline.corrections.missing_cells.messages import Remark
from lexisdb.pipeline.corrections.missing_cells.small_cells import fit_small_cells
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution, join_cells
from lexisdb.pipeline.corrections.tables.marginal_table import MarginalTable
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.model import OPEN_AGE

ROUNDING: Final = 0.5  # people or events
# All by judgement. A remainder is not that of the hidden cells if it lies so many standard deviations from their
# expected count. A run that is taken for zero still has an error if so many events were expected.
_IMPLAUSIBLE: Final = 5.0
_OF_ANOTHER_EDITION: Final = 3.0  # likewise for a total that came before or after the table
_NOTABLE_EXPECTATION: Final = 0.2
_NEGLIGIBLE: Final = 1e-6  # what is left by sums of fractions
# A table is not used if more than this share of it would come from the schedule. Each figure has a limit of its
# own, so deaths are allowed more: the missing old ages can be most of the deaths and little of a life expectancy.
_MOST_MODELLED: Final = {"deaths": 0.8, "population": 0.25}
_MOST: Final = 0.5
_MOST_HIDDEN: Final = 0.9  # likewise under a total, which fixes only the sum
_NARROW: Final = 10  # years of age: a total can give one such cell, however large


@dataclass(frozen=True, slots=True)
class CompletedTable:
    """If it is not `complete`, it has only its known cells. A pyramid is still used for those; events are not."""

    table: Table
    distribution: AgeDistribution
    complete: bool
    own_total: float = math.nan  # NaN if it has none that is the year's total
    unknowns: float = 0.0  # of unknown age, stated or implied by its own total
    unexplained: float = 0.0  # its own total less all its cells, the unknown ones included
    filled: FilledCells = field(default_factory=FilledCells)
    total_refuted: bool = False  # the total that it was given cannot be that of all ages
    remarks: tuple[Remark, ...] = ()


def all_cells(marginal: MarginalTable, schedules: Schedules) -> AgeDistribution | None:
    """With its zeros, if no cell is hidden and the standard schedule finds zero believable at every absent age."""
    listed, table = marginal.distribution, marginal.table
    if table.selection or np.isnan(listed.counts).any() or as_groups_by_first_age(listed):
        return None
    if not (runs := absent_runs(listed, schedules.kind)):
        return listed
    expected = fit_with_zeros(listed, runs, partial(schedules.standard, table.year, table.sex))
    return with_zeros(listed, runs) if all(is_zero_believable(run, listed, expected) for run in runs) else None


def complete_table(marginal: MarginalTable, total: GivenTotal, schedules: Schedules, *, fill: bool) -> CompletedTable:
    """`total` is the table's own, or else that of its year.

    Without `fill` no cell below the age of 100 is estimated, and a table that needs that stays partial.
    """
    completion = _Completion(marginal, total, schedules)
    completion.read_unmarked_groups()
    return completion.result(fill)


class _Completion:
    def __init__(self, marginal: MarginalTable, total: GivenTotal, schedules: Schedules) -> None:
        self.marginal, self.total, self.schedules, self.kind = marginal, total, schedules, schedules.kind
        self.listed, self.remarks = marginal.distribution, list[Remark]()
        self.is_hidden = np.isnan(self.listed.counts)
        self.remainder = total.value - float(np.nansum(self.listed.counts)) - marginal.unknown
        self.runs = absent_runs(self.listed, self.kind)

    def _fit(self, known: AgeDistribution) -> ExpectedCounts:
        table = self.marginal.table
        runs = [] if table.selection else self.runs
        return fit_with_zeros(known, runs, partial(self.schedules.own_or_standard, table.year, table.sex))

    def read_unmarked_groups(self) -> None:
        if self.runs and (groups := as_groups_by_first_age(self.listed)):
            self.remarks.append(messages.groups_by_first_age(groups))
            self.listed, self.runs = groups, absent_runs(groups, self.kind)
        if (
            self.runs
            and self.runs[-1].last
            and not (self.kind == "population" and too_few_for_an_open_group(self.listed))
        ):
            remainder = math.nan if self.is_hidden.any() else self.remainder
            if opened := as_open_ended(self.listed, self.runs[-1], self._fit, remainder):
                if opened.start[-1] < OPEN_AGE:
                    self.remarks.append(messages.open_last_age(self.listed))
                self.listed, self.runs = opened, self.runs[:-1]

    def result(self, fill: bool) -> CompletedTable:
        known, table = self.listed.where(~self.is_hidden), self.marginal.table
        if not self.runs and not self.is_hidden.any():
            return self._partial() if table.selection else self._with_unknowns(known, FilledCells())
        if table.selection and len(table.places) > 1:
            return self._partial()
        expected = self._fit(known)
        if self.is_hidden.any() and len(table.places) == 1:
            expected = self._use_small_cells(expected)
        missing = self._missing_runs(expected)
        zeros = [run for run in self.runs if not any(run is other for other in missing)]
        if self.kind == "population":
            if any(run.cells.start[0] < OPEN_AGE for run in missing):
                self.remarks += messages.pyramid_lacks(missing)
                return self._partial()
            known = with_zeros(known, zeros)
        zero_errors = self._errors_of_zeros(zeros, expected)
        if not missing and not self.is_hidden.any():
            return self._with_unknowns(known, FilledCells(errors=zero_errors))
        return self._fill(known, missing, expected, zero_errors, fill)

    def _use_small_cells(self, expected: ExpectedCounts) -> ExpectedCounts:
        """If the hidden cells are those below a limit: note their bounds and means, and give the better schedule."""
        most, likely = self.marginal.most.copy(), self.marginal.likely.copy()
        if not (small := fit_small_cells(self.listed, most[self.is_hidden], expected, self._fit)):
            return expected
        most[self.is_hidden], likely[self.is_hidden] = small.most, small.likely
        self.marginal = replace(self.marginal, most=most, likely=likely)
        return small.expected

    def _missing_runs(self, expected: ExpectedCounts) -> list[AbsentRun]:
        """The runs where zero is not believable; or else those for which a total leaves about their count.

        Of the latter, a table that omits its zeros has only those at its ends.
        """
        if self.marginal.table.selection:
            return self.runs
        missing = [run for run in self.runs if not is_zero_believable(run, self.listed, expected)]
        doubtful = [run for run in self.runs if run.first or run.last or writes_zeros(self.listed)]
        if missing or self.is_hidden.any() or not doubtful or self.kind == "population" or self.total.weaker:
            return missing
        most = expected.in_all(join_cells(*(run.cells for run in doubtful))).limits(_IMPLAUSIBLE / 2)[1]
        return doubtful if ROUNDING < self.remainder <= most else []

    def _errors_of_zeros(self, zeros: list[AbsentRun], expected: ExpectedCounts) -> Floats:
        """A table that starts late or stops early may have been cut, unless it meets its total."""
        at_ends = [expected.by_age(run.cells).sum(axis=0) for run in zeros if run.first or run.last]
        notable = [events for events in at_ends if events.sum() > _NOTABLE_EXPECTATION and math.isnan(self.remainder)]
        return np.array([events * math.sqrt(1 + 1 / events.sum()) for events in notable]).reshape(-1, LIFESPAN)

    def _fill(
        self, known: AgeDistribution, runs: list[AbsentRun], expected: ExpectedCounts, zero_errors: Floats, fill: bool
    ) -> CompletedTable:
        marginal, absent = self.marginal, sum(len(run.cells.start) for run in runs)
        hidden = HiddenCells(
            join_cells(self.listed.where(self.is_hidden), *(run.cells for run in runs), in_order=False),
            np.append(marginal.least[self.is_hidden], np.zeros(absent)),
            np.append(marginal.most[self.is_hidden], np.full(absent, np.inf)),
            np.append(marginal.likely[self.is_hidden], np.full(absent, np.nan)),
        )
        expectation = expected.in_all(hidden.cells)
        remainder, refuted = self._plausible_remainder(hidden, expectation)
        by_age = expected.by_age(hidden.cells)
        values = estimate_hidden(hidden, by_age.sum(axis=1), remainder)
        bounded, amount = not math.isnan(remainder), float((values - hidden.least).sum())
        error_of_sum = self._error_of_sum(hidden, values, expected, expectation) if bounded else None
        errors = np.vstack([error_patterns(hidden, values, expected, error_of_sum), zero_errors])
        exact = error_of_sum == 0 and (
            amount < _NEGLIGIBLE or (len(values) == 1 and not self.runs and not marginal.unknown)
        )
        share = amount / max(known.counts.sum() + values.sum(), ROUNDING)
        limit = _MOST_HIDDEN if bounded else _MOST_MODELLED.get(self.kind, _MOST)
        fill = fill or hidden.cells.start.min() >= OPEN_AGE
        narrow = bounded and len(values) == 1 and hidden.cells.end[0] - hidden.cells.start[0] <= _NARROW
        if (share > limit and not narrow) or not (fill or exact):
            self.remarks.append(
                messages.mostly_missing(hidden.cells, share) if fill else messages.pyramid_hides(hidden.cells)
            )
            return self._partial()
        filled_by_age = ratio(values - hidden.least, by_age.sum(axis=1)) @ by_age
        filled = FilledCells(
            amount,
            bounded,
            estimated=(by_age.sum(axis=0) > 0) & (not exact),
            modelled=filled_by_age * (not bounded),
            errors=errors[:0] if exact else errors,
        )
        self.remarks += messages.filled(self.listed.where(self.is_hidden), runs, amount, bounded=bounded, exact=exact)
        return self._with_unknowns(join_cells(known, hidden.cells.holding(values)), filled, refuted=refuted)

    def _plausible_remainder(self, hidden: HiddenCells, expectation: Expectation) -> tuple[float, bool]:
        """What the total leaves for the hidden cells, NaN if nothing says; and whether the total is refuted."""
        remainder, total = self.remainder, self.total
        rounding = rounding_unit(self.listed.counts) * math.sqrt(len(self.listed.start))
        revised = (total.weaker or total.later) and self._is_revised(hidden, expectation)
        lacks_them_too = total.later and remainder < expectation.mean / 2 - _IMPLAUSIBLE * total.error
        if math.isnan(remainder) or (revised and not lacks_them_too):
            return math.nan, False
        least, most = expectation.limits(_IMPLAUSIBLE)
        # Cells that have a bound are hidden because they are small, whatever was expected.
        if np.isinf(hidden.most).any() and remainder < min(least, expectation.mean / 2) - rounding:
            self.remarks.append(messages.total_too_small(remainder, expectation.mean))
            return math.nan, True
        if remainder > max(most, 2 * expectation.mean, hidden.least.sum() + most) + rounding:
            self.remarks.append(messages.total_too_large(remainder, expectation.mean))
            return max(most, hidden.least.sum()), False
        return max(remainder, 0), False

    def _is_revised(self, hidden: HiddenCells, expectation: Expectation) -> bool:
        """Whether a total of another edition leaves what the hidden cells can hardly hold."""
        least, most = expectation.limits(_OF_ANOTHER_EDITION)
        if np.isfinite(hidden.most).all():
            least, most = 0, hidden.most.sum()
        return not max(least, hidden.least.sum()) - ROUNDING <= self.remainder <= most + ROUNDING

    def _error_of_sum(
        self, hidden: HiddenCells, values: Floats, expected: ExpectedCounts, expectation: Expectation
    ) -> float:
        """From rounding, from a total that was not met or is of another edition, and from ages that need no row."""
        unit, summed = rounding_unit(self.listed.counts), float(values.sum())
        rounding = unit * math.sqrt((len(self.listed.start) + 1) / 12) if unit > 1 else 0.0
        unmet = abs(self.remainder - summed)
        unmet = min(unmet, max(summed, expectation.mean)) if unmet > _NEGLIGIBLE else 0.0
        by_schedule = math.hypot(summed - expectation.mean, expectation.limits(1)[1] - expectation.mean)
        edition = min(self.total.error, by_schedule, (hidden.most - hidden.least).sum())
        everything = expected.person_years @ expected.model.rates
        covered = expected.by_age(join_cells(self.listed, *(run.cells for run in self.runs))).sum()
        elsewhere = min(everything - covered, summed) if everything - covered > ROUNDING else 0.0
        return math.hypot(rounding, unmet, edition, elsewhere)

    def _partial(self) -> CompletedTable:
        known = self.listed.where(~self.is_hidden)
        return CompletedTable(self.marginal.table, known, False, self.marginal.own_total, remarks=tuple(self.remarks))

    def _with_unknowns(self, cells: AgeDistribution, filled: FilledCells, *, refuted: bool = False) -> CompletedTable:
        """Unknown ages, and what its own total still leaves, are spread pro rata."""
        marginal, summed = self.marginal, float(cells.counts.sum())
        own_total, stated = math.nan if refuted else marginal.own_total, summed + marginal.unknown
        target = stated if math.isnan(own_total) else own_total
        if (summed <= 0 < target) or stated < target * _MOST:
            self.remarks.append(messages.far_below_total(summed, target))
            return self._partial()
        if marginal.with_unknowns is not None and not filled.amount and len(cells.start) == len(marginal.with_unknowns):
            cells = cells.holding(marginal.with_unknowns)
        return CompletedTable(
            marginal.table,
            replace(cells, counts=scale_to_total(cells.counts, target)),
            True,
            own_total,
            target - summed,
            target - stated,
            filled,
            refuted,
            tuple(self.remarks),
        )
