"""Small files for the readers' tests, and what is read from them."""

import io
import zipfile

import openpyxl

from lexisdb.pipeline.readers.read import read_file
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted.rows import standardise_labels

SHOWN = (
    "country", "year", "measure", "sex", "age", "duration", "age_type", "cohort", "month", "day", "birth_order",
    "marital_status", "basis", "status",
)  # fmt: skip
USUAL = ("", "completed", "final")


def read(content, profile=None, name="file", **supplied):
    content = content.encode() if isinstance(content, str) else content
    return read_file(name, content, ReadOptions({key: str(value) for key, value in supplied.items()}, profile))


def counts(reading):
    """Each count by its labels in standard words, such as "FI 2020 deaths F 0"; None where it is missing."""
    rows = standardise_labels(reading.rows)
    assert rows["fault"].isna().all(), rows["fault"].dropna().iloc[0]
    assert (rows["bad_value"] == "").all()
    labels = [" ".join(word for word in row if word not in USUAL) for row in rows[list(SHOWN)].to_numpy().tolist()]
    assert not rows.duplicated(list(SHOWN)).any()
    return {label: None if value != value else value for label, value in zip(labels, rows["value"], strict=True)}


def messages(reading, severity=None):
    return " ".join(finding.message for finding in reading.findings if severity in (None, finding.severity))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def opendocument(rows, repeated=1):
    """A sheet of text cells, whose last cell and last row are `repeated`."""
    cell = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'
    body = ""
    for row in rows:
        times = repeated if row is rows[-1] else 1
        cells = [cell.format("", text) for text in row[:-1]]
        cells.append(cell.format(f' table:number-columns-repeated="{min(times, 16_000)}"', row[-1]))
        body += f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Counts">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


PCAXIS = """CHARSET="ANSI";
CODEPAGE="iso-8859-15";
MATRIX="made-up";
TITLE="Deaths by sex, "
"age and year";
STUB="sex","age";
HEADING="year";
VALUES("sex")="men","women";
VALUES("age")="0-64 years","65 years "
"and over";
VALUES("year")="2020","2021";
VALUES[fi]("vuosi")="2020","2021";
NOTE="A semicolon; and DATA= in a note";
DATA=
1 2
3 4
5 6
7 8;
"""

JSONSTAT = {
    "version": "2.0",
    "class": "dataset",
    "label": "Deaths by sex and year",
    "id": ["sex", "year"],
    "size": [2, 2],
    "dimension": {
        "year": {"category": {"index": {"2021": 1, "2020": 0}}},
        "sex": {"category": {"index": {"1": 1, "2": 0}, "label": {"1": "Men", "2": "Women"}}},
    },
    "value": [1, 2, 3, 4],
}
