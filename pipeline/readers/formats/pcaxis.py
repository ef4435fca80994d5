"""PC-Axis files: keywords that describe a cube, then its values. English is read beside the main language."""

import codecs
import re
from typing import Final

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.cube import Cube, Dimension, declared_cells
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.formats.pcaxis_notes import Keywords, cell_notes
from lexisdb.pipeline.readers.formats.update_dates import update_date

_START: Final = re.compile(r'\s*[A-Z-]+(?:\[[\w-]+\])?(?:\("[^\n]*"\))? *=', re.IGNORECASE)
_STATEMENT: Final = re.compile(
    r'\s*+([\w-]++)\s*+(\[[\w-]*+\])?\s*+(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*+=((?:"[^"]*+"|[^";])*+);[;\s]*+'
)
_DATA: Final = re.compile(r"\s*DATA\s*=", re.IGNORECASE)
# A table with KEYS omits its rows of zeros. These limits, by judgement, bound the memory needed to restore them.
_MAX_DENSE_CELLS: Final = 2_000_000
_MAX_CELLS_PER_TOKEN: Final = 20
_DOWNLOAD_AGAIN: Final = "Download it again."


def declared_encoding(content: bytes) -> str | None:
    """The CODEPAGE of a PC-Axis file, unless it has since been saved as UTF-8."""
    declared = re.search(rb'(?:^|;)\s*CODEPAGE\s*=\s*"([\w -]{1,40})"', content[:4000], re.IGNORECASE | re.MULTILINE)
    if content.isascii() or not (declared or _is_dos(content)):
        return None
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        name = declared[1].decode().strip() if declared else "cp850"
    else:
        return None
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise InputError(f"its CODEPAGE {name!r} is unknown. Name the encoding with --set encoding=cp1252.") from None


def _is_dos(content: bytes) -> bool:
    """Without CHARSET the format means DOS text, whose accented letters lie below those of Windows."""
    head = content[:64_000]
    if not re.search(rb"(?m)^(?:STUB|HEADING) *=", head) or re.search(rb"(?m)^CHARSET *=", head):
        return False
    return len(re.findall(rb"[\x80-\xa5]", head)) > len(re.findall(rb"[\xc0-\xff]", head))


def pcaxis_cubes(text: str) -> list[Cube]:
    """The cube in a text; none if it is not PC-Axis."""
    if not _START.match(text) or not re.search(r"(?im)(?:^|;)[ \t]*(?:STUB|HEADING|MATRIX|AXIS-VERSION) *=", text):
        return []
    keywords, english, data = _keywords(text)
    names = [*keywords.get(("STUB",), []), *keywords.get(("HEADING",), [])]
    if len(set(names)) < len(names):
        raise InputError(f"names a dimension twice. {_DOWNLOAD_AGAIN}")
    translated = [*english.get(("STUB",), []), *english.get(("HEADING",), [])]
    translated = translated if len(translated) == len(names) else [""] * len(names)
    dimensions = tuple(
        _dimension(name, keywords, (other, *english.get(("VALUES", other), [])))
        for name, other in zip(names, translated, strict=True)
    )
    count = declared_cells([len(dimension.labels) for dimension in dimensions])
    keyed = [dimension for dimension in dimensions if ("KEYS", dimension.code) in keywords]
    tokens = _tokens(data, bool(keyed))
    if keyed:
        tokens = _expand_keyed_rows(tokens, keyed, keywords, count)
    elif len(tokens) != count:
        raise InputError(
            f"declares {count:,} cells and holds {len(tokens):,}: it is damaged or cut short. {_DOWNLOAD_AGAIN}"
        )
    periods = {" ".join(value).strip() for key, value in keywords.items() if key[0] == "REFPERIOD"}
    updates = [update_date(" ".join(value)) for key, value in keywords.items() if key[0] == "LAST-UPDATED"]

    def keyword_text(*names: str) -> str:
        return next((" ".join(keywords[name,]).strip() for name in names if any(keywords.get((name,), []))), "")

    return [
        Cube(
            dimensions,
            _cells(tokens).assign(note=cell_notes(keywords, dimensions)),
            english_title=" ".join(english.get(("TITLE",), [])).strip()
            if all(one.english for one in dimensions)
            else "",
            title=keyword_text("TITLE", "DESCRIPTION", "CONTENTS"),
            source=keyword_text("SOURCE"),
            notes=tuple(filter(None, (keyword_text("NOTE"), keyword_text("NOTEX")))),
            identifier=keyword_text("MATRIX"),
            unit="" if any(dimension.units for dimension in dimensions) else keyword_text("UNITS"),
            period=periods.pop() if len(periods) == 1 else keyword_text("CONTENTS"),
            updated=max(updates, default=""),
        )
    ]


