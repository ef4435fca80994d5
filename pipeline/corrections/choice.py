"""Among the tables of one measure and year (and date): which gives the shape, and which the level."""

import math
from collections import defaultdict
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.cells import SIGNED_MEASURES
from lexisdb.pipeline.corrections.log import Lineage, Log
from lexisdb.pipeline.corrections.months import total_in_time
from lexisdb.pipeline.corrections.schedules import Margin, Schedule, combine, margin, own_total
from lexisdb.pipeline.corrections.submitted import Table, lacks_a_status, lay_out, plain_grid
from lexisdb.pipeline.corrections.unknowns import align_margin
from lexisdb.pipeline.model import OPEN_AGE

WARNING_GAP: Final = 0.02
LEFT_OUT: Final = 0.005
REVISION_GAP: Final = 0.001
ROUNDING: Final = 0.5  # people or events
# Each marriage or divorce has a spouse of either sex, so for these the sexes do not add up to the total.
COUPLES: Final = ("marriages", "divorces")


class Choice(NamedTuple):
    """What is known of one measure, year and sex."""

    lead: Table  # gives the shape, or else the total
    schedule: Schedule | None = None  # unknowns spread, margins aligned
    complete: bool = False  # only a pyramid's schedule may be partial
    total: float = float("nan")
    official: bool = False  # the total is an official one, or a share of it
    provisional: bool = False
    lineage: Lineage = ()
    basis: str = ""
    spread: float = 0.0  # unknowns
    aligned: float = 0.0  # added to reach the level of other tables
    revised: bool = False  # an official total, no older than the schedule, moved it
    rank: int = 0  # of the latest table by age in use
    total_rank: int = 0  # of the official total
    own_total: bool = False  # the table that gives the shape states its total

    @property
    def source(self) -> str:
        return self.lead.source

    @property
    def single_ages(self) -> int:
        """How many ages below 100 have a cell of their own."""
        if (cells := self.schedule) is None:
            return 0
        return int(
            np.count_nonzero(np.bincount(cells.start[(cells.end == cells.start + 1) & (cells.start < OPEN_AGE)]))
        )


def source_order(source: str, sources: tuple[str, ...]) -> tuple[int, str]:
    """A source that the settings leave out comes after those that they name."""
    return (sources.index(source) if source in sources else len(sources)), source


def choose(tables: list[Table], axis: str, sources: tuple[str, ...], log: Log) -> dict[str, list[Choice]]:
    """For each sex, what each source says, the best first. `tables` run from the earliest to the latest."""
    by_source: dict[str, dict[str, list[Table]]] = defaultdict(lambda: defaultdict(list))
    for table in tables:
        by_source[table.source][table.sex].append(table)
    offers = defaultdict(list)
    for source in sorted(by_source, key=lambda name: source_order(name, sources)):
        own = {sex: _within_source(found, axis, log) for sex, found in by_source[source].items()}
        for sex, choice in _align_sexes({sex: choice for sex, choice in own.items() if choice}, log).items():
            offers[sex].append(choice)
    for choices in offers.values():
        choices.sort(key=lambda choice: (not choice.complete, choice.schedule is None))
    return offers


def record(choice: Choice, year: int, measure: str, sex: str, log: Log) -> None:
    log.used(year, measure, sex, choice.lineage)
    log.corrected(year, measure, sex, "unknowns", choice.spread)
    log.corrected(year, measure, sex, "margin", choice.aligned)


def _within_source(tables: list[Table], axis: str, log: Log) -> Choice | None:
    measure = tables[0].measure
    margins = [
        found
        for table in tables
        if axis in table.places and measure not in SIGNED_MEASURES and (found := margin(table, axis))
    ]
    choice = _shape(margins, log)
    basis = next((word for word in ("new_territory", "census") if any(t.basis == word for t in tables)), "")
    official = next((t for t in tables if not t.places and len(t.values) and not math.isnan(t.values[-1])), None)
    if official:
        choice = _level(choice, official, float(official.values[-1]), log, official=True)
    else:
        choice = _stand_in(choice, [table for table in tables if table.places], log)
    return choice._replace(basis=basis) if choice and basis else choice


