import tomllib

import pytest

from lexisdb.pipeline.readers.inspection import inspect_file
from lexisdb.pipeline.readers.reading import ReadOptions
from tests.pipeline.readers.files import counts, read, workbook


def shown(content, **supplied):
    return inspect_file("file", content.encode() if isinstance(content, str) else content, ReadOptions(supplied))


def test_the_output_is_a_profile_that_works():
    sheets = {
        "National": [["Births"], ["Sex", 2020], ["Boys", 5], [], ["Source: Statistics Iceland"]],
        "Regional": [["Births"], ["Region", 2020], ["North", 1]],
    }
    profile = shown(workbook(**sheets))
    assert tomllib.loads(profile) == {"sheets": ["National"], "set": {"country": "IS"}}
    assert "'Boys' = M" in profile
    assert "IS births, total, 2020-2020" in profile
    assert counts(read(workbook(**sheets), profile)) == {"IS 2020 births M": 5}


def test_a_choice_is_left_to_the_user():
    text = "Births\nRegion,2020\nNorth,1\nSouth,2"
    profile = shown(text, country="XA")
    assert "not read: the labels of 'Region'" in profile
    assert counts(read(text, profile.replace('# is = "sum"', 'is = "sum"'))) == {"XA 2020 births T": 3}


def test_a_file_s_text_stays_in_its_comment():
    profile = shown(
        workbook(A=[["Births\nscale = 5"], ['Kind"\nscale = 6', 2020], ['x"\nscale = 7', 1], ["y", 1]]), country="XA"
    )
    assert set(tomllib.loads(profile)) == {"set", "dimensions"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("country,year,measure,value\nFI,2020,births,1\n", "needs no profile"),
        ("country,year,measure,value\nAtlantis,2020,births,1\n", "line 2: country 'Atlantis'"),
        ("Some notes.", "holds no table of counts"),
    ],
)
def test_other_files(text, expected):
    assert expected in shown(text)


def test_a_scale_is_never_drafted():
    assert "scale" not in tomllib.loads(shown("Births (thousands)\nSex,2020\nBoys,55", country="XA"))
    assert "scale" not in shown("Year,Births\n2020,3600000\nCalculate Rates Per: 1,000", country="XA")
    assert "scale" not in shown("Births (thousands)\nSex,2020\nBoys,1800000", country="XA")


def test_every_number_is_accounted_for():
    said = shown("Year,Births,Birth rate,Twins\n2020,900,9.1,12\n2021,950,9.5,14", country="XA")
    assert "6 numbers: 2 read, 4 left out" in said
    assert "left out (rates or other results): 'Birth rate'" in said
    assert "left out (parts of what is read): 'Twins'" in said


@pytest.mark.parametrize(
    ("text", "expected"), [("qa;zu;vo\nxe;ji;5\nxe;qo;6", "not understood: 'ji', 'qo'"), ("1;2;3", "line 1: 1 | 2 | 3")]
)
def test_a_file_that_is_not_read_is_shown_with_a_draft(text, expected):
    assert expected in shown(text)
    assert "set" in tomllib.loads(shown(text))
