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
