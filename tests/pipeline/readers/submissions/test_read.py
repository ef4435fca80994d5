import datetime
import gzip

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.readers.submissions.clean_csv import read_clean_csv
from lexisdb.pipeline.submitted.rows import standardise_labels
from tests.pipeline.readers.files import counts, messages, opendocument, read, workbook, zipped

HEADER = "country,year,measure,sex,age,value\n"
CLEAN = HEADER + "Curaçao,2020,deaths,F,1-4,1234.5\nNA,2020,deaths,M,85+,50233\nEL,2021,births,,,\nUK,2021,births,,,7\n"
EXPECTED = {
    "CW 2020 deaths F 1-4": 1234.5,
    "NA 2020 deaths M 85+": 50233,
    "GR 2021 births T": None,
    "GB 2021 births T": 7,
}
ROWS = [line.split(",") for line in CLEAN.splitlines()]
PROSE = "These are the counts that we sent you in May, 2020, 2021, and again in June.\n" * 5
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "points between thousands": SEMICOLONS.replace("1234", "1.234").replace("50233", "50.233"),
    "spaces between thousands": SEMICOLONS.replace("1234", "1\u00a0234").replace("50233", "50 233"),
    "commas between thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("50233", '"50,233"'),
    "all quoted": "\n".join(",".join(f'"{cell}"' for cell in row) for row in ROWS),
    "padded": CLEAN.replace(",", " , "),
    "title, empty rows and footnote": "Counts, 2021\n\n" + CLEAN.replace("NA,", ",,,,,\n\nNA,") + "\nSource: made up\n",
    "capitals": CLEAN.upper(),
    "columns reversed, one more": "\n".join(",".join([*row[::-1], "note"]) for row in ROWS),
    "files joined": CLEAN.replace("NA,", HEADER + "NA,"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"in/counts.csv": CLEAN, "__MACOSX/in/._counts.csv": b"\0\5"}),
    "workbook": workbook(
        Notes=[["Fill in the value"]],
        A=[["Title"], [], ROWS[0], ["Curaçao", 2020, "deaths", "F", "1-4", 1234.5]],
        B=[ROWS[0], *ROWS[2:]],
    ),
    "OpenDocument": opendocument(ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_ordinary_form_gives_the_same_counts(form):
    assert counts(read(FORMS[form])) == EXPECTED


def values(*texts, **supplied):
    lines = "".join(f"FI;{2000 + number};births;{text}\n" for number, text in enumerate(texts))
    return read("country;year;measure;value\n" + lines, **supplied).rows["value"].tolist()


def test_a_point_before_three_digits_is_settled_or_refused():
    assert values("50.233", "1.050.233") == [50233, 1050233]
    assert values("50.233", "12,5") == [50233, 12.5]
    assert values("50.233", "12.5") == [50.233, 12.5]
    assert values("50.230", "987") == [50230, 987]
    assert values("50.233", decimal="comma") == [50233]
    with pytest.raises(InputError, match=r"'50\.233' \(line or row 2\) is ambiguous"):
        values("50.233", "51.144")
    with pytest.raises(InputError, match="ambiguous"):
        read("country,year,measure,value\nFI,2020,births,50.233\n")


def test_a_sheet_s_own_numbers_are_never_ambiguous():
    assert read(workbook(A=[ROWS[0], ["FI", 2020, "births", "", "", 50.233]])).rows["value"].tolist() == [50.233]


def test_an_age_group_made_a_date_is_named():
    rows = read(workbook(A=[ROWS[0], ["FI", 2020, "deaths", "F", datetime.date(2024, 1, 4), 5]])).rows
    assert "a spreadsheet probably made it" in standardise_labels(rows)["fault"][0]


def test_text_for_a_number_is_kept_with_its_line():
    rows = read("Title\n\n" + HEADER + "FI,2020,births,,,12a\nFI,2021,births,,,inf\nFI,2022,births,,,:\n").rows
    assert rows[["row", "bad_value"]].to_numpy().tolist() == [[4, "12a"], [5, "inf"], [6, ""]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no row under it"),
        ("country,year,measure,count\nFI,2020,births,1", "no column `value`"),
        ("country,year,measure,value,value\nFI,2020,births,1,2", "`value` twice"),
        ("year,measure,value\n2020,births,1", "--set country="),
        (HEADER + "FI,2020,births,,,34,458\n", "line 2 has more fields"),
        (HEADER + "FI,2020,births,,,5\nFI,2021,births,,7\n", "line 3 has fewer fields"),
        (HEADER + 'FI,2020,births,,"20,5\nFI,2020,births,,21,6\nFI,2020,births,,22,7\n', "quotation mark"),
        (HEADER + "FI,2020,births,,,5\nyear,country,measure,sex,age,value\n2021,FI,births,,,5", "second header"),
        (HEADER + "FI,2020,births,,,5\0\n", "line 2 holds a zero byte"),
    ],
)
def test_refusals_name_file_and_cause(content, cause):
    with pytest.raises(InputError, match=f"^counts.csv: .*{cause}") as refusal:
        read(content, name="counts.csv")
    assert not isinstance(refusal.value, NoCountsError)