def _shape(margins: list[Margin], log: Log) -> Choice | None:
    """The finest complete table, at the level of any coarser one from a later release."""
    complete = [found for found in margins if found.complete]
    partial = [found for found in margins if not found.complete]
    pyramids = bool(margins) and margins[0].table.measure == "population"
    if not pyramids:
        for found in partial:
            message = f"{found.table.describe()} is partial, so its ages are not used. Send it with all its cells."
            log.say("partial_table", "notice", message, found.table.year, found.table.measure, found.table.ids[-1])
    if not complete:
        if not pyramids:
            return None
        best = max(partial, key=lambda found: (len(found.schedule.start), found.table.recency))
        table = best.table
        return Choice(table, best.schedule, provisional=table.provisional, lineage=table.lineage("shape"))

    whole = _not_short(complete)
    best = whole[0] if len(whole) == 1 else max(whole, key=_fineness)
    table, schedule, lineage, provisional = (
        best.table,
        best.schedule,
        best.table.lineage("shape"),
        best.table.provisional,
    )
    if len(complete) == 1:
        _note_assumed_statuses(best, log)
    if not math.isnan(best.own_total):
        warn_of_gap(table, best.own_total - best.unexplained, "its own total", best.own_total, log)
    rank = table.rank
    for other in whole:
        later = other.table.rank > table.rank and (table.provisional or not other.table.provisional)
        if later:
            warn_of_gap(table, schedule.counts.sum(), other.table.describe(), other.schedule.counts.sum(), log)
            schedule, provisional = combine(schedule, other.schedule), provisional or other.table.provisional
            lineage, rank = lineage + other.table.lineage("level"), other.table.rank
        elif other is not best and other.table.rank == table.rank and _reaches_higher(other.schedule, schedule):
            schedule, lineage = combine(other.schedule, schedule), lineage + other.table.lineage("shape")
    for other in partial if pyramids else []:
        if len((finer := combine(other.schedule, schedule, partial=True)).start) > len(schedule.start):
            schedule, lineage = finer, lineage + other.table.lineage("shape")
    total = float(schedule.counts.sum())
    aligned = total - float(best.schedule.counts.sum())
    choice = Choice(table, schedule, True, total, False, provisional, lineage, spread=best.spread, aligned=aligned)
    return choice._replace(rank=rank, own_total=not math.isnan(best.own_total))


def _not_short(complete: list[Margin]) -> list[Margin]:
    """A cross-table with no total that falls short of its release's table by age alone has left a category out."""
    by_age = {found.table.rank: found.schedule.counts.sum() for found in complete if len(found.table.places) == 1}
    return [
        found
        for found in complete
        if len(found.table.places) == 1
        or not math.isnan(found.own_total)
        or not any(
            found.schedule.counts.sum() < (1 - LEFT_OUT) * total
            for rank, total in by_age.items()
            if rank == found.table.rank or lacks_a_status(found.table)
        )
    ]


def _note_assumed_statuses(best: Margin, log: Log) -> None:
    table = best.table
    if table.measure == "population" and math.isnan(best.own_total) and lacks_a_status(table):
        message = (
            f"{table.describe()} lists no widowed or no divorced and has no total. Its statuses are taken to be "
            "everyone. If they are not, send the population by age alone too."
        )
        log.say("assumed_complete", "notice", message, table.year, table.measure, table.ids[-1])


def _fineness(found: Margin) -> tuple[float, int, int, str]:
    return -found.schedule.coarseness, found.table.rank, len(found.table.places), found.table.breakdown


def _reaches_higher(other: Schedule, schedule: Schedule) -> bool:
    """Groups up to 100+ have something to add to single ages up to 85+."""
    return bool(other.start[-1] > schedule.start[-1] < schedule.end[-1] - 1) and (
        other.by_age_reached == schedule.by_age_reached
    )


def _stand_in(choice: Choice | None, tables: list[Table], log: Log) -> Choice | None:
    """With no official total: the latest table's own total, or else the sum of a complete table."""
    if choice and choice.complete:
        tables = [
            t for t in tables if t.rank >= choice.rank + choice.own_total and (choice.provisional or not t.provisional)
        ]
    found = [(table, *_totals(table)) for table in tables if not (choice and choice.complete and table is choice.lead)]
    own = [(table, total) for table, total, _ in found if not math.isnan(total)]
    sums = [(table, total) for table, _, total in found if not math.isnan(total) and not (choice and choice.complete)]
    if not own and not sums:
        return choice
    return _level(choice, *(own or sums)[-1], log, official=False)


def _totals(table: Table) -> tuple[float, float]:
    """A table's own total and its sum, each NaN unless it is that of the whole measure and year."""
    nothing = float("nan")
    within_marriage = table.measure == "births" and ("duration" in table.places or "marital_order" in table.places)
    if within_marriage:
        return nothing, nothing
    if "month" in table.places or "day" in table.places:
        return total_in_time(table)
    if plain := plain_grid(table):
        return nothing, nothing if table.partial else float(plain[1])
    name = next(iter(table.places))
    grid, whole = lay_out(table, name), lay_out(table)
    summed = nothing if whole.missing or (table.partial and name == "age") else float(whole.counts)
    return own_total(grid), summed


