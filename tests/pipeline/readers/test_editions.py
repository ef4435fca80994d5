"""What a publisher says about its table: the date of update, and flags."""

import json

import pytest

from lexisdb.pipeline.readers.formats.update_dates import update_date
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.pipeline.readers.eurostat import layouts
from tests.pipeline.readers.files import JSONSTAT, PCAXIS, read, zipped

DATED = ("sdmx", "sdmx_labels", "sdmx_both", "jsonstat", "workbook_old", "workbook_new")


def heads(content, **options):
    return split_into_tables(read(content, **options)).heads


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("03/02/25 23:00:00", "2025-02-03"),
        ("3.2.2025", "2025-02-03"),
        ("20250203 08:00", "2025-02-03"),
        ("2025-02-03T23:00:00+0100", "2025-02-03"),
        (": 03 Feb 2025;  Methods Protocol: v6 (2017)", "2025-02-03"),
        ("03-Feb-2025", "2025-02-03"),
        ("02/23/2025", ""),
        ("soon", ""),
    ],
)
def test_dates_of_update(text, date):
    assert update_date(text) == date


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
def test_eurostats_date_and_flags_reach_the_table(layout):
    flags = {2019: "", 2020: "b", 2021: "du", 2022: "ep", 2023: "c"}
    cells = [
        (age, "F", "EL", year, 500, flag if age == "Y1" else "")
        for year, flag in flags.items()
        for age in ("Y_LT1", "Y1", "Y_OPEN")
    ]
    found = heads(layout("demo_pjan", ("age", "sex"), cells), name="demo_pjan").set_index("year")
    assert found["flags"].to_dict() == flags
    assert set(found["updated"]) == {"2025-02-03" if layout.__name__ in DATED else ""}


def test_each_member_of_an_archive_keeps_its_own_date():
    members = {
        "a.px": PCAXIS.replace("STUB=", 'LAST-UPDATED("deaths")="20220301 08:00";\nSTUB='),
        "b.json": json.dumps(JSONSTAT | {"updated": "2023-04-05T05:00:00Z"}),
        "c.csv": "country,year,measure,value\nFI,2020,births,9\n",
        "d.txt": "Finland, Births (1-year)\tLast modified: 07 Jun 2024\n\nYear Female Male Total\n2020 4 5 9\n",
    }
    found = heads(zipped(members), country="FI")
    assert set(zip(found["source"], found["breakdown"], found["measure"], found["updated"], strict=True)) == {
        ("office", "age_group", "deaths", "2022-03-01"),
        ("office", "total", "deaths", "2023-04-05"),
        ("office", "total", "births", ""),
        ("hmd", "total", "births", "2024-06-07"),
    }


@pytest.mark.parametrize(
    ("flag", "letters"), [("pb", "bp"), ("e@C", "ce"), ("audited", ""), ("see", ""), ("u <5", "u")]
)
def test_the_words_of_a_footnote_are_not_flags(flag, letters):
    assert heads(f"country,year,measure,value,flags\nFI,2020,births,9,{flag}\n")["flags"].tolist() == [letters]
