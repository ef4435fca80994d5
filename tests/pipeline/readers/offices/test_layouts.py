"""Made-up figures, in the layouts that offices use."""

import datetime

import pytest

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.reading import ReadOptions
from tests.building import submitted
from tests.pipeline.readers.files import counts, messages, read, workbook

DEATHS = {
    "XA 2020 deaths M <65": 10,
    "XA 2020 deaths M 65+": 20,
    "XA 2020 deaths F <65": 30,
    "XA 2020 deaths F 65+": 40,
    "XA 2021 deaths M <65": 11,
    "XA 2021 deaths M 65+": 21,
    "XA 2021 deaths F <65": 31,
    "XA 2021 deaths F 65+": 41,
}
CELLS = [
    (year, sex, old, 10 + 20 * sex + 10 * old + year - 2020)
    for year in (2020, 2021)
    for sex in (0, 1)
    for old in (0, 1)
]


def long(header, line, sexes, ages):
    lines = (line.format(year=y, sex=sexes[s], age=ages[a], n=n, code=2 * s + a + 1) for y, s, a, n in CELLS)
    return "\n".join([header, *lines])


LAYOUTS = {
    "labels written once": "Deaths by sex and age\n\nSex,Age,2020,2021\nMales,Under 65,10,11\n,65 and over,20,21\n\n"
    "Females,Under 65,30,31\n,65 and over,40,41\n\n1) A footnote, with a comma\nSource: made up",
    "nested header": "Décès\n;2020;;2021;\nÂge;Hommes;Femmes;Hommes;Femmes\nMoins de 65 ans;10;30;11;31\n"
    "65 ans ou plus;20;40;21;41",
    "header over the right of its columns": "Deaths\n,,Men,,Women\nAge,2020,2021,2020,2021\n<65,10,11,30,31\n"
    "65+,20,21,40,41",
    "years down": "Defunciones\n;Hombres;;Mujeres;\n;Menos de 65 años;65 y más años;Menos de 65 años;65 y más años\n"
    "2020;10;20;30;40\n2021;11;21;31;41",
    "sections": "Gestorbene\nAlter;2020;2021\nmännlich;;\nunter 65 Jahre;10;11\n65 Jahre und älter;20;21\nweiblich;;\n"
    "unter 65 Jahre;30;31\n65 Jahre und älter;40;41",
    "centred sections": "Gestorbene\nAlter;2020;2021\n;männlich;\nunter 65;10;11\n65 und mehr;20;21\n;weiblich;\n"
    "unter 65;30;31\n65 und mehr;40;41",
    "years as sections": "Deaths\nAge,Men,Women\n2020,,\n<65,10,30\n65+,20,40\n2021,,\n<65,11,31\n65+,21,41",
    "stacked tables": "Deaths by age\nMen\nAge,2020,2021\n<65,10,11\n65+,20,21\n\nWomen\nAge,2020,2021\n<65,30,31\n"
    "65+,40,41",
    "header repeated": "Deaths\nSex,Age,2020,2021\nM,<65,10,11\nM,65+,20,21\n"
    "Sex,Age,2020,2021\nF,<65,30,31\nF,65+,40,41",
    "gap in the header": "Deaths\n,Men,,Women,\n\nAge,2020,2021,2020,2021\n<65,10,11,30,31\n65+,20,21,40,41",
    "staircase": "Deaths\n,,,2020,2021\nWhole country\n,Men\n,,<65,10,11\n,,65+,20,21\n"
    ",Women\n,,<65,30,31\n,,65+,40,41",
    "names over their rows": "Gestorbene\n;;Nationalität;;;\n;;Deutsche;;Insgesamt;\n;;Geschlecht;;Geschlecht;\n"
    ";;männlich;weiblich;männlich;weiblich\n"
    "2020;unter 65 Jahre;1;1;10;30\n2020;65 Jahre und mehr;1;1;20;40\n"
    "2021;unter 65 Jahre;1;1;11;31\n2021;65 Jahre und mehr;1;1;21;41",
    "SDMX codes": "Deaths\n"
    + long("SEX,AGE,FREQ,TIME_PERIOD,OBS_VALUE", "{sex},{age},A,{year},{n}", ("M", "F"), ("Y_LT65", "Y_GE65")),
    "counts first": long("deaths,year,sex,age", "{n},{year},{sex},{age}", ("M", "F"), ("<65", "65+")),
    "side by side": "Deaths\n,Men,,,,Women,\nAge,2020,2021,,Age,2020,2021\n<65,10,11,,<65,30,31\n65+,20,21,,65+,40,41",
    "joined headings": '"ålder","kön","Döda 2020","Döda 2021"\n"-64 år","män",10,11\n"65+ år","män",20,21\n'
    '"-64 år","kvinnor",30,31\n"65+ år","kvinnor",40,41',
    "rates beside": "Deaths\n,,Number,,Rate per 1000,\nSex,Age,2020,2021,2020,2021\nM,<65,10,11,1.5,1.6\n"
    "M,65+,20,21,2.5,2.6\nF,<65,30,31,3.5,3.6\nF,65+,40,41,4.5,4.6",
    "regions with a total": "Deaths\nRegion,Sex,Age,2020,2021\n00 Whole country,M,<65,10,11\n,,65+,20,21\n"
    ",F,<65,30,31\n,,65+,40,41\n01 North,M,<65,1,1\n,,65+,2,2\n,F,<65,3,3\n,,65+,4,4",
    "footnote marks": "Deaths\nUpdated,2022\n\nSex,Age,2020 [note 1],2021 2)\nMen,<65,10,11\nMen,65+ [b],20,21\n"
    "Women¹,<65,30,31\nWomen¹,65+,40,41",
    "Dutch": long(
        "Geslacht;Leeftijd;Perioden;Overledenen (aantal)",
        "{sex};{age};{year}JJ00;{n}",
        ("Mannen", "Vrouwen"),
        ("Jonger dan 65 jaar", "65 jaar of ouder"),
    ),
    "Italian": long(
        "Territorio,Sesso,Età,Anno,Morti",
        "Totale,{sex},{age},{year},{n}",
        ("maschi", "femmine"),
        ("fino a 64 anni", "65 anni e più"),
    ),
    "Portuguese": long(
        "Ano;Sexo;Grupo etário;Óbitos", "{year};{sex};{age};{n}", ("H", "M"), ("Menos de 65 anos", "65 e mais anos")
    ),
    "Spanish, with the counts under Total": "Defunciones\n"
    + long(
        "Sexo;Edad;Periodo;Total",
        "{sex};{age};{year};{n}",
        ("Hombres", "Mujeres"),
        ("Menores de 65 años", "De 65 y más años"),
    ),
    "Danish": long(
        "KØN;ALDER;TID;Døde", "{sex};{age};{year};{n}", ("Mænd", "Kvinder"), ("Under 65 år", "65 år og derover")
    ),
    "Finnish": long("Vuosi;Sukupuoli;Ikä;Kuolleet", "{year};{sex};{age};{n}", ("Miehet", "Naiset"), ("- 64", "65 -")),
    "Polish": long(
        "Rok;Płeć;Wiek;Zgony", "{year};{sex};{age};{n}", ("mężczyźni", "kobiety"), ("poniżej 65 lat", "65 lat i więcej")
    ),
    "codes beside labels": long(
        "STATISTIC,Statistic Label,TLIST(A1),Year,C02199V02655,Sex,Age Group,UNIT,VALUE",
        "VSA07C1,Deaths,{year},{year},{code},{sex},{age},Number,{n}",
        ("Male", "Female"),
        ("Under 65 years", "65 years and over"),
    ),
    "series columns": long(
        "REF_DATE,Sex,Age group,Estimates,UOM,SCALAR_FACTOR,VECTOR,VALUE,STATUS,DECIMALS",
        "{year},{sex},{age},Deaths,Persons,units,v{code},{n},,0",
        ("Males", "Females"),
        ("Less than 65 years", "65 years and older"),
    ),
    "our columns, other words": long("year,sex,age,deaths", "{year},{sex},{age},{n}", ("men", "women"), ("<65", "65+")),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_counts(layout):
    assert counts(read(LAYOUTS[layout], country="XA")) == DEATHS


def test_sheets_give_the_year_and_rates_are_skipped():
    def sheet(*values):
        return [["Deaths"], ["Age", "Men", "Women"], ["<65", *values[:2]], ["65+", *values[2:]]]

    rates = [["Death rates"], ["Age", "Men", "Women"], ["<65", 0.1, 0.2], ["65+", 0.3, 0.4]]
    sheets = {"About": [["Made up"]], "2020": sheet(10, 30, 20, 40), "2021": sheet(11, 31, 21, 41), "Rates": rates}
    reading = read(workbook(**sheets), country="XA")
    assert counts(reading) == DEATHS
    assert "sheet 'Rates': holds rates" in messages(reading)
    assert reading.rows.query("value == 41")[["sheet", "row"]].to_numpy().tolist() == [["2021", 4]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Births\nYear,January,February,Total\n2020,1,2,3",
            {"2020 births T 1": 1, "2020 births T 2": 2, "2020 births T total": 3},
        ),
        ("month,births\n2020M01,5\n2020M02,6", {"2020 births T 1": 5, "2020 births T 2": 6}),
        ("date,births\n2020-01-01,5\n2020-02-01,6", {"2020 births T 1": 5, "2020 births T 2": 6}),
        ("date,births\n2020-01-01,5\n2021-01-01,6", {"2020 births T": 5, "2021 births T": 6}),
        ("date,births\n12/01/2020,5\n13/01/2020,6", {"2020 births T 1 12": 5, "2020 births T 1 13": 6}),
        (
            "Year,Births,Deaths,Natural change\n2020,2001,1999,2\n2021*,2002,1998,4",
            {
                "2020 births T": 2001,
                "2020 deaths T": 1999,
                "2021 births T provisional": 2002,
                "2021 deaths T provisional": 1998,
            },
        ),
        (
            "Deaths\nSex,2020,2021\nMen,1900,1950\nWomen,1800,1 850 p",
            {"2020 deaths M": 1900, "2021 deaths M": 1950, "2020 deaths F": 1800, "2021 deaths F provisional": 1850},
        ),
        (
            "Births in 2020\nAge of mother,Number\n20,7\n21,-\n22,..",
            {"2020 births T 20": 7, "2020 births T 21": 0, "2020 births T 22": None},
        ),
        (
            "Births by age of mother\nYear,20,21,22,23,24\n2020,1,2,3,4,9",
            {f"2020 births T {20 + n}": v for n, v in enumerate((1, 2, 3, 4, 9))},
        ),
        (
            "Geburten 2020\nAlter;Anzahl\n15 bis unter 20;1\n20 bis unter 25;2",
            {"2020 births T 15-19": 1, "2020 births T 20-24": 2},
        ),
        (
            "Births 2020\nAge,Number\n15-20,1\n20-25,2\nOver 25,3",
            {"2020 births T 15-19": 1, "2020 births T 20-24": 2, "2020 births T 25+": 3},
        ),
        (
            "Births 2020\nBirth order,Number\nFirst child,5\n2nd,3\n3 or more,1",
            {"2020 births T 1": 5, "2020 births T 2": 3, "2020 births T 3+": 1},
        ),
        (
            "Divorces by duration of marriage, 2020\n,Number\n0 years,1\n1 year,2\n2+ years,3",
            {"2020 divorces T 0": 1, "2020 divorces T 1": 2, "2020 divorces T 2+": 3},
        ),
        ("Marriages 2020\nAge of bride,Number\n20,1\n21,2", {"2020 marriages F 20": 1, "2020 marriages F 21": 2}),
        (
            "Naissances 2020\nÂge atteint dans l'année;Nombre\n20;1\n21;2",
            {"2020 births T 20 reached": 1, "2020 births T 21 reached": 2},
        ),
        (
            "Population au 1er janvier 2020\nAnnée de naissance;Âge révolu;Nombre de femmes\n2019;0;5\n2018;1;6",
            {"2020 population F 0 2019 1 1": 5, "2020 population F 1 2018 1 1": 6},
        ),
        (
            "Population at the first day of the quarter\nSex,2020Q1,2020Q3\nMen,5,6",
            {"2020 population M 1": 5, "2020 population M 7": 6},
        ),
        (
            "Bevölkerung\nGeschlecht;31.12.2020\nmännlich;50.233\nweiblich;1.050.233",
            {"2020 population M 12 31": 50233, "2020 population F 12 31": 1050233},
        ),
        ("Births 2020\nCitizenship,Number\nTotal,9\nFinland,7\nSweden,2", {"2020 births T": 9}),
    ],
)
def test_labels(text, expected):
    assert counts(read(text, country="XA")) == {f"XA {label}": value for label, value in expected.items()}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Births\nRegion,2020,2021\nNorth,1,2\nSouth,3,4", "are regions"),
        ("Births\nRegion,2020,2021\nNorth,1,2", "are regions"),
        ("Births\nState,2020,2021\nGeorgia,1,2", "are not US"),
        ("Births\nState,2020,2021\nGeorgia,1,2\nTexas,3,4", "are regions"),
        ("Births\nState,2020,2021\nGeorgia,3,4\nMaine,1,2", "are not US"),
        ("Births\nState,2020,2021\nCA,3,4\nDE,1,2", "are regions"),
        ("year,region,value\n2020,North,1\n2021,North,2", "are regions"),
        ("Births, Texas\nSex,2020,2021\nBoys,1,2", "a region of US"),
        ("Births\nCitizenship,2020,2021\nFinland,1,2\nSweden,3,4", "'Citizenship'"),
        ("Births by citizenship\n,2020,2021\nFinland,1,2\nSweden,3,4", "none is clearly the total"),
        ("Births\nAge of father,2020,2021\n20,1,2\n21,3,4", "'Age of father'"),
        ("Births to married women\nAge,2020,2021\n20,1,2", "'married'"),
        ("Births\nYear,January,Fbruary,March,April\n2020,1,2,3,9", "'Fbruary'"),
        ("Births\nHerkunft,2020,2021\nUnited States,5,6\nPolen,1,2\nSonstige,1,1", "'Herkunft'"),
        ("Infant deaths\nSex,2020,2021\nBoys,1,2", "'infant'"),
        ("Births (year ended June)\nSex,2020,2021\nBoys,1,2", "calendar year"),
        ("Births (thousands)\nSex,2020,2021\nBoys,1.5,2", "thousands"),
        ("Births\nSex,2020,2021\n1,1,2\n2,3,4", "'Sex'"),
        ("Deaths\nAge,2020,2021\nBabies,1,2\n1-4 years,3,4", "'Babies'"),
        ("Births\nAge,2020,2021\n20,1,2\n21,3,4\n20,5,6\n21,7,8", "same labels"),
        ("date,births\n01/02/2020,5\n02/03/2020,6", "ambiguous"),
        ("Births\nSex;2020;2021\nBoys;50.233;51144", "ambiguous"),
        ("Births\nSex,2020Q1,2020Q2\nBoys,1,2", "by quarter"),
        ("Births\nAge,Number\n20,1\n21,2", "--set year"),
        ("Births by age of father\nAge,2020\n20,1", "fathers'"),
        ("Births\nRegion: North\nAge,2020\n20,1", "'North'"),
        ("Births in Texas by sex\nSex,2020\nBoys,1", "a region of US"),
        ("Births to women aged 15-19\nYear,Number\n2020,1", "some ages"),
        ("Births, January-June\nYear,Number\n2020,1", "a part of the year"),
        ("Cumulative births\nMonth,2020\nJanuary,1", "'cumulative'"),
        ("Births\nYear,Number\n2009-10,1\n2010-11,2", "not calendar years"),
        ("Births\nUnit: 1000 persons\nAge,2020\n20,1", "thousands"),
        ("Births\nAge,2020\n20,1\n\nFigures in thousands.", "thousands"),
        ("Geburten (Tsd.)\nAlter;2020\n20;1", "thousands"),
        ("Age,2020\n15-19,4.1\n20-49,35.2", "like rates"),
        ("Births\nLive births per 100 000 of the mean population\nAge,2020\n20,1", "not counts"),
        ("Birth rates\nAge,2020,2021\n20,1,2\n21,3,4", "not counts"),
        ("Births\nper 1,000 women\nAge;2020;2021\n20;1;2\n21;3;4", "not counts"),
        ("year,unit,value\n2020,percent,1\n2021,percent,2", "not counts"),
    ],
)
def test_what_is_not_a_national_count_is_refused(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text, country="US", measure="births")
    assert isinstance(refusal.value, NoCountsError) == (cause == "not counts")


