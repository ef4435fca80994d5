"""Bulk insertion and reading of frames, by the fastest method of each database."""

from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd
from sqlalchemy import Column, Connection, Executable, Table, func, select

_ROWS_AT_ONCE: Final = 50_000
# Many rows in one statement save SQLite a third of the time; it allows 999 values at the least.
_VALUES_PER_STATEMENT: Final = 999


def next_id(connection: Connection, column: Column[int]) -> int:
    return (connection.scalar(select(func.max(column))) or 0) + 1


def insert_frame(connection: Connection, table: Table, frame: pd.DataFrame) -> None:
    """NaN and NA become NULL."""
    target = f"{table.name} ({', '.join(map(connection.dialect.identifier_preparer.quote, frame.columns))})"
    driver: Any = connection.connection.driver_connection
    parts = [frame.iloc[start : start + _ROWS_AT_ONCE] for start in range(0, len(frame), _ROWS_AT_ONCE)]
    if connection.dialect.name == "sqlite":
        for part in parts:
            _insert_sqlite(driver, target, part)
    elif parts:
        from lexisdb.schema.store.binary_copy import copy_into

        copy_into(driver, target, table, parts)


def _python_values(column: pd.Series) -> Any:
    """SQLite stores NaN as NULL. Python's driver binds None and bool by a slow path, so neither is used."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return np.array([*column.cat.categories.tolist(), np.nan], object)[column.cat.codes.to_numpy()]
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "bif":
        return column.to_numpy(np.int64) if column.dtype.kind == "b" else column.to_numpy()
    return column.to_numpy(object, na_value=np.nan)


def _insert_sqlite(driver: Any, target: str, frame: pd.DataFrame) -> None:
    rows, width = frame.shape
    values = np.empty((rows, width), object)
    for position, (_, column) in enumerate(frame.items()):
        values[:, position] = _python_values(column)
    marks = f"({','.join('?' * width)})"
    together = _VALUES_PER_STATEMENT // width
    whole = rows - rows % together
    for count, part in ((together, values[:whole]), (1, values[whole:])):
        if len(part):
            statement = f"INSERT INTO {target} VALUES {','.join([marks] * count)}"
            driver.executemany(statement, part.reshape(-1, count * width).tolist())


def read_frame(connection: Connection, query: Executable) -> pd.DataFrame:
    result = connection.execute(query)
    return pd.DataFrame.from_records(list(map(tuple, result.all())), columns=list(result.keys()))


def read_numbers(connection: Connection, sql: str, width: int) -> npt.NDArray[np.float64]:
    """Many rows of numbers, without SQLAlchemy's row objects. NULL becomes NaN."""
    driver: Any = connection.connection.driver_connection
    return np.array(driver.execute(sql).fetchall(), np.float64).reshape(-1, width)
