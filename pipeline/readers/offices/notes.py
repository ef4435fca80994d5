"""What the flags and the notes on single labels and cells say: provisional, or only a part of the year."""

import re
from collections.abc import Iterator
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.labels.dates import names_part_of_year
from lexisdb.pipeline.readers.offices.labels.label import MAX_LABEL_LENGTH, is_provisional_flag
from lexisdb.pipeline.readers.words.text import normalise_text

_FOOTNOTE: Final = re.compile(r"(\*+|\(?\w\)|\[\w ?\w*\]|\d(?= ?[^\W\d]))[ ,.:=]*(.+)")
# A footnote says that figures are provisional within its first words. Later, the word may be about other figures.
_OPENING: Final = 60


def apply_notes(rows: pd.DataFrame, table: Crosstab, findings: list[Finding]) -> pd.DataFrame:
    lexicon = table.words
    provisional = rows["flags"].isin([flag for flag in rows["flags"].unique() if is_provisional_flag(flag, lexicon)])
    provisional |= rows["year"] == titles.provisional_year(table)
    yearly = ((rows["measure"] != "population") & (rows["month"] == "")).to_numpy()
    kept = np.ones(len(rows), bool)
    for note, cells, declared in _notes(rows, table):
        if is_provisional_flag(note if declared else note[:_OPENING], lexicon):
            provisional |= cells
        if names_part_of_year(lexicon.scan(note[:_OPENING])) and (part := cells & yearly & kept).any():
            message = (
                f"the counts of {', '.join(rows['year'][part].unique()[:3])} are left out: by their note "
                f"({note[:80]!r}) they are for a part of the year. Send them by month."
            )
            findings.append(Finding("labels_left_out", "warning", message))
            kept &= ~part
    rows.loc[provisional, "status"] = "provisional"
    if (rows["status"] == "").all() and titles.mentions(table, "provisional"):
        message = "a note mentions provisional figures, but no count is flagged. A profile can give them that status."
        findings.append(Finding("provisional_in_notes", "notice", message))
    return rows[kept]


def _notes(rows: pd.DataFrame, table: Crosstab) -> Iterator[tuple[str, Bools, bool]]:
    """Each note, the rows that it is about, and whether the file declares that and not only marks them."""
    found = (_FOOTNOTE.match(normalise_text(note[:MAX_LABEL_LENGTH])) for note in table.notes[:100])
    footnotes = {match[1]: match[2] for match in found if match}
    for axis in table.axes:
        index = axis.index[rows.index]
        for place, label in enumerate(axis.labels if axis.notes or footnotes else ()):
            if label in axis.notes:
                yield axis.notes[label][:MAX_LABEL_LENGTH], index == place, True
            if (mark := _mark(label)) and (note := footnotes.get(mark) or footnotes.get(mark.strip("()"))):
                yield note, index == place, False
    for mark, note in footnotes.items():
        yield note, (rows["flags"] == mark.strip("()[]")).to_numpy(), False
    for note in filter(None, rows["note"].unique()) if "note" in rows else ():
        for own in note.split("\n"):
            yield own, (rows["note"] == note).to_numpy(), True


def _mark(label: str) -> str:
    found = re.search(r"(?:\*+|\(?\w\)|\[\w ?\w*\]|[¹²³⁴⁵⁶⁷⁸⁹])$", label)
    return normalise_text(found[0]) if found else ""
