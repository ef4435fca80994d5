"""The datasets: what each one's codes mean, and what a selection leaves out. The figures are made up."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.eurostat import vocabulary
from lexisdb.pipeline.readers.eurostat.datasets import DATASETS
from lexisdb.pipeline.readers.read import read_file
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.pipeline.readers.eurostat.layouts import bulk

FERTILE = {f"Y{age}": 10 for age in range(15, 50)}
FIVES = {f"Y{age}-{age + 4}": 50 for age in range(15, 50, 5)}


def read(code, values, name=None, year=2020, **supplied):
    """`values` are by the codes of the dataset's dimensions; the country is Finland unless one follows them."""
    dimensions = DATASETS[code].dimensions
    cells = [(*f"{key},FI".split(",")[: len(dimensions) + 1], year, value, "") for key, value in values.items()]
    return read_file(name or f"estat_{code}.tsv", bulk(code, dimensions, cells), ReadOptions(supplied))


def under(code, values):
    return {f"{age},{code}": value for age, value in values.items()}


def tables(reading):
    found = split_into_tables(reading)
    assert found.rows["fault"].isna().all()
    return {(head.measure, head.sex, head.breakdown): (head.known, head.partial) for head in found.heads.itertuples()}


def by(reading, *columns):
    return reading.rows.fillna({"value": -1}).set_index(list(columns))["value"].to_dict()


@pytest.mark.parametrize(
    ("code", "measure", "breakdown"),
    [
        ("demo_pjan", "population", "age"),
        ("demo_magec", "deaths", "age"),
        ("demo_mager", "deaths", "age_reached"),
        ("demo_fasec", "births", "age"),
        ("demo_nsinagec", "first_marriages", "age"),
    ],
)
def test_datasets_by_age_and_sex_are_told_apart_by_name(code, measure, breakdown):
    values = under("F", {"TOTAL": 600, "Y_LT15": 150, **FERTILE, **FIVES, "Y_GE50": 100, "UNK": 0})
    assert tables(read(code, values)) == {(measure, "F", breakdown): (600, False)}


@pytest.mark.parametrize(("letter", "measure"), [("f", "births"), ("m", "deaths")])
def test_months(letter, measure):
    reading = read(f"demo_{letter}month", {"TOTAL": 79, "UNK": 1} | {f"M{month:02}": month for month in range(1, 13)})
    assert by(reading, "month") == {"total": 79, "unknown": 1} | {str(month): month for month in range(1, 13)}
    assert tables(reading) == {(measure, "T", "month"): (78, False)}


@pytest.mark.parametrize(("code", "age"), [("demo_fordagec", "age"), ("demo_fordager", "age_reached")])
def test_birth_orders(code, age):
    values = {}
    for order, share in {"TOTAL": 10, "1": 4, "2": 3, "3": 2, "GE4": 1, "UNK": 0}.items():
        values |= under(order, {key: share * value for key, value in (FERTILE | FIVES | {"TOTAL": 350}).items()})
    reading = read(code, values)
    assert tables(reading) == {("births", "T", age): (3500, False), ("births", "T", f"{age}+order"): (3500, False)}
    assert by(reading, "age", "birth_order")["30", "4+"] == 10


@pytest.mark.parametrize("with_total", [True, False])
@pytest.mark.parametrize("ages", [FERTILE | {"TOTAL": 350}, {"TOTAL": 350}], ids=["by age", "all ages"])
def test_first_births_alone_never_pass_for_all_births(ages, with_total):
    values = under("1", ages) | (under("TOTAL", {key: 2 * value for key, value in ages.items()}) if with_total else {})
    found = tables(read("demo_fordagec", values))
    assert dict(found.values()) == {350: True} | ({700: False} if with_total else {})


@pytest.mark.parametrize(("code", "age"), [("demo_fagec", "age"), ("demo_fager", "age_reached")])
def test_births_in_and_outside_marriage(code, age):
    values = under("LBIRTH", dict.fromkeys(FERTILE, 13)) | under("MAR", FERTILE)
    reading = read(code, values | under("NMAR", dict.fromkeys(FERTILE, 3)))
    assert tables(reading) == {
        ("births", "T", age): (455, False),
        ("births", "T", f"{age}+marital_status"): (455, False),
    }
    assert by(reading, "age", "marital_status")["20", "unmarried"] == 3


def test_partnerships_count_with_marriages():
    statuses = {"TOTAL": 255, "SIN": 128, "MAR": 64, "REP": 32, "SEP": 16, "WID": 8, "DTHREP": 4, "DIV": 2, "DISREP": 1}
    values = {f"{age},F,{status}": value for age in ("Y_LT1", "Y_OPEN") for status, value in statuses.items()}
    reading = read("demo_pjanmarsta", values)
    cells = by(reading, "age", "marital_status")
    assert [cells["1+", status] for status in ("single", "married", "widowed", "divorced")] == [128, 112, 12, 3]
    assert tables(reading)["population", "F", "age+marital_status"] == (510, False)


