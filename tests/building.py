"""Tables for tests, made by the real reader and tabling."""

from pathlib import Path

import numpy as np
import pandas as pd

from lexisdb.pipeline.readers.read import read_file
from lexisdb.pipeline.readers.reading import Reading, ReadOptions
from lexisdb.pipeline.submitted.cells import Tables
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables


def submitted(source, options=None):
    """One file's tables, from a path, CSV text, or a submission's rows (a DataFrame or a list of dicts)."""
    if isinstance(source, Path):
        return split_into_tables(read_file(str(source), source.read_bytes(), options or ReadOptions()))
    if isinstance(source, str):
        return split_into_tables(read_file("test.csv", source.encode(), options or ReadOptions()))
    rows = pd.DataFrame(source)
    return split_into_tables(Reading("submission", rows.assign(row=np.arange(len(rows)) + 2)))


def tables_from(*sources, ranks=None, country=None, options=None):
    """The tables of several sources (see `submitted`) or folders, unchecked; the later replaces its older self.

    `ranks` gives each source's run; by default all came in one.
    """
    heads, cells, count = [], [], 0
    for source, rank in zip(sources, ranks or [1] * len(sources), strict=True):
        folder = isinstance(source, Path) and source.is_dir()
        for item in sorted(p for p in source.rglob("*") if p.is_file()) if folder else [source]:
            part = submitted(item, options)
            heads.append(part.heads.set_axis(part.heads.index + count).assign(rank=rank, submission_id=len(heads)))
            cells.append(part.cells.assign(table_id=part.cells["table_id"] + count))
            count += len(part.heads)
    heads, cells = pd.concat(heads), pd.concat(cells, ignore_index=True)
    key = ["source", "country", "year", "measure", "sex", "breakdown", "month", "day"]
    heads = heads[~heads.duplicated(key, keep="last") | heads["breakdown"].str.contains(r"(?:^|\+)(?:month|day)$")]
    if country:
        heads = heads[heads["country"] == country]
    return Tables(heads, cells[cells["table_id"].isin(heads.index)].reset_index(drop=True))
