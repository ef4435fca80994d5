import tomllib

import numpy as np
import pandas as pd
import pytest

from lexisdb.demo.collection import write_collection, write_countries
from lexisdb.pipeline.readers.read import read_file
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.building import submitted
from tests.shared import ROOT


@pytest.fixture(scope="module")
def files(collection):
    return [
        (number, submitted(path))
        for number, folder in enumerate(collection.deliveries, 1)
        for path in sorted(folder.iterdir())
    ]


@pytest.fixture(scope="module")
def heads(files):
    return pd.concat([tables.heads.assign(delivery=number) for number, tables in files], ignore_index=True)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_row_is_understood(files, heads):
    assert sum(len(tables.cells) for _, tables in files) < 250_000
    for _, tables in files:
        assert tables.rows["fault"].isna().all()
        assert tables.cells["placed"].all()
        assert (tables.cells["value"] >= 0).all()
    assert not heads["partial"].any()


def test_the_settings_the_truth_and_the_manual_name_the_same_countries(collection, heads):
    settings = tomllib.loads(collection.settings.read_text(encoding="utf-8"))
    names = settings["territories"]
    assert set(names) == set(heads["country"]) == set(collection.truth["country"]) == set(settings["groups"]["XALL"])
    assert all(name.startswith("Simulated") for name in names.values())
    page = (ROOT / "docs" / "demo.md").read_text(encoding="utf-8")
    assert [code for code in names if f"`{code}`" not in page] == []
    pd.testing.assert_frame_equal(pd.read_csv(collection.settings.with_name("truth.csv")), collection.truth, atol=1e-4)


@pytest.mark.parametrize(
    "table",
    [
        "country == 'XA' and measure == 'deaths' and breakdown == 'triangle'",
        "country == 'XA' and breakdown == 'age+order'",
        "country == 'XA' and breakdown == 'age+marital_status'",
        "country == 'XA' and breakdown == 'duration_triangle'",
        "country == 'XA' and measure == 'births' and breakdown == 'month' and year == 1916",
        "country == 'XB' and measure == 'deaths' and unknown > 0",
        "country == 'XC' and measure == 'population' and breakdown == 'age_group'",
        "country == 'XD' and measure == 'population' and month == 7",
        "country == 'XD' and measure == 'first_marriages' and breakdown == 'age_reached'",
        "country == 'XE' and basis == 'census'",
        "country == 'XE' and measure == 'population' and breakdown == 'total' and delivery == 2",
    ],
)
def test_the_collection_holds(heads, table):
    assert len(heads.query(table)) > 0


def test_the_years_that_are_missing(heads):
    assert set(range(1990, 2026)) - set(heads.query("country == 'XC'")["year"]) == {2015}
    assert heads.query("country == 'XD'")["year"].max() == 2023
    last = heads.query("year == 2025 and measure != 'population'")
    assert set(last["country"]) == {"XA", "XB"}
    assert set(last["breakdown"]) == {"month"}
    assert last["provisional"].all()


def test_the_tables_of_the_complete_country_agree_with_its_totals(heads):
    events = heads.query("country == 'XA' and measure in ('births', 'deaths', 'divorces')")
    assert (events.groupby(["year", "measure", "sex"])["known"].nunique() == 1).all()


def test_births_by_age_fall_short_of_their_total(heads):
    births = heads.query("country == 'XB' and measure == 'births' and sex == 'T' and year < 2023")
    sums = births.pivot_table("known", "year", "breakdown")
    np.testing.assert_allclose(sums["age"] / sums["total"], 0.99, atol=0.001)


def test_the_second_delivery_mends_the_first(heads):
    deaths = heads.query("country == 'XB' and year == 2018 and measure == 'deaths' and breakdown == 'age'")
    sums = deaths.set_index(["delivery", "sex"])["known"]
    assert sums[1, "F"] == sums[2, "M"] != sums[1, "M"] == sums[2, "F"]
    births = heads.query("country == 'XB' and year == 2023 and measure == 'births' and breakdown == 'age'")
    assert births["provisional"].tolist() == [True, False]
    assert births["known"].iloc[0] / births["known"].iloc[1] == pytest.approx(0.97, abs=0.001)


def test_a_seed_gives_the_same_files(collection, tmp_path):
    write_collection(tmp_path)
    assert contents(tmp_path) == contents(collection.settings.parent)


def test_countries_for_benchmarks_are_complete_and_independent(tmp_path):
    declared = tomllib.loads(write_countries(tmp_path / "two", 2, 5, seed=3))["territories"]
    write_countries(tmp_path / "one", 1, 5, seed=3)
    write_countries(tmp_path / "other", 1, 5, seed=4)
    first, second = sorted((tmp_path / "two").iterdir())
    assert first.read_bytes() == (tmp_path / "one" / first.name).read_bytes()
    assert first.read_bytes() != (tmp_path / "other" / first.name).read_bytes()

    tables = split_into_tables(read_file(second.name, second.read_bytes(), ReadOptions()), declared)
    assert tables.rows["fault"].isna().all()
    assert not tables.heads["partial"].any()
    assert set(tables.heads["country"]) == {"R002"}
    events = dict.fromkeys(("births", "deaths", "marriages", "first_marriages", "divorces"), 5)
    assert tables.heads.groupby("measure")["year"].nunique().to_dict() == {"population": 6, **events}
