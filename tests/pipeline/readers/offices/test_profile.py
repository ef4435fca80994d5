import pytest

from lexisdb.errors import InputError, SettingsError
from lexisdb.pipeline.readers.offices.profile import DimensionRule, ReadingProfile
from lexisdb.pipeline.readers.words.concepts import CONCEPTS
from tests.pipeline.readers.files import counts, messages, read, workbook
from tests.shared import ROOT

CODED = "terulet,nem,kor,ev,fo\nA,1,20,2020,1.5\nA,2,20,2020,2\nB,1,20,2020,3\nB,2,20,2020,4\nA+B,1,20,2020,4.5\n"
PROFILE = """
label_columns = 4
scale = 1000
[set]
country = "XA"
measure = "deaths"
[dimensions]
terulet = { is = "sum", drop = "*+*" }
nem = { is = "sex", labels = { 1 = "M", 2 = { sex = "F", status = "provisional" } } }
kor.is = "age"
EV.is = "year"
"header 1".is = "ignore"
"""


def test_a_profile_reads_a_table_with_no_known_word():
    assert counts(read(CODED, PROFILE)) == {"XA 2020 deaths M 20": 4500, "XA 2020 deaths F 20 provisional": 6000}


def test_set_on_the_command_line_wins_over_the_profile():
    assert set(read(CODED, PROFILE, country="XB").rows["country"]) == {"XB"}


def test_keep_vouches_for_one_label():
    text = "Births\nResidence,2020,2021\nDe jure,1,2\nDe facto,3,4"
    reading = read(text, 'dimensions.residence.keep = "de jure"', country="XA")
    assert counts(reading) == {"XA 2020 births T": 1, "XA 2021 births T": 2}


def test_a_sum_refuses_to_include_the_total():
    with pytest.raises(InputError, match="would include its total"):
        read("Births\nRegion,2020\nNorth,1\nTotal,1", 'dimensions.region.is = "sum"', country="XA")


def test_sheets_rows_and_signs():
    rows = [["Age", 2020], [20, 1], [21, "-"], [22, -9], [99, 5]]
    profile = 'first_row = 2\nlast_row = 4\nmissing = ["-", -9]\n[sheets]\nB = { measure = "births" }'
    reading = read(workbook(A=rows, B=rows), profile, country="XA")
    assert counts(reading) == {"XA 2020 births T 20": 1, "XA 2020 births T 21": None, "XA 2020 births T 22": None}


@pytest.mark.parametrize(
    ("profile", "error", "cause"),
    [
        ("shets = []", SettingsError, "unknown key, shets. Use one of sheets"),
        ("dimensions.age.kep = []", SettingsError, "dimensions.age.kep. Use one of is, keep"),
        ('dimensions.age.is = "agee"', SettingsError, "dimensions.age.is"),
        ('set.county = "FI"', SettingsError, "county names no column"),
        ('words.boys = "x"', SettingsError, "boys is no meaning of a word"),
        ("scale = 0", SettingsError, "scale"),
        ("[set", SettingsError, "not valid TOML"),
        ('sheets = ["B"]', InputError, "names the sheet 'B'"),
        ('dimensions.sex.is = "sex"', InputError, "dimensions are 'header 1', 'Age'"),
        ('dimensions.age.keep = ["22"]', InputError, "labels of 'age' are '20', '21'"),
    ],
)
def test_a_slip_in_a_profile_is_named(profile, error, cause):
    with pytest.raises(error, match=cause):
        read("Births\nAge,2020\n20,1\n21,2", profile, country="XA")


def test_a_known_layout_says_that_it_leaves_the_profile_unused():
    reading = read("country,year,measure,value\nFI,2020,births,1\n", "scale = 1000")
    assert counts(reading) == {"FI 2020 births T": 1}
    assert "only [set] applies" in messages(reading, "warning")


def test_the_manual_names_every_key():
    manual = (ROOT / "docs/profiles.md").read_text()
    keys = [
        field.alias or name for model in (ReadingProfile, DimensionRule) for name, field in model.model_fields.items()
    ]
    assert [key for key in keys if f"`{key}`" not in manual and f"`[{key}" not in manual] == []


def test_the_manual_names_every_meaning_of_a_word():
    manual = (ROOT / "docs/profiles.md").read_text()
    assert [concept for concept in sorted(CONCEPTS) if f"`{concept}`" not in manual] == []


def test_a_profile_adds_words():
    text = "Marwolaethau\nRhyw,2020\nGwrywod,5\nBenywod,6"
    profile = '[words]\ndeaths = "marwolaeth*"\nmale = "dynion, gwrywod"\nfemale = ["benywod"]'
    assert counts(read(text, profile, country="XA")) == {"XA 2020 deaths M": 5, "XA 2020 deaths F": 6}


def test_the_manual_s_example():
    manual = (ROOT / "docs/profiles.md").read_text()
    table, profile = (manual.split(f"```{kind}\n")[1].split("```")[0] for kind in ("csv", "toml"))
    assert counts(read(table, profile))["XA 2023 deaths M 0-64"] == 320
