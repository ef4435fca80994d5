"""Made-up cells, written in each of Eurostat's layouts.

A cell is its codes in the order of the dimensions, then geo, year, value and flags.
"""

import csv
import io
import json
import math

import openpyxl

NAMES = {"age": "Age class", "sex": "Sex", "geo": "Geopolitical entity (reporting)"}
LABELS = {
    "TOTAL": "Total",
    "Y_LT1": "Less than 1 year",
    "Y1": "1 year",
    "Y2": "2 years",
    "Y_OPEN": "Open-ended age class",
    "F": "Females",
    "M": "Males",
    "EL": "Greece",
    "UK": "United Kingdom",
    "EU28": "European Union - 28 countries (2013-2020)",
}


def _csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode()


def _workbook(sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Sheet {number}")
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def _distinct(cells, part):
    return list(dict.fromkeys(cell[part] for cell in cells))


def _find(cells):
    found = {cell[:-2]: cell[-2:] for cell in cells}
    return lambda *key: found.get(key, (":", ""))


def bulk(code, dimensions, cells, time="TIME_PERIOD"):
    years, find = _distinct(cells, -3), _find(cells)
    rows = [[",".join(["freq", "unit", *dimensions, f"geo\\{time}"]), *(f"{year} " for year in years)]]
    for key in _distinct(cells, slice(-3)):
        rows.append([",".join(["A", "NR", *key]), *("{} {}".format(*find(*key, year)) for year in years)])
    return _csv(rows, delimiter="\t")


def bulk_old(code, dimensions, cells):
    return bulk(code, dimensions, cells, "time").replace(b"freq,", b"").replace(b"\nA,", b"\n")


def bulk_by_country(code, dimensions, cells):
    swapped = [(*cell[:-4], str(cell[-3]), cell[-4], *cell[-2:]) for cell in cells]
    return bulk_old(code, dimensions, swapped).replace(b"geo\\time", b"time\\geo")


def sdmx(code, dimensions, cells, write=str):
    head = ["DATAFLOW", "LAST UPDATE", "freq", *dimensions, "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"]
    flow = [f"ESTAT:{code.upper()}(1.0)", "03/02/25 23:00:00", "A"]
    return _csv([head, *([*flow, *map(write, cell[:-3]), *cell[-3:]] for cell in cells)])


def sdmx_labels(code, dimensions, cells):
    return sdmx(code, dimensions, cells, LABELS.get)


def sdmx_both(code, dimensions, cells):
    content = sdmx(code, dimensions, cells, lambda key: f"{key}:{LABELS[key]}")
    return content.replace(b",age,", b",age: Age class,").replace(b"OBS_VALUE", b"OBS_VALUE: Observation value")


def sdmx_2(code, dimensions, cells):
    head = ["STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME"]
    head += [text for name in (*dimensions, "geo") for text in (name, NAMES[name])]
    rows = [[*head, "TIME_PERIOD", "Time", "OBS_VALUE", "Observation value", "OBS_FLAG", "Observation status (Flag)"]]
    for *key, year, value, flags in cells:
        named = [text for part in key for text in (part, LABELS[part])]
        rows.append(["dataflow", f"ESTAT:{code.upper()}(1.0)", "Title", *named, year, "", value, "", flags, "words"])
    return _csv(rows)


def explorer(code, dimensions, cells):
    rows = [["TIME", *map(str.upper, dimensions), "GEO", "UNIT", "Value", "Flag and Footnotes"]]
    rows += [[year, *map(LABELS.get, key), "Number", f"{value:,}", flags] for *key, year, value, flags in cells]
    return _csv(rows, quoting=csv.QUOTE_ALL)


def jsonstat(code, dimensions, cells):
    """Sparse, and with each index listed backwards."""
    names = [*dimensions, "geo", "time"]
    codes = [_distinct(cells, axis) for axis in range(len(names))]
    sizes = [len(part) for part in codes]
    at = {
        sum(codes[axis].index(cell[axis]) * math.prod(sizes[axis + 1 :]) for axis in range(len(names))): cell
        for cell in cells
    }
    indexes = [{str(key): place for place, key in reversed(list(enumerate(part)))} for part in codes]
    dataset = {
        "version": "2.0",
        "class": "dataset",
        "source": "ESTAT",
        "updated": "2025-02-03T23:00:00+0100",
        "id": names,
        "size": sizes,
    }
    dataset["dimension"] = {name: {"category": {"index": index}} for name, index in zip(names, indexes, strict=True)}
    dataset["value"] = {place: cell[-2] for place, cell in at.items()}
    dataset["status"] = {place: cell[-1] for place, cell in at.items() if cell[-1]}
    return json.dumps(dataset | {"extension": {"id": code.upper()}}).encode()


def workbook_old(code, dimensions, cells):
    """Tables stacked in one sheet, with a column of flags after each year."""
    years, find = _distinct(cells, -3), _find(cells)
    rows = [[f"Title [{code}]"], [], ["Last update", "03.02.25"], ["Source of data", "Eurostat"], []]
    for key in _distinct(cells, slice(-4)):
        rows += [*([name.upper(), LABELS[part]] for name, part in zip(dimensions, key, strict=True)), []]
        rows.append(["GEO", "GEO(L)/TIME", *(text for year in years for text in (str(year), "Flags and footnotes"))])
        for geo in _distinct(cells, -4):
            rows.append([geo, LABELS[geo], *(part for year in years for part in find(*key, geo, year))])
        rows += [[], ["Available flags:", None, None, "Special value:"], ["b", "break", None, ":", "not available"]]
        rows += [["p", "provisional"], []]
    return _workbook([rows])


def workbook_new(code, dimensions, cells):
    """A sheet for each value of the first dimension; the second is nested above the years, in merged cells."""
    years, outer, find = _distinct(cells, -3), _distinct(cells, 1), _find(cells)
    sheets = [[[f"Title [{code}__custom_123]"], [], [None, "Contents", "Age class"]]]
    for fixed in _distinct(cells, 0):
        rows = [["Data extracted on 01/01/2025 from [ESTAT]"], ["Dataset: ", f"Title [{code}__custom_123]"]]
        rows += [["Last updated: ", "03/02/2025 23:00"], []]
        rows += [["Unit of measure", None, "Number"], [NAMES[dimensions[0]], None, LABELS[fixed]], []]
        spread = [text for key in outer for text in (LABELS[key], *[None] * (2 * len(years) - 1))]
        rows.append([f"{dimensions[1].upper()} (Labels)", None, *spread])
        rows.append(["TIME", None, *(text for _ in outer for year in years for text in (str(year), None))])
        rows.append(["GEO (Codes)", "GEO (Labels)"])
        for geo in _distinct(cells, -4):
            values = (part for key in outer for year in years for part in find(fixed, key, geo, year))
            rows.append([geo, LABELS[geo], *values])
        sheets.append([*rows, [], ["Special value"], [":", "not available"]])
    return _workbook(sheets)


LAYOUTS = (
    bulk, bulk_old, bulk_by_country, sdmx, sdmx_labels, sdmx_both, sdmx_2, explorer, jsonstat, workbook_old,
    workbook_new,
)  # fmt: skip