def test_an_age_group_made_a_date_is_named():
    sheet = [["Deaths"], ["Age", 2020, 2021], [0, 1, 2], [datetime.date(2024, 1, 4), 3, 4], ["15-19", 5, 6]]
    with pytest.raises(InputError, match=r"2024-01-04.*spreadsheet"):
        read(workbook(Sheet=sheet), country="XA")


def test_a_mistyped_count_is_kept_as_a_bad_value():
    rows = read("Births 2020\nAge,Number\n20,1\n21,l2\n22,3\n23,5\n24,4o", country="XA").rows
    assert rows["bad_value"].tolist() == ["", "l2", "", "", "4o"]


def test_countries_come_from_labels_or_title():
    assert counts(read("Births\nCountry,2020\nNA,1\nGreece,2")) == {"NA 2020 births T": 1, "GR 2020 births T": 2}
    reading = read("Births, Scotland\nSex,2020\nBoys,1", country="GB")
    assert counts(reading) == {"GBR_SCO 2020 births M": 1}
    assert "does not override" in messages(reading, "warning")


def test_subtotals_count_nobody_twice():
    text = "Births 2020\nAge,Number\n18,2\n19,3\nUnder 20,6\n20,4\n21,5\n20-21,9\n19-20,7\n22+,1\nAll ages,16"
    expected = {"<18": 1, "18": 2, "19": 3, "20": 4, "21": 5, "22+": 1, "total": 16}
    assert counts(read(text, country="XA")) == {f"XA 2020 births T {age}": n for age, n in expected.items()}