def test_set_fills_in_and_never_overrides():
    assert counts(read("age,value\n20,5\n", country="FI", year=2020, measure="births")) == {"FI 2020 births T 20": 5}
    reading = read(HEADER + "FI,2020,births,,,5\n", country="SE")
    assert counts(reading) == {"FI 2020 births T": 5}
    assert "does not override" in messages(reading, "warning")
    with pytest.raises(InputError, match="--set county names no column"):
        read(CLEAN, county="FI")


@pytest.mark.parametrize(("heading", "meant"), [("gender", "sex"), ("age group", "age"), ("cohrt", "cohort")])
def test_a_breakdown_under_another_name_is_pointed_out(heading, meant):
    assert f"If it is the {meant}" in messages(read(f"country,year,measure,{heading},value\nFI,2020,births,x,1\n"))


@given(
    st.lists(
        st.tuples(st.sampled_from(["", "0", "85+"]), st.sampled_from(["", ":", "7", "-3", "0.25", "1234.567"])),
        min_size=1,
    )
)
@settings(max_examples=15)
def test_the_short_cut_agrees_with_the_general_reader(cells):
    text = HEADER + "".join(f"FI,2020,deaths,F,{age},{value}\n" for age, value in cells)
    quick = read_clean_csv(Document("file", text.encode(), ReadOptions()))
    pd.testing.assert_frame_equal(standardise_labels(quick.rows), standardise_labels(read("\ufeff" + text).rows))


def test_a_stray_byte_in_utf8_is_reported():
    with pytest.raises(InputError, match="line 6 is not valid utf-8"):
        read(CLEAN.replace("NA,", "Côte d'Ivoire,").replace("UK", "Türkiye").encode() + b"\xff")


@pytest.mark.parametrize(
    "notes", [b"%PDF-1.7\n\0", "Sent on 3 May.", PROSE, "file,size\na.csv,120\nb.csv,340\nc.csv,56"]
)
def test_notes_hold_no_counts(notes):
    with pytest.raises(NoCountsError):
        read(notes)


@pytest.mark.parametrize(
    "content",
    [
        '"country,year,measure,value"\n"FI,2020,deaths,12"\n',
        "country year measure value\nFI  2020  deaths  12\nFI  2020  deaths  12\n",
        '"","country","year","measure","sex","age","value"\n"1","FI",2020,"deaths",NA,NA,12\n',
        "Rounded to thousands\ncountry,year,measure,sex,age,value\nFI,2020,Death,all,All ages,12\nNotes\n",
        workbook(Sheet=[["country;year;measure;value"], ["FI;2020;deaths;12"], ["FI;2020;deaths;12"]]),
    ],
    ids=["lines in quotes", "spaces", "from R", "in words", "one column"],
)
def test_what_programs_make_of_a_file(content):
    reading = read(content)
    reading.rows = reading.rows.head(1)
    assert counts(reading) == {"FI 2020 deaths T": 12}


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [
        ("value,unit", "FI,2020,deaths,55,thousands", "line 2 mentions thousands"),
        ("value,unit", "FI,2020,deaths,9,per 1000", "line 2 is in 'per 1000'"),
        ("value,region", "FI,2020,deaths,9,Uusimaa", "line 2 refers to Uusimaa"),
        ("value,note", "FI,2020,deaths,34,458", "line 2: 34,458 looks like one number"),
        ("age,value", "FI,2020,deaths,0,1\n,,,1,1\n,,,2+,1", "line 3 and most other rows"),
    ],
)
def test_other_columns_can_show_that_values_are_not_national_counts(columns, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(f"country,year,measure,{columns}\n{rows}\n")


def test_a_supplied_date_never_dates_a_year_s_events():
    reading = read("country,year,measure,value\nFI,2020,deaths,5\n", month=12, day=31)
    assert counts(reading) == {"FI 2020 deaths T": 5}
    assert "is for populations" in messages(reading, "warning")
