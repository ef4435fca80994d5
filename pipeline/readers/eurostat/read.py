"""Recognise a Eurostat download by its content, whichever layout it has."""

import re

from lexisdb.errors import NoCountsError
from lexisdb.pipeline.readers.eurostat.bulk_tsv import CORNER, parse_bulk
from lexisdb.pipeline.readers.eurostat.counts import convert_extract
from lexisdb.pipeline.readers.eurostat.extract import Extract
from lexisdb.pipeline.readers.eurostat.jsonstat import parse_cube
from lexisdb.pipeline.readers.eurostat.long_csv import parse_long
from lexisdb.pipeline.readers.eurostat.workbook import parse_workbook
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.grid import text_grid
from lexisdb.pipeline.readers.reading import Reading


def read_eurostat(document: Document) -> Reading | None:
    extract = _extract(document)
    # A profile describes a layout of the user's own, even if its columns are called geo and time.
    if extract is None or (document.options.profile and not extract.code):
        return None
    return convert_extract(extract, document)


def _extract(document: Document) -> Extract | None:
    start = document.text[:4000]
    if re.match(r'"?DATASET: .*\[\w+\]', start):
        raise NoCountsError("lists the labels of a Eurostat download, not its counts.")
    # The commas between its codes can outnumber the tabs.
    if re.search(rf'(?m)^"?{CORNER}"? *\t', start):
        return parse_bulk(text_grid(document.text, "\t"))
    if document.cubes:
        return parse_cube(document.cubes[0]) if len(document.cubes) == 1 else None
    grids = document.grids
    if not grids:
        return None
    return parse_workbook(grids) or parse_long(grids[0]) or parse_bulk(grids[0])
