"""Life tables a second, beside the `lifetables` package, on the same simulated counts.

uv pip install --group benchmarks
python -m benchmarks.life_tables
"""

import timeit

import numpy as np
import polars as pl
from lifetables import create_life_table

from lexisdb.methods.mortality import crude_life_table, refined_life_table

AGES = np.arange(101)


def counts(tables):
    rng = np.random.default_rng(1)
    force = rng.uniform(0.7, 1.5, (tables, 1)) * (0.0002 + 0.00002 * np.exp(0.1 * AGES) + 0.003 * (AGES == 0))
    people = 50_000 * np.exp(-np.cumsum(force, axis=1))
    return rng.poisson(people * force).astype(float), people


def contenders(deaths, people):
    """Each gives every table's life expectancy at birth, from counts in the form that it likes best."""
    table, age = np.indices(deaths.shape).reshape(2, -1)
    frame = pl.DataFrame({"table": table, "age": age, "deaths": deaths.ravel(), "people": people.ravel()})

    def theirs():
        rates = frame.lazy().with_columns(mortality=pl.col("deaths") / pl.col("people"))
        return create_life_table(rates, by=["table"]).collect()["e"].to_numpy()[:: len(AGES)]

    return {
        "lifetables": theirs,
        "lexisdb, crude": lambda: crude_life_table(deaths, people).ex[:, 0],
        "lexisdb, refined": lambda: refined_life_table(deaths, people, people).ex[:, 0],
    }


if __name__ == "__main__":
    print(f"{'tables':>6}  {'method':18}{'a second':>9}{'ratio':>7}{'mean e0':>9}")
    for tables in (1, 200, 9000):
        base = None
        for name, compute in contenders(*counts(tables)).items():
            speed = tables / min(timeit.repeat(compute, number=1, repeat=7))
            base = base or speed
            print(f"{tables:6}  {name:18}{speed:9,.0f}{speed / base:7.2f}{compute().mean():9.2f}")
