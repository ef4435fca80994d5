"""The layouts: each gives the same counts, and a damaged one a message."""

import gzip
import io
import zipfile
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.read import read_file
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.building import submitted
from tests.pipeline.readers.eurostat import layouts
from tests.shared import DATA, needs_real_data

CELLS = [
    ("TOTAL", "F", "EL", 2020, 12_600, ""),
    ("Y_LT1", "F", "EL", 2020, 1_100, "bep"),
    ("Y1", "F", "EL", 2020, 1_200, ""),
    ("Y2", "F", "EL", 2020, 300, "e"),
    ("Y_OPEN", "F", "EL", 2020, 10_000, ""),
    ("Y_LT1", "M", "UK", 2021, 0, ""),
    ("Y1", "M", "UK", 2021, 2_200, ""),
    ("Y_OPEN", "M", "UK", 2021, 20_000, "b"),
    ("TOTAL", "M", "EU28", 2021, 99_000, ""),
]
EXPECTED = {
    ("GR", "2020", "F", "total", 12_600, "", ""),
    ("GR", "2020", "F", "<1", 1_100, "bep", "provisional"),
    ("GR", "2020", "F", "1", 1_200, "", ""),
    ("GR", "2020", "F", "2", 300, "e", ""),
    ("GR", "2020", "F", "3+", 10_000, "", ""),
    ("GB", "2021", "M", "<1", 0, "", ""),
    ("GB", "2021", "M", "1", 2_200, "", ""),
    ("GB", "2021", "M", "2+", 20_000, "b", ""),
}
TEXT_LAYOUTS = layouts.LAYOUTS[:-2]


@cache
def sample(layout):
    return layout("demo_pjan", ("age", "sex"), CELLS)


def read(content, name="demo_pjan.dat"):
    return read_file(name, content, ReadOptions())


def counts(reading):
    found = list(reading.rows[["country", "year", "sex", "age", "value", "flags", "status"]].itertuples(False, None))
    assert len(found) == len(set(found))
    return set(found)


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
def test_every_layout_gives_the_same_counts(layout):
    reading = read(sample(layout))
    assert counts(reading) == EXPECTED
    assert set(reading.rows["source"]) == {"eurostat"}
    assert [(finding.severity, finding.message[:25]) for finding in reading.findings] == [
        ("notice", "Skipped sums of countries")
    ]


@pytest.mark.parametrize("layout", [layouts.sdmx, layouts.jsonstat, layouts.workbook_old, layouts.workbook_new])
def test_the_code_inside_a_file_beats_its_name(layout):
    assert set(read(sample(layout), "demo_magec.dat").rows["measure"]) == {"population"}


@pytest.mark.parametrize(
    "save",
    [
        gzip.compress,
        lambda content: content.decode().encode("utf-16"),
        lambda content: b"My download\n\n" + content + b"\nSource: Eurostat\n",
    ],
    ids=["gzip", "utf-16", "title and footnote"],
)
@pytest.mark.parametrize("layout", [layouts.bulk, layouts.sdmx_labels, layouts.explorer])
def test_saved_again(layout, save):
    assert counts(read(save(sample(layout)))) == EXPECTED


@pytest.mark.parametrize("delimiter", [b";", b","])
def test_bulk_with_other_delimiters(delimiter):
    assert counts(read(sample(layouts.bulk).replace(b"\t", delimiter))) == EXPECTED


def test_the_explorers_zip_with_its_list_of_labels():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("demo_pjan_1_Data.csv", sample(layouts.explorer))
        archive.writestr("demo_pjan_Label.csv", '"DATASET: Population [demo_pjan]"\n\n"TIME"\n"2020"\n')
    reading = read(content.getvalue(), "download.zip")
    assert counts(reading) == EXPECTED
    assert {finding.severity for finding in reading.findings} == {"notice"}


@pytest.mark.parametrize(("layout", "cut"), [(layouts.bulk, 14), (layouts.sdmx, 16)])
def test_a_download_cut_short_is_refused(layout, cut):
    with pytest.raises(InputError, match=r"line \d+ .*cut short"):
        read(sample(layout)[:-cut])


def test_another_publishers_sdmx_is_not_called_eurostats():
    with pytest.raises(InputError) as refusal:
        read(sample(layouts.sdmx).replace(b"ESTAT:", b"OTHER:"), "other.csv")
    assert "Eurostat" not in str(refusal.value)


def test_a_submission_may_have_columns_called_geo_and_time():
    assert read(b"country,year,measure,value,GEO,TIME\nFI,2020,births,5,north,noon\n").layout == "submission"


def test_a_column_of_notes_is_passed_over_but_another_dimension_is_not():
    head, *lines = sample(layouts.explorer).splitlines()
    notes = [head + b",Remarks", lines[0] + b",checked", *(line + b"," for line in lines[1:])]
    assert counts(read(b"\n".join(notes))) == EXPECTED
    with pytest.raises(InputError, match="citizen"):
        read(b"\n".join([head + b",CITIZEN", *(line + b",Foreign" for line in lines)]))


