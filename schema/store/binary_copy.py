"""Frames into PostgreSQL by COPY, in the binary format, which spares both sides the conversion of numbers to text."""

import selectors
import struct
from collections.abc import Iterable
from typing import Any, Final

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import BigInteger, Boolean, Double, Integer, Table

_HEADER: Final = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_TRAILER: Final = struct.pack(">h", -1)
_BYTES_AT_ONCE: Final = 128 * 1024
# A field is its length in bytes and then those bytes.
_NULL: Final = struct.pack(">i", -1)
_NUMBERS: Final[dict[type, str]] = {Integer: ">i4", BigInteger: ">i8", Double: ">f8", Boolean: "?"}


def _texts(column: pd.Series) -> Any:
    words = pd.Categorical(column)
    encoded = [str(word).encode() for word in words.categories.tolist()]
    fields = pa.array([_NULL, *(struct.pack(">i", len(word)) + word for word in encoded)], pa.binary())
    return fields.take(words.codes.astype(np.int32) + 1)


def _numbers(column: pd.Series, kind: np.dtype[Any]) -> Any:
    missing = column.isna().to_numpy()
    records = np.empty(len(column), [("length", ">i4"), ("value", kind)])
    records["length"], records["value"] = kind.itemsize, (column.fillna(0) if missing.any() else column).to_numpy()
    offsets = np.arange(len(column) + 1, dtype=np.int32) * records.itemsize
    fields = pa.Array.from_buffers(
        pa.binary(), len(column), [None, pa.py_buffer(offsets), pa.py_buffer(records.view(np.uint8))]
    )
    return pc.if_else(missing, _NULL, fields) if missing.any() else fields


def _encoded(table: Table, frame: pd.DataFrame) -> memoryview:
    kinds = [_NUMBERS.get(type(table.c[name].type)) for name in frame.columns]
    fields = [
        _numbers(column, np.dtype(kind)) if kind else _texts(column)
        for (_, column), kind in zip(frame.items(), kinds, strict=True)
    ]
    rows = pc.binary_join_element_wise(struct.pack(">h", len(fields)), *fields, b"")
    _, offsets, data = rows.buffers()
    return memoryview(data)[: np.frombuffer(offsets, np.int32)[len(frame)]]


def copy_into(driver: Any, target: str, table: Table, frames: Iterable[pd.DataFrame]) -> None:
    """`target` is the table's name with the frames' columns."""
    statement = f"COPY {target} FROM STDIN (FORMAT binary)"
    with driver.cursor() as cursor, cursor.copy(statement) as copy, selectors.DefaultSelector() as socket:
        socket.register(driver.fileno(), selectors.EVENT_WRITE)
        copy.write(_HEADER)
        for rows in (_encoded(table, frame) for frame in frames):
            for start in range(0, len(rows), _BYTES_AT_ONCE):
                copy.write(rows[start : start + _BYTES_AT_ONCE])
                # libpq would queue what the server has not yet taken, and move that whole queue at each send.
                while driver.pgconn.flush():
                    socket.select()
        copy.write(_TRAILER)
