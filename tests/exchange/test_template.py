from pathlib import Path

import openpyxl
import pytest

import lexisdb
from lexisdb.errors import NoCountsError
from tests.building import submitted
from tests.running import lexis, rows


def blank(*options):
    result = lexis("template", "Finland", 2020, *options)
    assert result.exit_code == 0, result.output
    return openpyxl.load_workbook("FI-2020.xlsx")


def lines(sheet):
    """Each row as its cells by column name."""
    names = [cell.value for cell in sheet[3]]
    return [dict(zip(names, row, strict=True)) for row in sheet.iter_rows(min_row=4)]


def saved(book):
    book.save("filled.xlsx")
    return Path("filled.xlsx")


def test_a_blank_template_needs_no_database_and_holds_no_counts(tmp_path):
    book = blank()
    assert [path.name for path in tmp_path.iterdir()] == ["FI-2020.xlsx"]
    assert {(line["age"].number_format, line["age"].data_type) for line in lines(book["Deaths"])} == {("@", "s")}
    with pytest.raises(NoCountsError, match="nothing filled in"):
        submitted(Path("FI-2020.xlsx"))


def test_filled_in_wholly_it_gives_every_kind_of_indicator(sqlite):
    book = blank()
    counts = {"Deaths": 100, "Births": 600, "Births by order": 120, "First marriages": 200, "Divorces": 50}
    for sheet in book.worksheets[2:]:
        for line in lines(sheet):
            labels = {cell.value for cell in line.values()}
            monthly = 1850 if "births" in labels else 1683
            line["value"].value = (
                0 if "unknown" in labels else counts.get(sheet.title, monthly if "month" in line else 10_000)
            )
    lines(book["Totals"])[6]["value"].value = 22_200
    summary = lexisdb.run(saved(book), db=sqlite)
    assert summary.exit_status == 0, summary.findings
    assert rows(sqlite, "select count(*), sum(partial) from submitted_tables") == [(15, 0)]
    found = dict(rows(sqlite, "select indicator, value from indicators where year = 2020 and sex = 'F'"))
    assert found["tfr"] == pytest.approx(37 * 600 / 10_000, abs=0.01)
    assert {"e0", "tfr_order_1", "first_marriage_rate"} <= found.keys()


def test_filled_in_partly_only_those_tables_are_read():
    book = blank()
    for line in lines(book["Deaths"])[:86]:
        line["value"].value = 10
    line["age"].value = "85+"
    for line in lines(book["Births"])[5:20]:
        line["value"].value = 10
    lines(book["Months"])[0]["value"].value = 7
    heads = submitted(saved(book)).heads
    assert set(heads[["measure", "sex", "breakdown", "known", "partial"]].itertuples(False, None)) == {
        ("deaths", "F", "age", 860, False),
        ("births", "T", "age", 150, True),
        ("births", "T", "month", 7, False),
    }


def test_stored_totals_are_shown_and_can_be_revised(db):
    Path("earlier.csv").write_text(
        "country,year,measure,sex,month,value,source\n"
        "FI,2019,births,T,,45000,office\nFI,2019,births,T,,45100,eurostat\n"
        "FI,2018,deaths,F,,27000,office\nFI,2018,deaths,M,,27500,office\n"
        "FI,2019,marriages,T,1,900,office\nFI,2019,population,T,7,5500000,office\nSE,2019,deaths,T,,88000,office\n"
    )
    lexisdb.run("earlier.csv", db=db)
    book = blank("--db", db)
    shown = {
        tuple(line[name].value for name in ("year", "measure", "sex", "stored")): line
        for line in lines(book["Totals"])
        if line["stored"].value
    }
    assert shown.keys() == {
        (2019, "births", "T", 45_000),
        (2018, "deaths", "F", 27_000),
        (2018, "deaths", "M", 27_500),
        (2018, "deaths", "T", 54_500),
    }
    shown[2019, "births", "T", 45_000]["value"].value = 45_613
    assert lexisdb.run(saved(book), db=db).tables_published == 1
    assert rows(db, "select value from observations where measure = 'births' and source = 'office'") == [(45_613,)]


def test_a_filled_template_is_not_overwritten():
    Path("FI-2020.xlsx").write_text("a day's work")
    assert "--force" in lexis("template", "FI", 2020).stderr
    assert Path("FI-2020.xlsx").read_text() == "a day's work"
    assert "Totals" in blank("--force")


@pytest.mark.parametrize("arguments", [("Atlantis", 2020), ("FI", 20), ("FI", 2020, "--out", "t.csv")])
def test_mistakes_are_refused(tmp_path, arguments):
    assert lexis("template", *arguments).exit_code == 2
    assert not list(tmp_path.iterdir())
