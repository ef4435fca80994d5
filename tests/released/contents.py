"""What a database's views hold, in a form that is short enough to keep."""

import hashlib
import json
from numbers import Real

import numpy as np
import pandas as pd


def _plain(value):
    if isinstance(value, bool | str):
        return value
    return float(value) if isinstance(value, Real) else value.isoformat()


def _as_json(column):
    codes, distinct = pd.factorize(column)
    return np.array([json.dumps(_plain(value)) for value in distinct.tolist()] + ["null"], object)[codes]


def fingerprint(database, view, columns, as_of):
    """The number of rows, and a digest of their every digit, whatever their order."""
    frame = database.query(f"SELECT {', '.join(columns)} FROM {view}", as_of=as_of)
    lines = sorted(f"[{', '.join(row)}]" for row in zip(*(_as_json(frame[name]) for name in columns), strict=True))
    return f"{len(lines)} rows, {hashlib.sha256(chr(10).join(lines).encode()).hexdigest()[:16]}"


def contents(database, views, moments):
    """`views` gives the columns to read. A moment is "now", or the number of a release as text."""
    return {
        moment: {
            view: fingerprint(database, view, columns, None if moment == "now" else int(moment))
            for view, columns in views.items()
        }
        for moment in moments
    }