def test_durations_are_those_reached():
    values = {"TOTAL": 60, "Y_LT1": 2, "Y_LT5": 10, "Y_GE25": 10, "Y25-29": 6, "Y_GE30": 4}
    reading = read("demo_ndivdur", values | {f"Y{duration}": 2 for duration in range(1, 25)})
    assert tables(reading) == {("divorces", "T", "duration_reached"): (60, False)}


def test_only_the_counts_among_indicators_are_read():
    values = {"JAN": 9, "FJAN": 5, "MLBIRTH": 4, "DEATH": 3, "CNMIGRAT": -2, "AVG": 8, "GBIRTHRT": "9.125", "GROW": 1}
    reading = read("demo_gind", values | {"MARRIAGE": 7, "DIV": 6, "GDIVRT": "1.5"})
    assert by(reading, "measure", "sex") == {
        ("population", "T"): 9,
        ("population", "F"): 5,
        ("births", "M"): 4,
        ("deaths", "T"): 3,
        ("net_migration", "T"): -2,
        ("marriages", "T"): 7,
        ("divorces", "T"): 6,
    }
    assert "AVG; GBIRTHRT; GDIVRT; GROW" in reading.findings[0].message


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("demo_nind", {"GNUPRT": 4}),
        ("demo_gind", {"JAN,EU27_2020": 4}),
        ("demo_gind", {"JAN": ":"}),
        ("demo_magec", {"Y1,F": "0.25", "Y2,F": "1.5"}),
    ],
)
def test_files_without_national_counts(code, values):
    with pytest.raises(NoCountsError):
        read(code, values)


def test_a_total_outlives_sexes_that_do_not_add_up_to_it():
    reading = read(
        "demo_gind", {"LBIRTH": 4049, "FLBIRTH": 2000, "MLBIRTH": 2100, "DEATH": 30, "FDEATH": 9, "MDEATH": 20}
    )
    assert by(reading, "measure", "sex").keys() == {("births", "T"), *(("deaths", sex) for sex in "TFM")}
    assert "2 figures, from 2020 on, of FI births" in reading.findings[0].message


def test_regions_are_not_countries():
    reading = read("demo_gind", {"JAN,FRA": 1, "JAN,DE21": 2, "JAN,NA": 3, "JAN,XK": 4})
    assert by(reading, "country") == {"NA": 3, "XK": 4}
    assert "regions: DE21; FRA" in reading.findings[0].message


@pytest.mark.parametrize(
    ("year", "values", "expected"),
    [
        (1990, {"JAN,DE": 62, "JAN,DE_TOT": 79}, {"DEUTW": 62, "DE": 79}),
        (1991, {"JAN,DE": 80, "JAN,DE_TOT": 81}, {"DE": 81}),
        (2020, {"JAN,DE": 83, "JAN,DE_TOT": ":"}, {"DE": 83}),
    ],
)
def test_germany(year, values, expected):
    reading = read("demo_gind", values, year=year)
    assert (by(reading, "country"), len(reading.rows)) == (expected, len(expected))


def test_a_nameless_file_is_refused_until_the_user_says_what_it_holds():
    values = {"Y_LT1,F": 1, "Y_OPEN,F": 2}
    with pytest.raises(InputError, match=r"demo_magec, demo_mager.*--set measure"):
        read("demo_magec", values, "data.tsv")
    assumed = read("demo_magec", values, "data.tsv", measure="deaths")
    assert (list(tables(assumed)), assumed.findings[0].severity) == ([("deaths", "F", "age")], "warning")
    stated = read("demo_magec", values, "data.tsv", measure="Deaths", age_type="reached")
    assert (list(tables(stated)), stated.findings) == ([("deaths", "F", "age_reached")], [])


@pytest.mark.parametrize(("name", "cause"), [("demo_fmonth.tsv", "by month"), ("demo_r_d2jan.tsv", "not one of")])
def test_a_name_that_does_not_fit_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read("demo_pjan", {"Y1,F": 1}, name)


@pytest.mark.parametrize(
    ("finer", "expected"),
    [
        ({"Y75-79": 3, "Y80-84": 2, "Y_GE80": 3, "Y_GE85": 1}, {"75-79": 3, "80-84": 2, "85+": 1}),
        ({"Y75-79": 3, "Y80-84": ":", "Y_GE80": 3, "Y_GE85": ":"}, {"75-79": 3, "80+": 3}),
        ({"Y75-79": 3, "Y80-84": 2}, {"75+": 6}),
    ],
)
def test_a_subtotal_serves_only_where_its_parts_are_lacking(finer, expected):
    assert by(read("demo_pjangroup", under("T", {"Y_GE75": 6} | finer)), "age") == expected