def _level(choice: Choice | None, table: Table, total: float, log: Log, *, official: bool) -> Choice:
    """Bring a choice to the total that `table` gives."""
    lineage = table.lineage("total")
    if choice is None:
        return Choice(
            table, total=total, official=official, provisional=table.provisional, lineage=lineage, total_rank=table.rank
        )
    if table.provisional and not choice.provisional and choice.complete:
        if abs(total - choice.total) > ROUNDING:
            message = (
                f"{table.describe()} is provisional and says {total:,.0f}; the final table by age, with "
                f"{choice.total:,.0f}, is used instead. Send the final total."
            )
            log.say("provisional_total", "notice", message, table.year, table.measure, table.ids[-1])
        return choice._replace(lineage=choice.lineage + table.lineage("checked"))
    moved = _rescale(choice, total, table.describe(), log)
    revised = official and _is_revision(choice, moved.total, table.rank)
    return moved._replace(
        official=official,
        revised=revised,
        total_rank=table.rank,
        provisional=choice.provisional or table.provisional,
        lineage=choice.lineage + lineage,
    )


def _is_revision(choice: Choice, total: float, rank: int) -> bool:
    """A total that came with its table revises it only if it differs by more than rounding or a few unknowns do."""
    least = REVISION_GAP / 10 if rank > choice.rank else REVISION_GAP
    return choice.complete and rank >= choice.rank and abs(total - choice.total) > max(least * total, ROUNDING)


def _rescale(choice: Choice, total: float, against: str, log: Log) -> Choice:
    if choice.schedule is None or not choice.complete:
        return choice._replace(total=total, aligned=choice.aligned + float(np.nan_to_num(total - choice.total)))
    if abs(total - choice.total) < 1e-9:
        return choice
    if not choice.total > 0 or (not choice.own_total and choice.total < total / 2):
        message = (
            f"{choice.lead.describe()} adds up to {choice.total:,.0f} but {against} says {total:,.0f}. It is taken "
            "as partial, and only the total is used. Send the table with all its cells, or the total again."
        )
        log.say("partial_table", "notice", message, choice.lead.year, choice.lead.measure, choice.lead.ids[-1])
        return choice._replace(schedule=None, complete=False, total=total, spread=0.0, aligned=0.0)
    warn_of_gap(choice.lead, choice.total, against, total, log)
    schedule = choice.schedule.holding(align_margin(choice.schedule.counts, total))
    return choice._replace(schedule=schedule, total=total, aligned=choice.aligned + total - choice.total)


def warn_of_gap(table: Table, reached: float, against: str, total: float, log: Log) -> None:
    if abs(total - reached) > max(WARNING_GAP * total, ROUNDING):
        message = (
            f"{table.describe()} adds up to {reached:,.0f} but {against} says {total:,.0f}. It was scaled to "
            "that figure. If the figure is the wrong one, send it again."
        )
        log.say("margin_gap", "warning", message, table.year, table.measure, table.ids[-1])


def _align_sexes(choices: dict[str, Choice], log: Log) -> dict[str, Choice]:
    """Within one source, the official total of both sexes wins; without one, the sum of the sexes' totals does."""
    women, men, both = (choices.get(sex) for sex in "FMT")
    measure = next(iter(choices.values())).lead.measure if choices else ""
    if measure in COUPLES or measure == "first_marriages":
        return _align_spouses(choices, log) if measure in COUPLES else choices
    if not (women and men and both) or math.isnan(summed := women.total + men.total):
        return choices
    final = not (women.provisional or men.provisional)
    by_sex = women.official and men.official
    outdated = by_sex and min(women.total_rank, men.total_rank) > both.total_rank and (final or both.provisional)
    leads = (both.official and not outdated) or (both.complete and not by_sex and not (women.complete or men.complete))
    if leads and not (both.provisional and final) and measure not in SIGNED_MEASURES and summed > 0:
        totals = tuple(use for use in both.lineage if use[1] == "total")
        for sex, choice in (("F", women), ("M", men)):
            moved = _rescale(choice, choice.total * both.total / summed, "its share of the total of both sexes", log)
            revised = both.official and _is_revision(choice, moved.total, both.total_rank)
            choices[sex] = moved._replace(
                official=both.official,
                revised=choice.revised or revised or both.revised,
                provisional=choice.provisional or both.provisional,
                lineage=choice.lineage + totals,
            )
    elif by_sex and (outdated or not both.official) and (final or both.provisional):
        totals = tuple(use for use in women.lineage + men.lineage if use[1] == "total")
        moved = _rescale(both, summed, "the sum of the sexes' totals", log)
        choices["T"] = moved._replace(
            official=True, provisional=both.provisional or not final, lineage=both.lineage + totals
        )
    return choices


def _align_spouses(choices: dict[str, Choice], log: Log) -> dict[str, Choice]:
    both = choices.get("T")
    if both is None or not both.official or both.provisional:
        return choices
    for sex in "FM":
        if (choice := choices.get(sex)) and not choice.official:
            moved = _rescale(choice, both.total, "the official total", log)
            choices[sex] = moved._replace(lineage=choice.lineage + tuple(u for u in both.lineage if u[1] == "total"))
    return choices
