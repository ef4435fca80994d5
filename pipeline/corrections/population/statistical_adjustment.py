"""The population of 31 December as the next 1 January less the year's statistical adjustment."""

import math
from dataclasses import replace

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.population.january_first import JanuaryPopulation
from lexisdb.pipeline.corrections.population.pyramid import PyramidsBySex
from lexisdb.pipeline.model import EventKey, Events


def adjustment_key(balance: dict[EventKey, Events], row: int, sex: str) -> EventKey | None:
    """The adjustment that applies to a year and sex: its own, or else that of both sexes."""
    keys = (EventKey("statistical_adjustment", one) for one in (sex, "T"))
    return next((key for key in keys if key in balance and not math.isnan(balance[key].counts.total[row])), None)


def subtract_adjustment(
    context: Context,
    january: JanuaryPopulation,
    year: int,
    sex: str,
    key: EventKey,
    amount: float,
    pyramids: PyramidsBySex,
) -> JanuaryPopulation:
    """It is spread over the ages pro rata. A sex takes its share of an adjustment of both sexes."""
    if key.sex != sex:
        amount *= _share_of_sex(pyramids, year + 1, sex)
    if not amount < january.total or not january.total > 0:
        report_unused_adjustment(context, year, sex, "is not larger than the adjustment")
        return january
    return replace(
        january,
        values=january.values * (1 - amount / january.total),
        total=january.total - amount,
        lineage=january.lineage + context.log.lineage_of(year, key.measure, key.sex),
        corrections={"statistical_adjustment": -amount},
    )


def _share_of_sex(pyramids: PyramidsBySex, year: int, sex: str) -> float:
    """In the population of 1 January; a half if that is not known."""
    totals = {one: next((own.total for own in pyramids[one] if own.date == (year, 1, 1)), math.nan) for one in "FM"}
    return totals[sex] / sum(totals.values()) if sum(totals.values()) > 0 else 0.5


def report_unused_adjustment(context: Context, year: int, sex: str, reason: str) -> None:
    message = (
        f"The statistical adjustment of {year} is not used. It is subtracted from the population of 1 January "
        f"{year + 1} (sex {sex}), which {reason}. Send that population, or check the adjustment."
    )
    context.log.report("unused_adjustment", "notice", message, year, "statistical_adjustment")