def _keywords(text: str) -> tuple[Keywords, Keywords, str]:
    """The statements before DATA, by keyword and what it is about; those in English; and the text after it."""
    keywords: Keywords = {}
    english: Keywords = {}
    position = 0
    while not (data := _DATA.match(text, position)):
        statement = _STATEMENT.match(text, position)
        if statement is None:
            line = text.count("\n", 0, position) + 1
            raise InputError(
                f"line {line} is not a PC-Axis statement, or the file ends before its DATA. {_DOWNLOAD_AGAIN}"
            )
        keyword, language, about, value = statement.groups()
        if not language or language.lower().startswith("[en"):
            (english if language else keywords)[keyword.upper(), *_strings(about or "")] = _strings(value)
        if not language and (frequency := re.match(r"\s*TLIST\(\s*([AHQMW])", value)):
            keywords["TLIST", *_strings(about or "")] = [frequency[1]]
        position = statement.end()
    return keywords, english, text[data.end() :]


def _strings(value: str) -> list[str]:
    """The items of a list. A long one is cut into several quoted pieces with no comma between them."""
    if years := re.match(r'\s*TLIST\(\s*A1?\s*,\s*"(\d{4})"?\s*-\s*"?(\d{4})"', value):
        return [str(year) for year in range(int(years[1]), int(years[2]) + 1)]
    if '"' not in value:
        return value.split()
    return ["".join(item.split('"')[1::2]).strip() for item in re.findall(r'(?:"[^"]*"\s*)+', value)]


def _dimension(name: str, keywords: Keywords, english: tuple[str, ...]) -> Dimension:
    labels = tuple(keywords.get(("VALUES", name)) or keywords.get(("TIMEVAL", name), []))
    if not labels:
        raise InputError(f"lists no VALUES for the dimension {name!r}. {_DOWNLOAD_AGAIN}")
    codes = tuple(keywords.get(("CODES", name), []))
    total = keywords.get(("ELIMINATION", name), [""])[:1]
    contents = keywords.get(("CONTVARIABLE",)) == [name]
    return Dimension(
        name,
        name,
        codes if len(set(codes)) == len(codes) == len(labels) else labels,
        labels,
        total=total[0] if total and total[0] in labels else None,
        units=tuple(" ".join(keywords.get(("UNITS", label), [])) for label in labels) if contents else (),
        english=english if len(set(english[1:])) == len(english) - 1 == len(labels) else (),
        frequency=keywords.get(("TLIST", name), [""])[0],
        note=" ".join(keywords.get(("NOTE", name), []) + keywords.get(("NOTEX", name), [])),
        label_notes=tuple(
            (key[2], " ".join(note))
            for key, note in keywords.items()
            if key[0].startswith("VALUENOTE") and len(key) == 3 and key[1] == name
        ),
    )


def _tokens(data: str, keyed: bool) -> "pd.Series[str]":
    if not data.rstrip().endswith(";") and not data[-1:].isspace():
        raise InputError(f"its DATA have no closing semicolon: the file is cut short. {_DOWNLOAD_AGAIN}")
    if keyed:  # labels may hold spaces
        return pd.Series(re.findall(r'"[^"]*"|[^\s,;"]+', data), dtype="str")
    separated = data.replace(";", " ").replace(",", " ").replace('""', '" "').strip()
    tokens = pyarrow.compute.ascii_split_whitespace(pa.array([separated], pa.large_string())).flatten()
    return pd.Series(tokens, dtype="str")


def _expand_keyed_rows(
    tokens: "pd.Series[str]", keyed: list[Dimension], keywords: Keywords, count: int
) -> "pd.Series[str]":
    """With KEYS each row starts with its labels or codes, and rows of zeros are left out."""
    width = count // declared_cells([len(dimension.labels) for dimension in keyed])
    if [dimension.code for dimension in keyed] != keywords.get(("STUB",)) or len(tokens) % (width + len(keyed)):
        raise InputError(f"its DATA do not fit its KEYS: it is damaged or cut short. {_DOWNLOAD_AGAIN}")
    if count > max(_MAX_DENSE_CELLS, _MAX_CELLS_PER_TOKEN * len(tokens)):
        raise InputError(f"declares {count:,} cells and holds almost none of them. Download a smaller selection.")
    table = tokens.to_numpy(object).reshape(-1, width + len(keyed))
    row = np.zeros(len(table), np.int64)
    for column, dimension in enumerate(keyed):
        known = dimension.codes if keywords["KEYS", dimension.code] == ["CODES"] else dimension.labels
        places = pd.Series(table[:, column]).str.strip('" ').map({key: place for place, key in enumerate(known)})
        if places.isna().any():
            raise InputError(f"a row of its DATA has a key that {dimension.label!r} does not list. {_DOWNLOAD_AGAIN}")
        row = row * len(known) + places.to_numpy(np.int64)
    values = np.full((count // width, width), "0", object)
    values[row] = table[:, len(keyed) :]
    return pd.Series(values.ravel(), dtype="str")


def _cells(tokens: "pd.Series[str]") -> pd.DataFrame:
    """One to six dots are missing values of several kinds; a dash is an exact zero."""
    texts = tokens.str.strip('"')
    return parse_numbers(texts.mask(texts == "-", "0"), ".").assign(status="")
