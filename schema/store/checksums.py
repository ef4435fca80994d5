"""Checksums of groups of rows, computed a column at a time. They are stored, so this is part of the format.

A checksum ignores the order of rows and columns, the width of a number's type, and columns that are NULL.
It detects edits and accidents, but not deliberate forgery.
"""

import hashlib

import numpy as np
import numpy.typing as npt
import pandas as pd

Hashes = npt.NDArray[np.uint64]


def text_hash(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest())


def _mix(bits: Hashes) -> Hashes:
    """The finaliser of SplitMix64 (Steele, Lea and Flood, 2014): each bit in affects every bit out."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def _column_hashes(name: str, column: pd.Series) -> Hashes:
    salt = np.uint64(text_hash(name))
    if pd.api.types.is_numeric_dtype(column.dtype):
        numbers = column.to_numpy(np.float64, na_value=np.nan) + 0.0  # -0.0 becomes 0.0
        return np.where(np.isnan(numbers), np.uint64(0), _mix(numbers.view(np.uint64) + salt))
    words = column.astype("category").cat
    hashes = _mix(np.array([text_hash(str(word)) for word in words.categories], np.uint64) + salt)
    return np.append(hashes, np.uint64(0))[words.codes.to_numpy()]


def row_hashes(frame: pd.DataFrame) -> Hashes:
    total = np.zeros(len(frame), np.uint64)
    for name, column in frame.items():
        total += _column_hashes(str(name), column)
    return _mix(total)


def checksums(frame: pd.DataFrame, starts: npt.NDArray[np.intp]) -> npt.NDArray[np.int64]:
    """One for each group of rows, from one of `starts` to the next."""
    return np.add.reduceat(row_hashes(frame), starts).view(np.int64) if len(frame) else np.zeros(0, np.int64)
