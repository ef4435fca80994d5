"""What a file declares, what its office documents, and what is assumed. Made-up figures."""

import json

import pytest

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.offices.publishers.recognise import publishers
from tests.pipeline.readers.files import JSONSTAT, counts, messages, read
from tests.shared import ROOT

PCAXIS = (
    'MATRIX="x";TITLE="Live births";STUB="year";HEADING="sex";VALUES("year")="2023","2024";'
    'VALUES("sex")="Girls","Boys";CODES("sex")="2","1";{}DATA=1 2 3 4;'
)


@pytest.mark.parametrize(
    "statement",
    [
        'CELLNOTEX("2024","*")="Preliminary data";',
        'DATANOTECELL("2024","*")="p";',
        'ATTRIBUTES("2024","1")="P";ATTRIBUTES("2024","2")="P";',
    ],
)
def test_a_cell_s_note_makes_it_provisional(statement):
    assert read(PCAXIS.format(statement), country="XA").rows["status"].tolist() == ["", "", *["provisional"] * 2]


@pytest.mark.parametrize(
    ("note", "years"), [("January to June only", 1), ("January to December", 2), ("Revised in March 2025", 2)]
)
def test_a_part_of_the_year_is_not_the_year(note, years):
    reading = read(PCAXIS.format(f'CELLNOTE("2024","*")="{note}";'), country="XA")
    assert reading.rows["year"].nunique() == years
    assert ("a part of the year" in messages(reading, "warning")) == (years == 1)


def test_weeks_are_not_months():
    text = 'MATRIX="x";TITLE="Deaths";STUB="t";VALUES("t")="202301","202302";'
    text += 'TIMEVAL("t")=TLIST(W1,"202301"-"202302");DATA=1 2;'
    with pytest.raises(InputError, match="by week"):
        read(text, country="XA")
    assert counts(read(text.replace("W1", "M1"), country="XA")) == {"XA 2023 deaths T 1": 1, "XA 2023 deaths T 2": 2}


def test_the_english_of_a_pcaxis_file_is_read_and_a_profile_names_the_main_language():
    text = (
        'MATRIX="x";TITLE="Quxa";TITLE[en]="Events 2020";STUB="zo";STUB[en]="measure";VALUES("zo")="Vex","Jiv";'
        'VALUES[en]("measure")="Live births","Deaths";DATA=1 2;'
    )
    assert counts(read(text, country="XA")) == {"XA 2020 births T": 1, "XA 2020 deaths T": 2}
    assert counts(read(text, 'dimensions.zo.drop = "Vex"', country="XA")) == {"XA 2020 deaths T": 2}


def with_unit(unit):
    metric = {"category": {"index": ["d"], "label": {"d": "Deaths"}, "unit": {"d": unit}}}
    sizes = {"id": ["m", *JSONSTAT["id"]], "size": [1, *JSONSTAT["size"]]}
    return json.dumps(JSONSTAT | sizes | {"dimension": JSONSTAT["dimension"] | {"m": metric}})


def test_the_units_of_jsonstat():
    assert read(with_unit({"multiplier": 3}), country="XA").rows["value"].tolist() == [1000, 2000, 3000, 4000]
    assert read(with_unit({"multiplier": 3}), "scale = 1000", country="XA").rows["value"].max() == 4000
    with pytest.raises(NoCountsError, match="rates"):
        read(with_unit({"symbol": "%"}), country="XA")


BIRTHS = "Live births\nAge of mother,2020\n<30,9\n30+,8\n"


def test_the_kind_of_age_is_documented_or_else_assumed():
    named = read(BIRTHS + "Source: Statistics Sweden", country="SE")
    assert (set(named.rows["age_type"]), messages(named, "warning")) == ({"reached"}, "")
    for text, country in ((BIRTHS, "SE"), (BIRTHS + "Source: Statistics Sweden", "FI")):
        assumed = read(text, country=country)
        assert set(assumed.rows["age_type"]) == {"completed"}
        assert "--set age_type=reached" in messages(assumed, "warning")
    assert messages(read(BIRTHS, country="SE", age_type="completed"), "warning") == ""
    assert messages(read(BIRTHS.replace("Age", "Completed age"), country="SE"), "warning") == ""


def test_the_date_is_documented_or_else_assumed():
    text = "Population\nSex,2020\nMen,9\n"
    assert counts(read(text + "Source: Statistics Finland", country="FI")) == {"FI 2020 population M 12 31": 9}
    assert "Statistics Finland counts on 31 December" in messages(read(text, country="FI"), "warning")
    stated = text.replace("Population", "Population on 1 July") + "Source: Statistics Finland"
    assert counts(read(stated, country="FI")) == {"FI 2020 population M 7 1": 9}


def test_the_manual_names_every_office():
    manual = (ROOT / "docs/formats.md").read_text()
    assert [office.name for office in publishers() if office.name not in manual] == []


@pytest.mark.parametrize(
    ("encoding", "title", "men", "women"),
    [
        ("cp1251", "Умершие", "мужчины", "женщины"),
        ("koi8-r", "Умершие", "мужчины", "женщины"),
        ("cp1253", "Θάνατοι", "Άρρενες", "Θήλεις"),
        ("cp932", "死亡数", "男性", "女性"),
        ("cp949", "사망자수", "남자", "여자"),
        ("cp1250", "Zemřelí", "muži", "ženy"),
        ("cp1254", "Ölümler", "Erkek", "Kad\u0131n"),
    ],
)
def test_a_code_page_is_found_by_its_words(encoding, title, men, women):
    content = f"{title}\n;2020\n{men};9\n{women};8".encode(encoding)
    assert counts(read(content, country="XA")) == {"XA 2020 deaths M": 9, "XA 2020 deaths F": 8}


def test_an_unknown_script_is_not_garbled():
    with pytest.raises(InputError, match="--set encoding"):
        read("Deaths\n;2020\nЩъыф;9".encode("cp1251"), country="XA")


def test_the_columns_of_the_python_package_eurostat():
    text = ",freq,indic_de,geo\\TIME_PERIOD,2022_value,2022_flag,2023_value,2023_flag\n0,A,LBIRTH,FI,5.0,,4.0,p\n"
    assert counts(read(text, name="demo_gind.csv")) == {"FI 2022 births T": 5, "FI 2023 births T provisional": 4}
