"""One country's figures by year and age: pyramids, and rates crude and refined."""

import numpy as np
import pandas as pd

from lexisdb.report.chart_data import QUALITY_RANK, grid, weakest_by_year
from lexisdb.report.snapshot import Record, Snapshot


def pyramids(snapshot: Snapshot, code: str) -> list[Record]:
    """Women and men; both together only in the years that have neither."""
    frame = snapshot.frame(
        f"""select sex, year, age, value, {QUALITY_RANK} as quality from population
        where country = :code and (sex <> 'T' or year not in (
            select year from population where country = :code and sex <> 'T' and age = 0))""",
        code=code,
    )
    return [
        {"sex": sex, "value": grid(rows, "value"), "quality": weakest_by_year(rows)}
        for sex, rows in frame.groupby("sex")
    ]


def _is_refined(frame: pd.DataFrame) -> bool:
    """Inferred from the figures: a country keeps the settings that it was last computed under, not the release's.

    Even under crude rates a life table has its own methods for infants and the very old.
    """
    published, crude = frame[["refined", "crude"]].to_numpy(np.float64).T
    same = np.isclose(published, crude, rtol=1e-9, atol=0) & (published > 0)
    return bool(2 * same.sum() <= (published > 0).sum())


def _by_sex(frame: pd.DataFrame) -> list[Record]:
    return [
        {"sex": sex, "quality": weakest_by_year(rows), "is_refined": _is_refined(rows)}
        | {name: grid(rows, name) for name in ("refined", "crude")}
        for sex, rows in frame.groupby("sex")
    ]


def surfaces(snapshot: Snapshot, code: str) -> dict[str, list[Record]]:
    """By measure: probabilities of dying, or rates by completed age or duration for all birth orders."""
    # In the open group everyone dies, which would only stretch the scale.
    deaths = snapshot.frame(
        f"""select sex, year, age, qx as refined, qx_crude as crude, {QUALITY_RANK} as quality
        from life_tables where country = :code and age < 100""",
        code=code,
    )
    rates = snapshot.frame(
        f"""select measure, sex, year, age, rate as refined, rate_crude as crude, {QUALITY_RANK} as quality
        from rates where country = :code and birth_order is null and age_type = 'completed'""",
        code=code,
    )
    frames = {"deaths": deaths} | {str(measure): rows for measure, rows in rates.groupby("measure")}
    return {measure: _by_sex(rows) for measure, rows in frames.items() if not rows.empty}
