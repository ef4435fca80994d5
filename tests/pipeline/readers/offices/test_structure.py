"""What the pattern of the labels and the sums of the counts show, with few known words or none. Made-up figures."""

import pytest

from lexisdb.errors import InputError
from tests.pipeline.readers.files import counts, messages, read, workbook


def found(text, **supplied):
    return {label.removeprefix("XA "): n for label, n in counts(read(text, country="XA", **supplied)).items()}


def warnings(text, **supplied):
    return {one.check_name for one in read(text, country="XA", **supplied).findings if one.severity == "warning"}


def column(heading, cells, title="Deaths"):
    return f"{title}\n{heading};2020\n" + "\n".join(f"{label};{count}" for label, count in cells.items())


@pytest.mark.parametrize(
    ("heading", "labels", "ages"),
    [
        ("qux", ["0 zo", "1-39 zo", "40-79 zo", "80 zo vex qi"], ["0", "1-39", "40-79", "80+"]),
        ("qux", ["jiv 1 zo", "1 ka 39 zo", "40 ka 79 zo", "vex 79 zo"], ["<1", "1-39", "40-79", "80+"]),
        ("age", ["In 1st year", "1-39 years", "40-79 years", "80 years and over"], ["0", "1-39", "40-79", "80+"]),
        ("age", ["Under 1", "From 1 to 39 years", "From 40 to 79", "From 80"], ["<1", "1-39", "40-79", "80+"]),
        ("AGE: Age", ["A1: 0", "A2: 1-39", "A3: 40-79", "A4: 80+"], ["0", "1-39", "40-79", "80+"]),
        ("年齢", ["0歳", "1~39歳", "40~79歳", "80歳以上"], ["0", "1-39", "40-79", "80+"]),
        ("Ηλικία", ["Κάτω του 1", "1-39", "40-79", "80 και άνω"], ["<1", "1-39", "40-79", "80+"]),
    ],
)
def test_ages_by_their_numbers(heading, labels, ages):
    values = (50, 200, 4000, 6000)
    expected = {f"2020 deaths T {age}": n for age, n in zip(ages, values, strict=True)}
    assert found(column(heading, dict(zip(labels, values, strict=True)))) == expected


def test_parts_of_the_first_year():
    text = column("Alter", {"0-6 Tage": 20, "7-27 Tage": 10, "1-11 Monate": 5, "1 Jahr und mehr": 900})
    assert found(text) == {"2020 deaths T 0": 35, "2020 deaths T 1+": 900}


@pytest.mark.parametrize(
    "cells",
    [
        {"15-24": 60, "25-34": 520, "35-44": 340, "45-54": 70, "55+": 10},  # the fathers' ages
        {"<28": 5, "28-31": 10, "32-36": 60, "37-41": 900, "42+": 25},  # weeks of pregnancy
        {str(code): 100 * code for code in range(1, 13)},  # twelve regions
    ],
)
def test_other_numbers_are_not_ages_or_months(cells):
    with pytest.raises(InputError, match="'qux'"):
        found(column("qux", cells, "Births"))


def test_months_by_their_numbers():
    assert found(column("qux", {month: 900 + month for month in range(1, 13)}, "Births"))["2020 births T 12"] == 912


def test_a_month_s_name_depends_on_the_language():
    czech = column("měsíc", {"září": 1, "říjen": 2, "listopad": 3}, "Zemřelí")
    croatian = column("mjesec", {"rujan": 1, "listopad": 2, "studeni": 3}, "Umrli")
    assert found(czech) == found(croatian) == {f"2020 deaths T {8 + n}": n for n in (1, 2, 3)}


def test_a_short_month_is_no_country():
    text = 'Year,Month,Deaths\n2015,"Feb., 2015",10\n2015,"Mar., 2015",11'
    assert found(text) == {"2015 deaths T 2": 10, "2015 deaths T 3": 11}


def test_a_total_and_the_unknown_ages_by_their_sum():
    text = column("age", {"0-64": 1200, "65+": 8100, "zuq": 7, "vex": 9307})
    assert found(text) == {
        f"2020 deaths T {age}": n for age, n in [("0-64", 1200), ("65+", 8100), ("unknown", 7), ("total", 9307)]
    }


def test_a_total_among_two_levels_of_regions():
    cells = {"Vex": 9000, "Qa": 5000, "Qa-i": 3200, "Qa-o": 1800, "Zu": 4000, "Zu-i": 2500, "Zu-o": 1500}
    text = "Deaths\nRegion;2020;2021\n" + "\n".join(f"{name};{n};{2 * n}" for name, n in cells.items())
    assert found(text) == {"2020 deaths T": 9000, "2021 deaths T": 18000}
    assert warnings(text) == {"label_assumed"}


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Deaths", {"Qa": 5, "Zu": 3, "Vex": 2}),  # by chance
        ("Births", {"Qa": 10_040, "Zu": 10_000, "Vex": 40}),  # with stillbirths, perhaps
        ("Deaths", {"Foreign qa": 9000, "Foreign zu": 5000, "Foreign vex": 4000}),
        ("Deaths", {"Total qa": 9000, "Total zu": 5000}),
    ],
)
def test_a_sum_that_may_not_be_everybody_is_refused(title, cells):
    with pytest.raises(InputError, match="none is clearly the total"):
        found(column("qux", cells, title))