def test_the_open_group_starts_where_each_year_s_ages_end():
    text = "Deaths\nAge,2020,2021\n<85,5,5\n85,..,2\n86+,..,1\n85+,4,3"
    expected = {"2020 deaths T <85": 5, "2020 deaths T 85+": 4, "2021 deaths T <85": 5, "2021 deaths T 85": 2}
    assert counts(read(text, country="XA")) == {f"XA {k}": n for k, n in (expected | {"2021 deaths T 86+": 1}).items()}


def test_what_is_assumed_is_said():
    reading = read("Population 2020\nAge,Women\n0,5\n5,4\n10,3\n15,2\n20,1", country="XA")
    assert reading.rows["age"].tolist() == ["0-4", "5-9", "10-14", "15-19", "20+"]
    assert "starts of groups" in messages(reading, "warning")
    assert "1 January is assumed" in messages(reading, "warning")
    dated = read("Population 2020\nSex,Number\nWomen,5", country="XA", month=12, day=31)
    assert (counts(dated), messages(dated, "warning")) == ({"XA 2020 population F 12 31": 5}, "")


@pytest.mark.parametrize(
    ("note", "label"), [("Age is that reached in the year.", "20 reached"), ("Births reached a low.", "20")]
)
def test_a_note_may_define_the_age(note, label):
    assert counts(read(f"Births 2020\nAge,Number\n20,1\n\n{note}", country="XA")) == {f"XA 2020 births T {label}": 1}


