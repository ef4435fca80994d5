"""From a file's bytes to its counts: recognise the layout by content, and hand it to its reader."""

import re
from collections.abc import Callable
from typing import Final

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.columns import supply
from lexisdb.pipeline.readers.document import Document
from lexisdb.pipeline.readers.hmd_inputs import read_hmd_input
from lexisdb.pipeline.readers.hmd_tables import read_hmd_table
from lexisdb.pipeline.readers.reading import Reading, ReadOptions
from lexisdb.pipeline.readers.submission import read_submission

# Each returns None for a file that is not its own. The publishers' layouts come before the general ones.
_READERS: Final[tuple[Callable[[Document], Reading | None], ...]] = (read_hmd_table, read_hmd_input, read_submission)


def read_file(name: str, content: bytes, options: ReadOptions) -> Reading:
    """The counts in a file of any known layout. `name` is its path as the user gave it.

    Raises NoCountsError for notes and publishers' results, and InputError for whatever else cannot be read.
    """
    try:
        return _read(Document(name, content, options))
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _read(document: Document) -> Reading:
    if document.content.startswith(b"\x1f\x8b"):
        raise NoCountsError("is compressed.")
    if not document.text.strip():
        raise InputError("the file is empty. Save or download it again.")
    for reader in _READERS:
        if reading := reader(document):
            supply(reading, document.supplied)
            return reading
    if re.match(r"freq,unit,", document.text) or len(re.findall(r"[,;\t]\d+\b", document.text[:100_000])) < 3:
        raise NoCountsError("holds no table of counts.")
    raise InputError("the layout is not recognised. A submission has the columns country, year, measure and value.")
