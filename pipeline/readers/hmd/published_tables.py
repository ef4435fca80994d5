"""The text tables that the Human Mortality Database and the Human Fertility Database publish.

Both have a title, an optional line with a date, a header, and columns separated by spaces.
"""

import re
from pathlib import PurePath
from typing import Final

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.grid import check_size
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.formats.update_dates import update_date
from lexisdb.pipeline.readers.reading import Reading

_KEYS: Final = ("popname", "code", "year", "age", "ardy", "cohort")
_SEXES: Final = {"female": "F", "male": "M", "total": "T"}
_SUBJECT: Final = re.compile(
    r"(?P<population>population size)|(?P<deaths>deaths)|(?P<births>(?:total )?(?:live )?births)", re.IGNORECASE
)
_RESULTS: Final = re.compile(
    r"\brates?\b|exposure|life (?:table|expectanc)|mean age|fertility|parity|ratio|probabilit|deviation", re.IGNORECASE
)
_HEADER: Final = re.compile(r"^[ \t]*(?:(?:popname|code)[ \t]+)?(?:year|cohort)[ \t]+[^\n,;]*$", re.I | re.M)


def read_hmd_table(document: Document) -> Reading | None:
    found = _HEADER.search(document.text[:2000])
    if not found:
        return None
    preamble, names = document.text[: found.start()], found[0].lower().split()
    title = " ".join(re.split("last modified", preamble, flags=re.IGNORECASE)[0].split()).strip(", ")
    dated = "last modified" in preamble.lower()
    subject = _SUBJECT.search(title)
    counts = [name for name in names if name not in _KEYS]
    has_count_columns = bool(counts) and all(name in _SEXES or re.fullmatch(r"b\d+p?", name) for name in counts)
    if not dated and not (subject and has_count_columns and "," in title):
        return None
    if not subject or _RESULTS.search(title):
        raise NoCountsError(f"holds a publisher's results, not counts ({title}).")
    if not has_count_columns:
        raise InputError(f"the header {' '.join(names)!r} is not that of a table of counts. Download the file again.")
    if "year" not in names or re.search(r"\bcohort \dx\d|horizontal", title, re.IGNORECASE):
        raise NoCountsError(
            f"its counts follow cohorts across calendar years ({title}). Load the file by Lexis triangle or square."
        )
    table = _body(document.text[found.end() :], names, preamble.count("\n") + 1)
    source = "hmd" if {"female", "male"} & set(names) or "protocol" in preamble.lower() else "hfd"
    labels = _labels(table, source)
    labels["measure"] = str(subject.lastgroup)
    if "country" not in labels and (country := _country(title[: subject.start()], document.name)):
        labels["country"] = country
    labels["updated"] = update_date(preamble.lower().partition("last modified")[2])
    labels = labels.astype("category")
    rows = pd.concat([_counts(labels, table[name], name, source, len(counts)) for name in counts])
    return Reading(f"{source.upper()} table", rows.reset_index(names="row"))


def _body(text: str, names: list[str], header: int) -> pd.DataFrame:
    """The lines under the header. `text` starts at the end of the header's line."""
    if len(set(names)) < len(names):
        raise InputError(f"line {header} names a column twice. Download the file again.")
    check_size(text.count("\n"), len(names))
    lines = pc.ascii_trim_whitespace(pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten())
    used = np.flatnonzero(pc.binary_length(lines).to_numpy())
    if not len(used):
        raise InputError("there is a header but no count under it. Download the file again.")
    fields = pc.ascii_split_whitespace(lines.take(used))
    wrong = pc.list_value_length(fields).to_numpy() != len(names)
    if wrong.any():
        raise InputError(
            f"line {header + used[wrong.argmax()]} does not have the {len(names)} columns of the header: "
            "the file is damaged or cut short. Download it again."
        )
    columns = {name: pc.list_element(fields, position) for position, name in enumerate(names)}
    table: pd.DataFrame = pa.table(columns).to_pandas().astype("str").set_axis(header + used)
    _check_end(table, text.endswith("\n"))
    return table


def _check_end(table: pd.DataFrame, ends_with_newline: bool) -> None:
    """Refuse a truncated download, which would be read as a year without old people, or as a smaller count."""
    ages = table.get("age", table.get("ardy"))
    lacks_open_group = ages is not None and ages.str.endswith("+").any() and not ages.iloc[-1].endswith("+")
    decimals = [len(value.partition(".")[2]) for value in table.iloc[-2:, -1] if value != "."]
    if lacks_open_group or (not ends_with_newline and len(set(decimals)) > 1):
        raise InputError(f"the file is cut short at line {table.index[-1]}, within a year. Download it again.")


def _labels(table: pd.DataFrame, source: str) -> pd.DataFrame:
    years = table["year"]
    unusual = years[years.str.len() != 4]
    periods = unusual[unusual.str.fullmatch(r"\d{4}-\d{4}")]
    if len(periods):
        raise NoCountsError(
            f"line {periods.index[0]}: {periods.iloc[0]} is a period of several years. "
            "Load the file by single calendar year (1x1 or 5x1)."
        )
    labels = pd.DataFrame({"year": years, "source": source})
    for name in {"popname", "code"} & set(table):
        labels["country"] = table[name]
    # Where the borders moved, 1914- closes 1913 on the old territory and 1914+ opens 1914 on the new.
    if len(unusual):
        before, after = years.str.fullmatch(r"[0-9]{4}-"), years.str.fullmatch(r"[0-9]{4}\+")
        labels.loc[after, "year"] = years[after].str[:4]
        labels.loc[before, "year"] = (years[before].str[:4].astype(int) - 1).astype("str")
        labels["month"] = before.map({True: "12", False: ""})
        labels["day"] = before.map({True: "31", False: ""})
        labels["basis"] = after.map({True: "new_territory", False: ""})
    for name in {"age", "ardy"} & set(table):
        ages = table[name]
        labels["age"] = ages.replace(
            {age: f"<{int(age[:-1]) + 1}" for age in ages.unique() if re.fullmatch(r"\d+-", age)}
        )
    if "ardy" in table:
        labels["age_type"] = "reached"
    elif "cohort" in table:
        labels["cohort"] = table["cohort"].replace(".", "")
    return labels


def _counts(labels: pd.DataFrame, texts: "pd.Series[str]", name: str, source: str, columns: int) -> pd.DataFrame:
    rows = pd.concat([labels, parse_numbers(texts, ".")], axis="columns")
    if source == "hmd":
        return rows.assign(sex=_SEXES.get(name, name))
    if columns == 1 and name == "total":
        return rows
    return rows.assign(birth_order=name.removeprefix("b").replace("p", "+"))


def _country(title: str, name: str) -> str | None:
    """From the start of the title, else from the file's or its folder's name (SWE.Births.txt, SWE/Births.txt)."""
    place = title.strip(" ,")
    if place:
        code = territories.find_code(place) or territories.find_code(re.sub(r"^(United Kingdom|UK|U\.K\.),", "", place))
    else:
        path = PurePath(name)
        starts = (re.match(r"[A-Z]{3}[A-Z_]{0,4}(?![A-Z])", part) for part in (path.name, path.parent.name))
        code = next(filter(None, (territories.find_code(start[0]) for start in starts if start)), None)
    # Both databases' France is the metropolitan one, whether or not the title says so.
    return "FRATNP" if code == "FR" else code or place or None