def test_a_status_that_is_missing_throughout_is_not_forgotten():
    found = counts(read("Births\nMarital status,2020,2021\nMarried,..,..\nUnmarried,1,..", country="XA"))
    assert found == {"XA 2020 births T married": None, "XA 2020 births T unmarried": 1}


@pytest.mark.parametrize(
    "text",
    [
        "Deaths\nYear,Value,Status\n2023,1,final\n2024,2,provisional",
        "Deaths, provisional for 2024\nYear,Number\n2023,1\n2024,2",
        "Deaths\nYear,Number,Flag\n2023,1,\n2024,2,p",
        "Deaths\nYear,Number,\n2023,1,\n2024,2,(p)",
        "Deaths\nYear,Total\n2023,1\n2024,2*\n* Provisional",
        "Deaths\nYear,Total\n2023,1\n2024 1),2\n1) Vorläufiges Ergebnis",
        'MATRIX="x";TITLE="Deaths";STUB="year";VALUES("year")="2023","2024";VALUENOTE("year","2024")="Preliminary";'
        "DATA=1 2;",
    ],
)
def test_provisional_counts_stay_so(text):
    assert counts(read(text, country="XA")) == {"XA 2023 deaths T": 1, "XA 2024 deaths T provisional": 2}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Deaths 2020 (provisional)\nAge;m;w\n0+;1;2", {"deaths M 0+ provisional": 1, "deaths F 0+ provisional": 2}),
        ("Óbitos 2020\nIdade;HM;H;M\n0+;3;1;2", {"deaths T 0+": 3, "deaths M 0+": 1, "deaths F 0+": 2}),
        ("Year,Total births,Live births,Stillbirths\n2020,10,9,1", {"births T": 9}),
        ("Births by birth order\nYear,1st,2nd and higher\n2020,5,4", {"births T 1": 5, "births T 2+": 4}),
        ("Year,Age,Age Code,Deaths\n2020,< 1 year,0,1\n2020,1+ years,1,2", {"deaths T <1": 1, "deaths T 1+": 2}),
        ("Deaths\nProvince,Year,Total\n,2020,9\nNorth,2020,1\nSouth,2020,1", {"deaths T": 9}),
        ("Population\nSex,2020\nMen,5\n\nThe figures refer to 31 December.", {"population M 12 31": 5}),
        (
            "Marriages 2020\nAge of bride,Age of groom,Number\nTotal,Total,9\nTotal,15+,9\n15+,Total,9\n15+,15+,8",
            {"marriages T": 9, "marriages M 15+": 9, "marriages F 15+": 9},
        ),
    ],
)
def test_labels_that_their_neighbours_explain(text, expected):
    assert counts(read(text, country="XA")) == {f"XA 2020 {label}": value for label, value in expected.items()}