def test_sexes_by_their_counts():
    text = "Population 2020\nsex,0-14,15-84,85+\n1,10500,50000,1000\n2,10000,50000,2000"
    assert found(text)["2020 population F 85+"] == 2000
    assert found(text.replace("\n1,", "\n3,").replace("\n2,", "\n1,"))["2020 population F 85+"] == 2000


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Deaths\narea;2020\nTotal for the country;10", {"2020 deaths T": 10}),
        ("table_name;year;deaths\nRegister of vital events;2020;10", {"2020 deaths T": 10}),
        (
            "year;variable;category;deaths\n2020;Age;0-9 years;1\n2020;Age;10+ years;2",
            {"2020 deaths T 0-9": 1, "2020 deaths T 10+": 2},
        ),
        ("Births\ntype,2020\nLive births,10\nSingle births,8\nTwin births,2", {"2020 births T": 10}),
        ("Average annual population\nsex,2020\nmen,8000.5", {"2020 population M mean": 8000.5}),
        ("Births\nQuxo - Sex;2020\nZuvaq - Boys;6\nVexij - Girls;5", {"2020 births M": 6, "2020 births F": 5}),
        ("Tipo;Periodo;Divorcios\nTotal;2020;76.105", {"2020 divorces T": 76105}),
        ("Births 2020\nmonth;Total;North region;South region\nJanuary;100;60;40", {"2020 births T 1": 100}),
        ("Zemřelí\n;Zemřelí;z toho do 1 roku;Živě narození\n2020;12;2;9", {"2020 deaths T": 12, "2020 births T": 9}),
        ("Zemřelí\nrok;počet\n2020 [1];9\n[1] Předběžné údaje", {"2020 deaths T provisional": 9}),
        ("Gestorbene\n;2020\nm\ufffdnnlich;9\nweiblich;8", {"2020 deaths M": 9, "2020 deaths F": 8}),
        ('"Deaths"\n\n"2020"\n" ";"January";35\n" ";"February";50', {"2020 deaths T 1": 35, "2020 deaths T 2": 50}),
        (
            "Deaths 2020\n,,Men,\nYear,0-9,10-64,65+\n2020,1,2,3",
            {"2020 deaths M 0-9": 1, "2020 deaths M 10-64": 2, "2020 deaths M 65+": 3},
        ),
        ("Births\nAGE,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n_T,2020,5,3", {"2020 births T": 5000}),
        (
            "Population 2020\nage;Men\n0-97;900\n98;22\n99;42",
            {"2020 population M 0-97": 900, "2020 population M 98": 22, "2020 population M 99+": 42},
        ),
    ],
)
def test_other_structures(text, expected):
    assert found(text) == expected


def test_a_single_age_after_groups_is_open():
    assert "2020 deaths T 95+" in found(column("age", {"00_84": 900, "85_89": 200, "90_94": 140, "95_": 45}))


def test_a_row_that_numbers_the_columns():
    text = "Deaths 2020\nName,Age,Men,Women,Total\nCode,,,,\n,1,2,3,4\nC1,0,5,6,11\nC1,1+,7,8,15"
    assert found(text)["2020 deaths F 1+"] == 8


def test_rates_among_the_counts():
    text = "Series,2020,2021\n15-19 years,1.3,2.3\n20-24 years,8.7,9.1\n"
    text += "Total live births,900,950\nResident live births,800,850"
    assert found(text) == {"2020 births T": 900, "2021 births T": 950}


def test_a_region_with_the_name_of_its_country():
    text = "Deaths\nRegion,2020\nEstados Unidos Mexicanos,900\nMéxico,100\nSonora,50"
    assert counts(read(text)) == {"MX 2020 deaths T": 900}


def test_the_day_of_a_download_is_not_that_of_the_population():
    assert found("Population\nQuxo: 19/12/2020\n\nSex,2020\nMen,9") == {"2020 population M": 9}


@pytest.mark.parametrize(("supplied", "date"), [({}, "4"), ({"day": 1}, "4"), ({"day": 31}, "6 30")])
def test_the_day_of_a_quarter(supplied, date):
    text = "Population\nSex,2020Q2\nMen,9"
    assert [label.removesuffix(" 1") for label in found(text, **supplied)] == [f"2020 population M {date}"]
    assert warnings(text, **supplied) == (set() if supplied else {"date_assumed"})


def test_a_word_after_by_that_is_no_dimension_is_doubted():
    table = " por sexo\nSexo;2020\nHombres;9"
    assert warnings("Defunciones por quxosis" + table) == {"title_disagrees"}
    assert warnings("Defunciones por año y" + table) == set()


