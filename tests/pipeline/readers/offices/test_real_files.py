"""Figures as they stand in the offices' own files."""

import pytest

from lexisdb.errors import InputError
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.pipeline.readers.files import counts, read
from tests.shared import DATA, ROOT, needs_real_data

pytestmark = needs_real_data
PROFILES = ROOT / "examples/profiles"

FILES = {
    "CHE_div": (
        {"country": "CH"},
        {"CH 1876 divorces T total reached": 1102, "CH 2021 divorces T 11-20 reached": 5923},
    ),
    "DEU_pop": ({}, {"DE 2000 population T <1 12 31": 766554, "DE 2001 population T 85+ 12 31": 1540092}),
    "ESP_bir": ({"country": "ES", "year": 2017}, {"ES 2017 births T total": 393181, "ES 2017 births F 16 married": 7}),
    "ESP_mar": ({"country": "ES", "year": 2017}, {"ES 2017 marriages F total single": 133675}),
    "ESP_pop": ({"country": "ES"}, {"ES 2018 population T 0 7 1": 376608, "ES 2018 population T 0 1 1": 392563}),
    "FIN_population_by_age_11rd": (
        {"country": "FI"},
        {"FI 1972 population T 0 12 31": 58356, "FI 2022 population T total 12 31": 5563970},
    ),
    "FIN_population_by_age_json": ({"country": "FI"}, {"FI 2020 population T 20-24 12 31": 308410}),
    "FRA_pop": (
        {},
        {
            "FR 1991 population F 100+ 1 1": 3418,
            "FR 2020 population T 1 1": 67063703,
            "FX 1901 population M 0 1 1": 367744,
        },
    ),
    "GBR_mid": (
        "gbr-midyear-population",
        {"GB 2018 population F 90+ 7 1": 400538, "GBRTENW 2017 population T 0 7 1": 685962},
    ),
    "GBR_vit": (
        "gbr-vital-statistics",
        {"GB 2021 births T": 694685, "GBR_SCO 2020 deaths T": 64093, "GBRTENW 2019 divorces T": 107599},
    ),
    "IRL_bir": ({"country": "IE"}, {"IE 2008 births T total": 75173}),
    "NZL_mar": ({"country": "NZ"}, {"NZ 2021 marriages M 16-19 single": 90, "NZ 2021 marriages F 65+ widowed": 114}),
    "NZL_pop": ({"country": "NZ"}, {"NZ 1991 population M 0 mean": 31050}),
    "SCO_bir": (
        {},
        {"GBR_SCO 1945 births T <16": 37, "GBR_SCO 1951 births T 12": 1, "GBR_SCO 2016 births T unknown": 17},
    ),
    "SWE_population_by": ({"country": "SE"}, {"SE 1968 population M 0-4 12 31 single": 306443}),
    "SWE_population_mon": ("swe-monthly-population", {"SE 2026 population T 1 31": 10604483}),
    "USA_dai": ({"country": "US"}, {"US 2000 births T 1 1": 9083, "US 2014 births T 12 31": 11990}),
}


def content(start):
    (path,) = (DATA / "offices").glob(f"{start}*")
    return path.read_bytes()


@pytest.mark.parametrize("start", FILES)
def test_figures_of_each_file(start):
    options, expected = FILES[start]
    if isinstance(options, str):
        profile = (PROFILES / f"{options}.toml").read_text()
        assert len(profile.splitlines()) <= 20
        reading = read(content(start), profile)
    else:
        reading = read(content(start), **options)
    found = counts(reading)
    assert {label: found.get(label) for label in expected} == expected
    heads = split_into_tables(reading).heads.dropna(subset="total")
    assert ((heads["known"] + heads["unknown"] - heads["total"]).abs() <= 1e-4 * heads["total"]).all()


@pytest.mark.parametrize("start", ["SWE_deaths", "SWE_population_mon"])
def test_counties_are_not_the_country(start):
    with pytest.raises(InputError, match="are regions"):
        read(content(start), country="SE")


IRELAND = '[dimensions."Region of Residence"]\nis = "sum"'
AUSTRIA = '[dimensions.C-LEBTOT-0]\nkeep = "LEBEND_TOT-1"'
# The country, then the measure or a profile where the file needs one, and counts as they stand in the file.
MORE_FILES = {
    "AUS": ("AU", {}, {"2009 deaths M 30-34": 740, "2020 deaths F 5-9": 31}),
    "AUT": ("AT", {"measure": "births", "profile": AUSTRIA}, {"2021 births T": 86078}),
    "BEL": ("BE", {}, {"2023 births T": 110198, "2023 births M 32 1990": 2216}),
    "CAN": ("CA", {"measure": "population"}, {"2015 population T 0 7 1": 382102}),
    "CZE": ("CZ", {}, {"2024 deaths T 12 provisional": 10183}),
    "DEU_births": ("DE", {}, {"2023 births F": 337690}),
    "DEU_deaths": ("DE", {}, {"2018 deaths M <1": 1399}),
    "DEU_population": ("DE", {}, {"2021 population T 85+ 12 31": 2625444}),
    "DNK_births": ("DK", {}, {"2019 births M 20": 218}),
    "DNK_women": ("DK", {}, {"2023 population F 15-19 1 1": 170222}),
    "ESP": ("ES", {"measure": "divorces"}, {"2021 divorces T": 85179}),
    "FRA": ("FR", {}, {"2022 population F 99+": 42179}),
    "IRL": ("IE", {"profile": IRELAND}, {"2023 births T 30-34 provisional": 19098}),
    "ISL": ("IS", {}, {"2022 deaths F 0": 4}),
    "JPN": ("JP", {}, {"2023 births T": 727288, "2023 births F": 354685}),
    "NLD": ("NL", {"measure": "population"}, {"2011 population T 15-19 married": 1009}),
    "NOR": ("NO", {}, {"2023 population T 0 1 1": 51991}),
    "SCO": ("GBR_SCO", {}, {"2017 population T 0 7 1": 53553}),
    "SVN": ("SI", {}, {"1990 marriages T 1": 350}),
    "SWE_births": ("SE", {}, {"1990 births M 20 reached": 1352, "1990 births F 20 reached": 1293}),
    "SWE_women": ("SE", {}, {"2024 population F 0 12 31": 48135}),
    "TUR": ("TR", {}, {"2023 births T total": 958408, "2023 births T 25-29 3": 48665}),
    "USA_population": ("US", {}, {"2019 population T 0 7 1": 3783052, "2019 population F 100+ 7 1": 76850}),
    "USA_wonder_births": ("US", {}, {"2010 births T <15": 4497, "2022 births T total": 3667758}),
    "USA_wonder_deaths": ("US", {}, {"2015 deaths T <1 3": 2021}),
}


@pytest.mark.parametrize("start", MORE_FILES)
def test_figures_of_more_files(start):
    country, options, expected = MORE_FILES[start]
    (path,) = (DATA / "offices-2").glob(f"{start}*")
    reading = read(path.read_bytes(), country=country, **options)
    found = {label.removeprefix(f"{country} "): count for label, count in counts(reading).items()}
    assert {label: found.get(label) for label in expected} == expected
    heads = split_into_tables(reading).heads.query("not partial").dropna(subset="total")
    assert ((heads["known"] + heads["unknown"] - heads["total"]).abs() <= 1e-3 * heads["total"]).all()
