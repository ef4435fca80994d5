import csv
import io
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest

import lexisdb
from lexisdb.exchange import export_formats
from lexisdb.schema.views import VIEWS
from tests.building import submitted
from tests.running import lexis, value

FORMULA = '=HYPERLINK("x")'


def made_up(country, source, scale=1):
    """A stationary population of two sexes, and its deaths."""
    alive = (1e5 * np.exp(-0.0004 * np.expm1(0.09 * np.arange(102)) - 0.002 * np.arange(102))).round() + 20
    lines = ["country,source,year,measure,sex,age,value,flags"]
    for sex in "FM":
        for age, label in enumerate([*range(100), "100+"]):
            deaths = (alive[age] - alive[age + 1] + 10) * scale
            lines.append(f"{country},{source},2020,deaths,{sex},{label},{deaths},")
            lines += [f"{country},{source},{year},population,{sex},{label},{alive[age]}," for year in (2020, 2021)]
    return "\n".join([*lines, f'{country},{source},2020,births,T,,200000,"=HYPERLINK(""x"")"'])


def load(db, folder):
    """Namibia and Finland in release 1; Finland's deaths doubled in release 2."""
    for name, text in (("na", made_up("NA", "office")), ("fi", made_up("FI", "eurostat"))):
        (folder / f"{name}.csv").write_text(text)
    (folder / "later.csv").write_text(made_up("FI", "eurostat", 2))
    lexisdb.run([folder / "na.csv", folder / "fi.csv"], db=db)
    lexisdb.run(folder / "later.csv", db=db)
    return db


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    return load(folder / "db.sqlite", folder)


@pytest.fixture
def export(loaded):
    def export(view, out, *options, status=0):
        result = lexis("export", view, "--out", out, "--db", loaded, *options)
        assert result.exit_code == status, result.output
        return result.stderr if status else Path(out)

    return export


def records(path):
    return list(csv.DictReader(io.StringIO(path.read_text())))


def e0(db, as_of=None):
    sql = "select value from indicators where country = 'FI' and indicator = 'e0' and sex = 'F' and year = 2020"
    return value(db, sql, as_of=as_of)


def test_each_row_of_a_csv_names_its_release_and_source(export):
    rows = records(export("life_tables", "out/t.csv", "--sex", "female"))
    assert [int(row["age"]) for row in rows] == [*range(101)] * 2
    assert {(row["country"], row["release"], row["credit"]) for row in rows} == {
        ("FI", "2", "Eurostat"),
        ("NA", "2", "National statistical offices"),
    }


def test_an_earlier_release_and_filters(export, loaded):
    filters = ("--country", "Finland", "--indicator", "e0", "--sex", "F", "--since", 2020, "--until", 2020)
    (row,) = records(export("indicators", "t.csv", *filters, "--as-of", 1))
    assert (row["release"], float(row["value"])) == ("1", e0(loaded, 1))
    assert e0(loaded, 1) > e0(loaded) + 5


@pytest.mark.parametrize("view", [view for view in VIEWS if not view.endswith("_history")] + ["indicators_history"])
def test_every_view_goes_to_parquet_whole(export, loaded, view):
    table = pyarrow.parquet.read_table(export(view, "t.parquet"))
    stored = lexisdb.connect(loaded).query(f"select * from {view}")
    assert (table.column_names, len(table)) == (list(stored), len(stored))
    numbers = list(stored.select_dtypes("number"))
    assert table.select(numbers).to_pandas().sum().tolist() == pytest.approx(stored[numbers].sum().tolist())
    assert table.schema.metadata[b"lexisdb.release"] == b"2"
    assert b"Eurostat" in table.schema.metadata[b"lexisdb.sources"]


def test_postgres_gives_the_same_file(export, postgres, tmp_path):
    load(postgres, tmp_path)
    for view in ("observations", "indicators"):
        assert lexis("export", view, "--out", "p.csv", "--db", postgres, "--country", "FI", "--as-of", 1).exit_code == 0
        assert Path("p.csv").read_text() == export(view, "s.csv", "--country", "FI", "--as-of", 1).read_text()