@pytest.mark.parametrize("text", ["Deaths by cause\n;2020\nQuxosis;9", "Nazwa;Rok;Zgony\nPowiat Quxo;2020;9"])
def test_a_single_label_that_selects_is_refused(text):
    with pytest.raises(InputError, match="none is clearly the total"):
        found(text)


def test_a_measure_with_unknown_words_is_not_that_measure():
    text = "Year,Population,Births quxo vexa\n2020,9000,40"
    assert found(text) == {"2020 population T": 9000}
    assert "labels_left_out" in warnings(text)


def test_a_footnote_s_number_after_a_year():
    assert found("Year,Births\n2019,8\n2020 1,9") == {"2019 births T": 8, "2020 births T": 9}


def test_a_word_for_the_infants_by_its_place_and_the_total():
    assert found(column("age", {"Quxo": 60, "1-64": 1200, "65+": 8100, "Total": 9360}))["2020 deaths T 0"] == 60


def test_a_short_word_is_no_code():
    assert found("Døde\nCivilstand;2020\nI alt;9") == {"2020 deaths T": 9}


def test_years_within_codes():
    text = "C-YR-0;C-QUX-0;F-N\nYR_REF-2019;QUX-1;1000\nYR_REF-2020;QUX-1;1100"
    assert found(text, measure="births") == {"2019 births T": 1000, "2020 births T": 1100}
    assert warnings(text, measure="births") == {"label_assumed"}


def test_counts_left_of_their_labels():
    by_age = {"2020 deaths T 0-64": 90, "2021 deaths T 0-64": 95, "2020 deaths T 65+": 900, "2021 deaths T 65+": 950}
    assert found("Deaths\n2020,2021,Age\n90,95,0-64\n900,950,65+") == by_age
    assert found("Deaths,Year\n900,2020\n950,2021") == {"2020 deaths T": 900, "2021 deaths T": 950}


def test_totals_in_the_first_column_are_not_years():
    by_sex = found("Deaths\nTotal,Men,Women,Year\n1700,900,800,2020\n1800,950,850,2021")
    assert [by_sex[f"2021 deaths {sex}"] for sex in "TMF"] == [1800, 950, 850]


@pytest.mark.parametrize("heading", ["Qux", "Year of registration"])
def test_two_columns_of_different_years_are_refused(heading):
    with pytest.raises(InputError, match="two labels for its year: 2021, and 2020"):
        found(f"{heading},Year,Deaths\n2021,2020,900\n2022,2021,950")
    assert found(f"{heading},Year,Deaths\n2020,2020,900\n2021,2021,950") == {"2020 deaths T": 900, "2021 deaths T": 950}


def test_blocks_with_their_sex_in_the_corner():
    text = "Deaths 2020\nPersons,0-64,65+\nTotal,9,35\nNorth,4,15\n,,Men (cont.)\nMales,0-64,65+\nTotal,5,17\nNorth,2,7"
    assert found(text) == {
        "2020 deaths T 0-64": 9,
        "2020 deaths T 65+": 35,
        "2020 deaths M 0-64": 5,
        "2020 deaths M 65+": 17,
    }


@pytest.mark.parametrize(
    ("text", "loss"),
    [
        ("Deaths\nSex,2020\nTotal,1900\nQuxa,900\nVexo,1000", "a sex"),
        ("Deaths\nSex,2020\nMen,900\nVexo,1000", "a sex"),
        ("Region,Year,Deaths\nTotal,2019,9\nTotal,2020,9\nTotla,2021,9", "a misspelling of 'Total'"),
        ("Year,Deaths,Quxa\n2020,900,1000", "a measure"),
        ("Births\nqux,2020\nTotal,30\n0-1 zo,10\n2-3 zo,10\n4-5 zo,10", "ages"),
    ],
)
def test_a_loss_is_a_warning(text, loss):
    assert f"may be {loss}" in messages(read(text, country="XA"), "warning")


def test_a_sheet_that_is_not_read_is_a_warning():
    content = workbook(A=[["Births"], ["Sex", 2020], ["Boys", 5]], B=[["Births"], ["Region", 2021], ["North", 1]])
    assert found(content) == {"2020 births M": 5}
    assert warnings(content) == {"table_unread"}


@pytest.mark.parametrize(("ages", "partial"), [("15-44", True), ("18-49", True), ("15-49", False), ("<50", False)])
def test_births_of_some_ages_are_not_all_births(ages, partial):
    assert ("selection" in warnings(column("age", {ages: 9000}, "Births"))) == partial


@pytest.mark.parametrize("note", ["States: Qux County", "Mother's Race: Asian", "ICD-10 Codes: C00-C97"])
def test_a_query_s_selection_is_refused(note):
    with pytest.raises(InputError, match="may not count everybody"):
        found(f'Year,Deaths\n2020,9\n"Query Parameters:"\n"{note}"')
