"""JSON-stat 1 (a bundle of datasets) and 2 (a dataset, or a collection of them): https://json-stat.org/format/."""

import json
import re
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.cube import Cube, Dimension, declared_cells
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.formats.update_dates import update_date

# The absent cells of a sparse table become missing values if it has at most this many cells in all, or for each value
# given. By judgement, to limit the memory that a small file can take.
_MAX_DENSE_CELLS: Final = 2_000_000
_MAX_CELLS_PER_VALUE: Final = 20


def jsonstat_cubes(text: str) -> list[Cube]:
    """The datasets in a text; none if it is not JSON-stat."""
    if not re.match(r'\s*\{\s*"', text):
        return []
    # Before parsing, which takes many times the memory of the text.
    if size := re.search(r'"size"\s*:\s*\[((?:\s*[0-9]{1,30}\s*,?){1,60}+)\]', text):
        declared_cells([int(number) for number in re.findall("[0-9]+", size[1])])
    try:
        root = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON: the file is damaged or cut short. "
            "Download it again."
        ) from None
    except (RecursionError, ValueError):
        raise InputError("is JSON, but too deeply nested or with a number too long. Download it again.") from None
    try:
        items = root.get("link", {}).get("item", []) if root.get("class") == "collection" else root.values()
        datasets = [item for item in (root, *items) if isinstance(item, dict) and "dimension" in item]
        return [_cube(dataset) for dataset in datasets]
    except KeyError as error:
        raise InputError(f"is JSON-stat, but lacks {error}. Download it again.") from None
    except (TypeError, AttributeError, ValueError, OverflowError):
        raise InputError("is JSON-stat, but a part of it has the wrong form. Download it again.") from None


def _cube(dataset: dict[str, Any]) -> Cube:
    described = dataset["dimension"]
    holder = dataset if "id" in dataset and "size" in dataset else described
    sizes = [int(size) for size in holder["size"]]
    count = declared_cells(sizes)
    dimensions = tuple(_dimension(code, described[code], size) for code, size in zip(holder["id"], sizes, strict=True))
    if len({dimension.code for dimension in dimensions}) < len(dimensions):
        raise InputError("names a dimension twice. Download it again.")
    extension = dataset.get("extension") or {}
    periods = [
        str(period)
        for dimension in dimensions
        for period in (described[dimension.code].get("extension") or {}).get("refperiod", {}).values()
    ]
    return Cube(
        dimensions,
        _cells(dataset["value"], dataset.get("status"), count),
        title=str(dataset.get("label") or ""),
        source=str(dataset.get("source") or ""),
        notes=_notes(dataset),
        identifier=str(extension.get("id") or extension.get("datasetId") or ""),
        period=periods[0] if len(set(periods)) == 1 else "",
        updated=update_date(str(dataset.get("updated") or "")),
    )


def _notes(holder: dict[str, Any]) -> tuple[str, ...]:
    notes = holder.get("note") or ()
    return (notes,) if isinstance(notes, str) else tuple(map(str, notes))


def _dimension(code: str, described: dict[str, Any], size: int) -> Dimension:
    category = described["category"]
    names = category.get("label") or {}
    index = category.get("index", list(names))
    if isinstance(index, dict):
        if sorted(index.values()) != list(range(len(index))):
            raise InputError(f"the index of the dimension {code!r} skips or repeats a position. Download it again.")
        index = sorted(index, key=index.__getitem__)
    codes = tuple(map(str, index))
    if len(codes) != size or len(set(codes)) != size:
        raise InputError(
            f"the dimension {code!r} declares {size:,} categories and lists {len(set(codes)):,}. Download it again."
        )
    labels = tuple(str(names.get(item, item)).strip() for item in codes)
    units = [(category.get("unit") or {}).get(item) or {} for item in codes]
    notes = category.get("note") or {}
    total = (described.get("extension") or {}).get("eliminationValueCode")
    return Dimension(
        str(code),
        str(described.get("label") or code),
        codes,
        labels,
        total=labels[codes.index(total)] if total in codes else None,
        units=tuple(
            f"{unit.get('label') or unit.get('base') or ''} {unit.get('symbol') or ''}".strip() for unit in units
        ),
        multipliers=tuple(10.0 ** int(unit.get("multiplier") or 0) for unit in units),
        note=" ".join(_notes(described)),
        label_notes=tuple(
            (label, " ".join(_notes({"note": notes[item]})))
            for item, label in zip(codes, labels, strict=True)
            if item in notes
        ),
    )


def _cells(values: Any, status: Any, count: int) -> pd.DataFrame:
    given = _by_position(values, count, "values")
    numeric = given.map(type).isin([int, float, type(None)])
    cells = pd.DataFrame({"value": given.where(numeric).astype(float), "bad_value": "", "sign": ""})
    if not numeric.all():
        cells.loc[~numeric] = parse_numbers(given[~numeric].map(str).astype("str").str.strip(), ".")
    if isinstance(status, list) and len(status) == 1:
        status = status[0]
    flags = _by_position(status, count, "statuses") if status and not isinstance(status, str) else None
    if count <= max(_MAX_DENSE_CELLS, _MAX_CELLS_PER_VALUE * len(cells)):
        cells = cells.reindex(pd.RangeIndex(count))
    else:
        cells = cells.reindex(cells.index if flags is None else cells.index.union(flags.index)).sort_index()
    cells["status"] = (status or "") if flags is None else flags.dropna().map(str)
    texts = ("bad_value", "sign", "status")
    return cells.fillna(dict.fromkeys(texts, "")).astype(dict.fromkeys(texts, "str"))


def _by_position(items: Any, count: int, what: str) -> "pd.Series[Any]":
    if isinstance(items, list):
        if len(items) != count:
            raise InputError(f"declares {count:,} cells and holds {len(items):,} {what}. Download it again.")
        return pd.Series(items, dtype=object)
    positions = pd.Index(np.array(list(items.keys()), np.int64))
    if len(positions) and (positions.min() < 0 or positions.max() >= count or positions.has_duplicates):
        raise InputError(f"one of its {what} lies outside its {count:,} cells, or is there twice. Download it again.")
    return pd.Series(list(items.values()), index=positions, dtype=object)