def test_two_datasets_pasted_together_are_refused():
    with pytest.raises(InputError, match="demo_magec, demo_pjan"):
        read(sample(layouts.sdmx).replace(b"DEMO_PJAN", b"DEMO_MAGEC", 1))


@settings(max_examples=25)
@given(
    layout=st.sampled_from(TEXT_LAYOUTS),
    edits=st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.sampled_from([b"", b",", b"\t", b"\n", b'"', b":", b"\\", b"9" * 30, b"-", b"Y_OPEN", b"\xb2", b" p"]),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_a_damaged_file_gives_counts_or_a_message(layout, edits):
    content = sample(layout)
    for where, length, insert in edits:
        place = int(where * len(content))
        content = content[:place] + insert + content[place + length :]
    assert outcome(content)


def outcome(content):
    try:
        return len(split_into_tables(read(content)).heads)
    except InputError as error:
        return str(error).startswith("demo_pjan.dat: ")


@given(
    layout=st.sampled_from([layouts.workbook_old, layouts.workbook_new]),
    edits=st.lists(
        st.tuples(st.integers(0, 22), st.integers(0, 5), st.sampled_from(["", "TIME", "GEO/TIME", "x", "7", "SEX"])),
        min_size=1,
        max_size=4,
    ),
)
@settings(max_examples=12)
def test_a_damaged_sheet_gives_counts_or_a_message(layout, edits):
    cells = sheet(layout).copy()
    for row, column, text in edits:
        cells.iloc[row % len(cells), column] = text
    assert outcome(cells.to_csv(header=False, index=False).encode())


@cache
def sheet(layout):
    return Document("", sample(layout), ReadOptions()).grids[-1].cells


# Each figure was read from the file itself.
REAL = {
    "eurostat/demo_fmonth_sdmxcsv_2025.csv": ({"country": "AL", "year": "2015", "month": "1"}, 2742),
    "eurostat/demo_fordagec_sdmxcsv_labels_2025.csv": ({"country": "AL", "year": "2016", "age": "total"}, 31_733),
    "eurostat/demo_pjan_females_2012_2021.xlsx": ({"country": "DE", "year": "2012", "age": "1", "sex": "F"}, 331_427),
    "demo_gind_bulk_old_2016.tsv": ({"country": "DEUTW", "year": "1990", "measure": "births", "sex": "T"}, 727_199),
    "demo_ndivdur_1_Data_2017.csv": ({"country": "BE", "year": "2006", "duration": "<5", "age_type": "reached"}, 4097),
    "demo_nind_marriages_1_Data_2017.csv": ({"country": "BG", "year": "2005", "measure": "marriages"}, 33_501),
    "demo_pjan_BE_databrowser.xlsx": ({"year": "2015", "age": "44", "sex": "F"}, 78_204),
    "demo_pjan_NL_1_Data.csv": ({"year": "2003", "age": "<1", "sex": "M"}, 103_818),
    "demo_pjan_sdmxcsv_2025.csv": ({"country": "GE", "year": "2015", "age": "85+"}, 63_100),
    "demo_pjangroup_sdmxcsv_labels_2025.csv": ({"country": "LT", "year": "2024", "age": "85+"}, 76_225),
    "transcribed_demo_mager_EL_2023_2024_jsonstat.json": ({"year": "2023", "sex": "F", "age": "100+"}, 1068),
    "transcribed_demo_pjan_EL_2023_2025.csv": ({"year": "2024", "sex": "T", "age": "total"}, 10_375_764),
}
# The tables that really lack ages in these files.
PARTIAL = {"fordagec": 4, "ndivdur": 305, "pjan_BE": 10, "pjan_sdmxcsv": 1, "pjangroup": 3}


@needs_real_data
@pytest.mark.parametrize("name", REAL)
def test_real_files(name):
    path = DATA / name if "/" in name else DATA / "formats" / "eurostat" / name
    reading = read(path.read_bytes(), name)
    key, value = REAL[name]
    assert reading.rows.loc[(reading.rows[list(key)] == list(key.values())).all(axis=1), "value"].tolist() == [value]
    tables = split_into_tables(reading)
    assert tables.rows["fault"].isna().all()
    assert tables.heads["partial"].sum() == sum(count for part, count in PARTIAL.items() if part in name)
    aged = tables.cells[tables.cells["start"] >= 0].sort_values(["table_id", "start"])
    assert not (aged["start"] < aged.groupby("table_id")["end"].shift()).any()


@needs_real_data
def test_weekly_deaths_are_refused_with_the_reason():
    with pytest.raises(InputError, match="weekly"):
        submitted(DATA / "formats/eurostat/demo_r_mwk_ts_jsonstat_2026.json")


@needs_real_data
@pytest.mark.parametrize("name", ["demo_frate_bulk_new.tsv", "demo_mlexpec_bulk_new.tsv.gz"])
def test_published_results_are_no_counts_under_any_name(name):
    with pytest.raises(NoCountsError):
        read((DATA / "published/eurostat" / name).read_bytes(), "demo_pjan.tsv")