def test_a_supplied_date_is_that_of_the_population_alone():
    found = counts(read("Year,Deaths,Population\n2020,1,90", country="XA", month=12, day=31))
    assert found == {"XA 2020 deaths T": 1, "XA 2020 population T 12 31": 90}


@pytest.mark.parametrize(("title", "doubt"), [("Road deaths", "'road'"), ("Table 2. Deaths in Finland by age", "")])
def test_an_unknown_word_in_the_title_is_doubted(title, doubt):
    said = messages(read(f"{title}\nAge,2020\n0+,1", country="FI", age_type="completed"), "warning")
    assert doubt in said
    assert bool(said) == bool(doubt)


@pytest.mark.parametrize(
    ("text", "partial"),
    [
        ("Deaths\nAge,2020\n60,1\n61+,2", True),
        ("Deaths\nAge,2020\n0-14,1\n65+,2", True),
        ("Deaths\nAge,2020\n0,1\n15-99,2", False),
        ("Births\nAge,2020\n15-19,1", True),
        ("Births\nAge,2020\n15-19,1\nTotal,1", False),
        ("Births\nBirth order,Age,2020\n1,15-49,1", True),
        ("Population\nMarital status,Age,2020\nMarried,0+,1", True),
    ],
)
def test_a_selection_is_partial(text, partial):
    assert submitted(text, ReadOptions({"country": "XA"})).heads["partial"].tolist() == [partial]