def test_text_that_starts_with_an_equals_sign_stays_text(export):
    births = ("--measure", "births", "--country", "NA")
    assert records(export("observations", "t.csv", *births))[0]["flags"] == f"'{FORMULA}"
    book = openpyxl.load_workbook(export("observations", "t.xlsx", *births))
    cells = dict(zip((cell.value for cell in book.active[1]), book.active[2], strict=True))
    assert (cells["flags"].value, cells["flags"].data_type, cells["value"].value) == (FORMULA, "s", 200_000)
    about = dict(book["About"].values)
    assert (about["release"], about["sources"]) == ("2", "National statistical offices")


def test_what_a_workbook_cannot_hold_is_refused_and_the_older_file_stays(export, loaded, monkeypatch, tmp_path):
    Path("t.xlsx").write_text("older")
    with monkeypatch.context() as patch:
        patch.setattr(export_formats, "SHEET_ROWS", 100)
        assert "do not fit in a sheet" in export("life_tables", "t.xlsx", status=2)
    with closing(sqlite3.connect(loaded)) as source, closing(sqlite3.connect("copy.db")) as copy:
        source.backup(copy)
    Path("odd.csv").write_text("country,year,measure,value,flags\nSE,2020,births,5,a\x07b")
    lexisdb.run("odd.csv", db="copy.db")
    assert "control character" in export("observations", "t.xlsx", "--db", "copy.db", "--country", "SE", status=2)
    assert Path("t.xlsx").read_text() == "older"
    assert not list(tmp_path.glob(".*"))


def test_life_tables_in_hmds_layout(export, loaded):
    path = export("life_tables", "t.txt", "--country", "FI", "--sex", "F")
    title = path.read_text().splitlines()[0]
    assert title.startswith("Finland, Life tables (period 1x1), Females\tLast modified: ")
    assert title.endswith("lexisdb release 2;  Sources: Eurostat")
    table = pd.read_csv(path, sep=r"\s+", skiprows=2)
    assert list(table) == ["Year", "Age", "mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex"]
    assert (table["Age"].iloc[-1], table["ex"][0]) == ("100+", round(e0(loaded), 2))
    assert table["Tx"][0] == pytest.approx(table["Lx"].sum(), abs=50)
    assert table["ax"][1:70].between(0.45, 0.55).all()


@pytest.mark.parametrize(("view", "measure"), [("population", "population"), ("events", "deaths")])
def test_counts_in_hmds_layout_can_be_read_back(export, loaded, view, measure):
    heads = submitted(export(view, "t.txt", "--until", 2020)).heads.set_index(["country", "sex"])
    sql = f"select sum(value) from observations where (country, sex, year, measure) = ('NA', 'M', 2020, '{measure}')"
    assert heads.loc[("NA", "M"), "known"] == pytest.approx(value(loaded, sql), abs=0.5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("x; drop table y", "t.csv"), "no view"),
        (("indicators", "t.doc"), "does not tell the format"),
        (("indicators", ".", "--format", "csv"), "is not a file"),
        (("indicators", "t.csv", "--country", "Atlantis"), "Atlantis is not known"),
        (("indicators", "t.csv", "--indicator", "e7"), "e7 is not known"),
        (("indicators", "t.csv", "--as-of", 9), "no release 9"),
        (("releases", "t.csv", "--sex", "F"), "does not apply"),
        (("rates", "t.txt"), "HMD's layout exists for"),
        (("events", "t.txt", "--measure", "births"), "but deaths"),
    ],
)
def test_mistakes_are_named(export, tmp_path, arguments, cause):
    assert cause in export(*arguments, status=2)
    assert not list(tmp_path.iterdir())


def test_the_database_is_never_overwritten(export, loaded):
    assert "the database itself" in export("indicators", loaded, "--format", "csv", status=2)
