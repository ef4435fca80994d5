"""Period life tables from arrays of counts (docs/methods.md)."""

from lexisdb.pipeline.tables.life_table import LifeTable
from lexisdb.pipeline.tables.plain_mortality import crude_life_table, life_expectancy_error, refined_life_table

__all__ = ["LifeTable", "crude_life_table", "life_expectancy_error", "refined_life_table"]
