"""Period life tables from arrays of counts (docs/methods.md)."""

from lexisdb.methods._life_tables import crude_life_table, life_expectancy_error, refined_life_table
from lexisdb.pipeline.mortality.life_table import LifeTable

__all__ = ["LifeTable", "crude_life_table", "life_expectancy_error", "refined_life_table"]
