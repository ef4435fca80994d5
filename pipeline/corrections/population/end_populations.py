"""The pyramids that a year's events need and that were not sent, at either end of a series."""

import numpy as np

from lexisdb.pipeline.arrays import Bools, ratio
from lexisdb.pipeline.corrections.context import Context, territory_periods
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.projection import AnnualBalances, impute, project, project_backward
from lexisdb.pipeline.model import Country, Counts
from lexisdb.pipeline.quality import Quality


def impute_end_populations(work: Context) -> None:
    """A year with events by age and one pyramid gets the other. After the last pyramid, `max_gap` such years do."""
    country = work.country
    detailed = np.zeros(work.size, bool)
    for key, events in country.events.items():
        detailed |= events.counts.has_ages & (key.axis == "age")
    dated_december = np.zeros(work.size, bool)
    for year, tables in work.tables["population"].items():
        dated_december[year - work.first_year] = any(table.date == (12, 31) for table in tables)
    before = totals_known(country)
    for sex, population in country.population.items():
        opened, closed = population.january.has_ages, population.december.has_ages
        lone = (opened.sum() == 1) & ~np.append(detailed[1:], False)
        counted = ~np.isnan(population.january.total) & (np.cumsum(opened) == 0)
        for row in np.flatnonzero(detailed & closed & ~opened & (dated_december | lone | counted)).tolist():
            _open_year(work, sex, row)
        lacking = np.asarray((np.isnan(population.december.values) & ~np.isnan(population.january.values)).any(axis=1))
        last = int(np.flatnonzero(opened).max(initial=-1))
        for row in np.flatnonzero(lacking[: max(last, 0)] & detailed[: max(last, 0)]).tolist():
            carry_forward(country, sex, row, row, work.options, work.log)
        reach = np.flatnonzero(detailed[last : last + max(work.options.max_gap, 1)]) if last >= 0 else np.arange(0)
        if len(reach):
            carry_forward(country, sex, last, last + int(reach[-1]), work.options, work.log)
    join_imputed(country, before)


def _open_year(work: Context, sex: str, row: int) -> None:
    population, year = work.country.population[sex], work.first_year + row
    values = project_backward(population.december.values[row], AnnualBalances.of(work.country, sex).deaths[row])
    amount = impute(population.january, row, values, ~np.isnan(population.december.values[row]))
    population.january.provisional[row] |= population.december.provisional[row]
    work.log.corrected(year, "population", sex, "backward_projection", amount)


def carry_forward(country: Country, sex: str, first: int, last: int, options: CorrectionOptions, log: Log) -> None:
    """Fill in the pyramids from the end of the row `first` to the end of `last`, as far as the borders stay."""
    population, years, territory = country.population[sex], AnnualBalances.of(country, sex), territory_periods(country)
    january, december = population.january, population.december
    counted = january.has_ages & december.has_ages & (december.quality.max(axis=1) < Quality.IMPUTED)
    recent = np.arange(max(first - 7, 0), first + 1)
    past = recent[counted[recent] & (territory[recent] == territory[first])][-2:].tolist()
    for row in range(first, last + 1):
        year = int(country.years[row])
        if territory[row] != territory[first]:
            return
        if row > first:
            impute(
                january,
                row,
                december.values[row - 1],
                np.isnan(january.values[row]) & ~np.isnan(december.values[row - 1]),
            )
            january.provisional[row] |= december.provisional[row - 1]
        lacking = np.isnan(december.values[row]) & ~np.isnan(january.values[row])
        if lacking.any():
            values = project(
                january.values[row], years.births[row], years.deaths[row], years.rows(past), options.population_end
            )
            log.corrected(
                year, "population", sex, f"projection_{options.population_end}", impute(december, row, values, lacking)
            )
            december.provisional[row] |= january.provisional[row]
        if lacking.any() or row > first:
            for source in (*past, first):
                log.used(year, "population", sex, log.lineage_of(country.years[source], "population", sex), "neighbour")


def totals_known(country: Country) -> dict[tuple[str, str], tuple[Bools, Bools]]:
    """By sex and end of the year: which years have a total, and which have all their ages."""
    return {
        (sex, side): (~np.isnan(counts.total), ~np.isnan(counts.values.sum(axis=1)))
        for sex, population in country.population.items()
        for side, counts in vars(population).items()
    }


def join_imputed(country: Country, before: dict[tuple[str, str], tuple[Bools, Bools]]) -> None:
    """Where each sex was projected on its own since `before`, both sexes are their sum, at its known total."""
    if len(country.population) < 3:
        return
    for side in ("january", "december"):
        women, men, both = (getattr(country.population[sex], side) for sex in "FMT")
        add_imputed_sexes(women, men, both, [before[sex, side] for sex in "FMT"])


def add_imputed_sexes(women: Counts, men: Counts, both: Counts, before: list[tuple[Bools, Bools]]) -> None:
    """Make imputed sexes add up to both. `before` says for F, M and T which years had a total, and all their ages."""
    (total_f, ages_f), (total_m, ages_m), (total_t, ages_t) = before
    imputed = ~(ages_f & ages_m) & ~np.isnan((women.values + men.values).sum(axis=1))
    for row in np.flatnonzero(imputed & ages_t).tolist():
        _follow_both(women, men, both, row, ~np.array([ages_f[row], ages_m[row]]))
    rows = imputed & ~ages_t
    free = [(women, rows & total_t & ~total_f), (men, rows & total_t & ~total_m)]
    movable = sum(np.where(moves, counts.total, 0) for counts, moves in free)
    factor = np.maximum(1 + ratio(both.total - women.total - men.total, movable), 0)
    for counts, moves in free:
        counts.values[moves] *= factor[moves, None]
        counts.total[moves] *= factor[moves]
    summed = women + men
    summed.total_quality = np.where(total_t, both.total_quality, summed.total_quality)
    summed.provisional |= both.provisional
    both.take(summed, rows)


def _follow_both(women: Counts, men: Counts, both: Counts, row: int, filled: Bools) -> None:
    """Fit the imputed counts of the sexes just `filled` (2,) to the ages of both. What was sent is kept."""
    sexes = np.stack([women.values[row], men.values[row]])
    free = (np.stack([women.quality[row], men.quality[row]]) >= Quality.IMPUTED) & filled[:, None]
    sent = np.where(free, 0, sexes)
    left = np.maximum(both.values[row] - sent.sum(axis=0), 0)
    fitted = (sexes + 1e-9) * free
    for _ in range(30):
        fitted *= ratio(left, fitted.sum(axis=0))
        for own, counts, known in zip(fitted, (women, men), sent, strict=True):
            if counts.total_quality[row] < Quality.IMPUTED:
                own *= ratio(max(counts.total[row] - known.sum(), 0), own.sum())
    for counts, values in zip((women, men), sent + fitted, strict=True):
        if counts.total_quality[row] >= Quality.IMPUTED or np.isclose(values.sum(), counts.total[row]):
            counts.values[row], counts.total[row] = values, values.sum()