@given(st.sets(st.sampled_from(list(FERTILE | FIVES))))
@settings(max_examples=15)
def test_whatever_is_selected_nobody_counts_twice_and_gaps_show(chosen):
    reading = read("demo_fasec", under("T", {age: (FERTILE | FIVES)[age] for age in sorted(chosen | {"Y15"})}))
    covered = {age for age in range(15, 50) if {f"Y{age}", f"Y{age // 5 * 5}-{age // 5 * 5 + 4}"} & chosen} | {15}
    assert list(tables(reading).values()) == [(10 * len(covered), len(covered) < 35)]


def test_an_open_class_is_not_moved_down_to_where_a_selection_stops():
    ages = {"Y_LT1": 900} | {f"Y{age}": 900 for age in range(1, 50)}
    for rest in ({"Y_OPEN": 20}, {"Y_OPEN": 1000, "TOTAL": 80_000}):
        reading = read("demo_pjan", under("F", ages | rest))
        assert tables(reading) == {("population", "F", "age"): (45_000, True)}
        assert "left out for FI 2020" in reading.findings[0].message


def test_a_total_with_nothing_under_it_is_a_plain_total():
    assert tables(read("demo_magec", {"TOTAL,F": 5, "UNK,F": 5, "Y1,F": ":"})) == {("deaths", "F", "total"): (5, False)}


def test_flags_without_a_value_are_kept_and_faults_are_passed_on():
    rows = read(
        "demo_magec", {"Y_LT1,F": "1 f", "Y1,F": ": @C", "Y2,F": "1O", "Y_NEW,F": 4, "Y_OPEN,F": 5}
    ).rows.set_index("age")
    assert rows.loc["<1", "status"] == "provisional"
    assert rows.loc["3+", "value"] == 5
    assert (rows.loc["1", "flags"], rows.loc["2", "bad_value"], rows.loc["Y_NEW", "value"]) == ("@C", "1O", 4)


@pytest.mark.parametrize(
    ("translate", "labels", "word"),
    [
        (vocabulary.translate_age, ["Y15-19", "From 15 to 19 years", "De 15 à 19 ans", "15 bis 19 Jahre"], "15-19"),
        (vocabulary.translate_age, ["Y_GE50", "50 years or over", "50 ans ou plus", "50 Jahre und mehr"], "50+"),
        (vocabulary.translate_month, ["M03", "March", "Mars", "März"], "3"),
        (vocabulary.translate_month, ["M07", "July", "Juillet", "Juli"], "7"),
        (vocabulary.translate_birth_order, ["GE4", "Fourth or higher", "4 or more"], "4+"),
        (vocabulary.translate_birth_order, ["1", "First"], "1"),
        (vocabulary.translate_marital_status, ["SIN", "Single persons (never in legal union)"], "single"),
        (
            vocabulary.translate_marital_status,
            ["DISREP", "Persons whose registered partnership was legally dissolved"],
            "divorced",
        ),
        (vocabulary.translate_indicator, ["FLBIRTH", "Live births - females"], "births F"),
        (vocabulary.translate_indicator, ["Divorces per 100 marriages", "Average population - total"], ""),
        (vocabulary.translate_geo, ["DE_TOT", "Germany (including former GDR)", "Germany including former GDR"], "DE"),
    ],
)
def test_codes_and_labels_agree(translate, labels, word):
    assert {translate(vocabulary.extract_code(label)) for label in labels} == {word}


def test_unknown_sex_is_left_to_the_total():
    reading = read("demo_magec", {"TOTAL,T": 9, "TOTAL,UNK": 1})
    assert tables(reading) == {("deaths", "T", "total"): (9, False)}
    assert "unknown sex" in reading.findings[0].message


def test_a_folder_may_name_the_dataset():
    assert list(tables(read("demo_magec", {"TOTAL,T": 9}, name="demo_magec.zip/data.tsv"))) == [
        ("deaths", "T", "total")
    ]


@pytest.mark.parametrize(
    ("code", "cell", "name"), [("demo_magec", "TOTAL,T", "demo_minf.tsv"), ("demo_gind", "JAN", "proj_23ndbi.tsv")]
)
def test_infant_deaths_and_projections_do_not_pass_for_their_twins(code, cell, name):
    with pytest.raises(InputError, match=r"not one of the national counts|not counts"):
        read(code, {cell: 9}, name=name, measure="deaths")


def test_a_download_with_tidied_headings_and_a_column_of_remarks():
    text = "DATAFLOW,freq,unit,age,sex,geo,Time Period,Obs Value,Obs Flag,Remarks\n"
    reading = read_file("x", f"{text}ESTAT:DEMO_PJAN(1.0),A,NR,TOTAL,T,FI,2020,9,p,seen\n".encode(), ReadOptions())
    assert by(reading, "country", "status") == {("FI", "provisional"): 9}
