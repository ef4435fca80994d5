"""A count that a file withholds is neither zero nor left out, in any format, and its stated bound is kept."""

import json

import numpy as np
import pytest

from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.pipeline.readers.files import messages, read, workbook

AGES = ("0", "1-4", "5-9", "10+")


def submission(values):
    return "country,year,measure,age,value\n" + "".join(
        f"FI,2020,deaths,{age},{value}\n" for age, value in zip(AGES, values, strict=True)
    )


def office(values):
    return "Deaths\nAge,2020\n" + "".join(f"{age},{value}\n" for age, value in zip(AGES, values, strict=True))


def sheet(values):
    return workbook(Deaths=[["Deaths"], ["Age", 2020], *map(list, zip(AGES, values, strict=True))])


def pcaxis(values):
    data = " ".join(f'"{value or ".."}"' if isinstance(value, str) else str(value) for value in values)
    labels = ",".join(f'"{age}"' for age in AGES)
    return f'MATRIX="x";TITLE="Deaths 2020";STUB="age";VALUES("age")={labels};DATA={data};'


def jsonstat(values):
    return json.dumps(
        {
            "label": "Deaths 2020",
            "id": ["age"],
            "size": [4],
            "dimension": {"age": {"category": {"index": AGES}}},
            "value": [None if isinstance(value, str) else value for value in values],
            "status": {str(place): value for place, value in enumerate(values) if isinstance(value, str)},
        }
    )


def eurostat(values):
    codes = ("Y_LT1", "Y1-4", "Y5-9", "Y_GE10")
    return "DATAFLOW,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE\n" + "".join(
        f"ESTAT:DEMO_MAGEC(1.0),A,NR,T,{code},FI,2020,{value}\n" for code, value in zip(codes, values, strict=True)
    )


@pytest.mark.parametrize("write", [submission, office, sheet, pcaxis, jsonstat, eurostat])
@pytest.mark.parametrize(
    ("sign", "bound"), [("", None), (":", None), ("..", None), ("c", None), ("#REF!", None), ("<10", 9), ("<=5", 5)]
)
def test_a_hidden_count_stays_a_cell(write, sign, bound):
    tables = split_into_tables(read(write([30, sign, 20, 900]), country="FI"))
    cells = tables.cells.sort_values("start")
    assert cells["start"].tolist() == [0, 1, 5, 10]
    np.testing.assert_array_equal(cells["value"], [30, np.nan, 20, 900])
    np.testing.assert_array_equal(cells["bound"], [np.nan, bound or np.nan, np.nan, np.nan])
    assert (tables.rows["bad_value"] == "").all()
    assert tables.heads["partial"].tolist() == [True]


@pytest.mark.parametrize("write", [submission, office, sheet])
def test_a_spreadsheet_error_is_named(write):
    said = messages(read(write([30, "#DIV/0!", 20, 900]), country="FI"), "warning")
    assert f"{3 if write is submission else 4} holds the spreadsheet error #DIV/0!" in said


def test_hidden_counts_at_the_highest_ages_are_kept():
    rows = read("Deaths\nAge,2020\n0-104,900\n105,12\n106,<10\n107+,<10", country="FI").rows
    assert rows["age"].tolist() == ["0-104", "105", "106", "107+"]
