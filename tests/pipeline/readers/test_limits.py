import contextlib
import gzip
import io
import json
import tracemalloc

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.pipeline.readers.files import JSONSTAT, PCAXIS, counts, messages, opendocument, read, workbook, zipped
from tests.pipeline.readers.hmd.test_files import DEATHS, POPULATION
from tests.pipeline.readers.offices.test_layouts import LAYOUTS
from tests.pipeline.readers.submissions.test_read import CLEAN, HEADER, ROWS

SAMPLES = {
    "submission": CLEAN.replace("ç", "c").encode(),
    "HMD table": POPULATION.encode(),
    "HMD input": (DEATHS + "FIN,1,2000,2000,1,f,99,1,TL,1,7,1\nFIN,1,2000,2001,1,f,99,1,VH,1,2,1\n").encode(),
    "PC-Axis": PCAXIS.encode(),
    "JSON-stat": json.dumps(JSONSTAT).encode(),
    "sections": LAYOUTS["sections"].encode(),
    "nested header": LAYOUTS["nested header"].encode(),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "zip": zipped({"a.csv": CLEAN}),
}
PIECES = st.sampled_from(
    [b"", b'"', b",", b";", b"\n", b"\0", b"\xff", b"-", b"+", b".", b"9" * 30, b"[", "²".encode()]
)
EDITS = st.lists(st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 2, 9, 999]), PIECES), min_size=1, max_size=3)


def damaged(content, edits):
    for place, length, piece in edits:
        start = place * len(content) // 1000
        content = content[:start] + piece + content[start + length :]
    return content


@pytest.mark.parametrize("sample", SAMPLES)
@settings(max_examples=12)
@given(edits=EDITS)
def test_a_damaged_file_is_read_or_refused_by_name(sample, edits):
    try:
        outcome = len(split_into_tables(read(damaged(SAMPLES[sample], edits), name="name", country="XA")).heads)
    except InputError as error:
        outcome = str(error).startswith("name: ")
    assert outcome


@settings(max_examples=8)
@given(edits=EDITS)
def test_a_damaged_workbook_is_read_or_refused(edits):
    with contextlib.suppress(InputError):
        assert len(read(damaged(workbook(A=ROWS), edits)).rows)


def test_an_archive_is_read_like_a_folder():
    members = {
        "a.csv": HEADER + "FI,2020,births,,,5",
        "b.csv.gz": gzip.compress(f"{HEADER}FI,2021,births,,,6".encode()),
    }
    reading = read(zipped(members | {"bad.csv": HEADER, "readme.txt": "Made up."}))
    assert counts(reading) == {"FI 2020 births T": 5, "FI 2021 births T": 6}
    assert reading.rows["sheet"].tolist() == ["a.csv", "b.csv.gz"]
    assert messages(reading, "error").startswith("bad.csv: line 1")
    assert messages(reading, "notice").startswith("readme.txt")
    with pytest.raises(NoCountsError):
        read(zipped({"readme.txt": "Made up."}))


def far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def huge_pcaxis():
    values = ",".join(f'"{number}"' for number in range(1000))
    return 'MATRIX="x";STUB="a","b","c";' + "".join(f'VALUES("{name}")={values};' for name in "abc") + "DATA=1;"


BOMBS = {
    "gzip": lambda: gzip.compress(b"0" * 2**22) * 60,
    "gzip twice": lambda: gzip.compress(gzip.compress(b"0" * 2**22) * 60),
    "zip": lambda: zipped({"a.csv": b"0" * 40_000_000}),
    "workbook": lambda: zipped({"xl/workbook.xml": b" " * 40_000_000}),
    "two far cells": far_corner,
    "repeated cells": lambda: opendocument([["a", "b"]], repeated=1_000_000),
    "PC-Axis": huge_pcaxis,
    "one wide line": lambda: "a,b\n" * 100_000 + "," * 19_000 + "\n",
    "columns": lambda: "1," * 100_000,
}


@pytest.mark.parametrize("bomb", BOMBS)
def test_what_is_past_the_limits_is_refused_in_little_memory(bomb):
    content = BOMBS[bomb]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 200 * 1024**2
    finally:
        tracemalloc.stop()
