"""A fast reader for submissions in plain ASCII CSV. It leaves any unusual file to the general reader."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.submissions.columns import LABELS, REQUIRED
from lexisdb.pipeline.submitted.cells import MAX_CELLS


def read_clean_csv(document: Document) -> Reading | None:
    content = document.content
    header = re.match(rb"([a-z_,]{1,400})\r?\n", content)
    names = header[1].decode().split(",") if header else []
    if len(set(names)) < len(names) or not {*REQUIRED, "value"} <= set(names) <= {*LABELS, "value", "flags"}:
        return None
    if document.options.profile or "encoding" in document.supplied or b'"' in content or not content.isascii():
        return None
    if len(content) > MAX_CELLS and content.count(b"\n") > MAX_CELLS:
        return None
    types = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string())) | {"value": pa.large_string()}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(quote_char=False, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=types, check_utf8=False),
        ).unify_dictionaries()
    except pa.ArrowInvalid:
        return None
    labels = {name: _categorical(table[name]) for name in names if name != "value"} if table.num_rows else {}
    if not labels or not all(_is_clean(name, column) for name, column in labels.items()):
        return None
    lines = pd.RangeIndex(2, table.num_rows + 2)
    numbers = parse_numbers(pd.Series(table["value"], index=lines, dtype="str"), document.decimal, ",")
    if (numbers["bad_value"] != "").any() or (numbers["sign"] != "").any():
        return None
    columns = {"row": np.asarray(lines), "value": numbers["value"].to_numpy(), "bad_value": numbers["bad_value"].array}
    return Reading("submission", pd.DataFrame(columns | labels, copy=False))


def _categorical(column: pa.ChunkedArray) -> pd.Categorical:
    whole = column.combine_chunks()
    return pd.Categorical.from_codes(whole.indices.to_numpy(), pd.Index(whole.dictionary, dtype="str"), validate=False)


def _is_clean(name: str, column: pd.Categorical) -> bool:
    """Whether the labels need no cleaning. An empty country, year or measure may be an empty row or a footnote."""
    written = column.categories.tolist()
    return all(label == label.strip() and label.isprintable() and (label or name not in REQUIRED) for label in written)
