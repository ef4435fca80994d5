"""All datasets of one made-up country, loaded together as after `lexisdb fetch eurostat`."""

from functools import cache

import numpy as np
import pytest

import lexisdb
from lexisdb.pipeline.readers.eurostat.datasets import DATASETS
from tests.pipeline.readers.eurostat.layouts import bulk
from tests.running import rows

AGES = np.arange(101)
ALIVE = 100 * np.round(500 * np.exp(-0.0003 * np.expm1(0.095 * AGES)) + 1)
DEATHS = np.round(ALIVE * (0.0002 + 0.00003 * np.exp(0.095 * AGES)))
BELL = np.round(40 * np.exp(-(((AGES - 30) / 8) ** 2))) * ((AGES >= 15) & (AGES < 50))
DIVORCES = 100.0 * (AGES <= 30)


def single(counts):
    codes = ["Y_LT1", *(f"Y{age}" for age in range(1, 100)), "Y_OPEN"]
    return {"TOTAL": counts.sum(), "UNK": 0} | dict(zip(codes, counts, strict=True))


def grouped(counts, first, last):
    fives = {f"Y{age}-{age + 4}": counts[age : age + 5].sum() for age in range(first, last, 5)}
    ends = {f"Y_LT{first}": counts[:first].sum(), f"Y_GE{last}": counts[last:].sum()}
    return {"TOTAL": counts.sum(), "UNK": 0} | fives | ends


def both(counts, first=15, last=50):
    return grouped(counts, first, last) | {f"Y{age}": counts[age] for age in range(first, last)}


def across(values, **weights):
    return {
        (*np.atleast_1d(key), code): value * weight for key, value in values.items() for code, weight in weights.items()
    }


def months(total):
    return {("TOTAL",): total, ("M12",): total - 11 * (total // 12)} | {
        (f"M{m:02}",): total // 12 for m in range(1, 12)
    }


@cache
def datasets():
    sexes, births, deaths = {"T": 2, "F": 1, "M": 1}, 100 * BELL.sum(), 2 * DEATHS.sum()
    unwed = np.round(ALIVE * np.clip(1 - (AGES - 18) / 30, 0.25, 1))
    statuses = {"TOTAL": ALIVE, "SIN": unwed, "MAR": ALIVE - unwed, "WID": 0 * ALIVE, "DIV": 0 * ALIVE}
    by_status = {
        (*key, code): v for code, counts in statuses.items() for key, v in across(single(counts), **sexes).items()
    }
    kinds = {
        ("demo_pjan",): across(single(ALIVE), **sexes),
        ("demo_pjangroup",): across(grouped(ALIVE, 5, 85) | {"Y_GE75": ALIVE[75:].sum()}, **sexes),
        ("demo_pjanmarsta",): by_status,
        ("demo_magec", "demo_mager"): across(single(DEATHS), **sexes),
        ("demo_fasec",): across(both(BELL), T=100, F=49, M=51),
        ("demo_fagec", "demo_fager"): across(both(BELL), LBIRTH=100, MAR=60, NMAR=40, UNK=0),
        ("demo_fordagec", "demo_fordager"): across(both(BELL), **{"TOTAL": 100, "1": 45, "2": 35, "3": 15, "GE4": 5}),
        ("demo_nsinagec",): across(both(30 * BELL, 15, 60), **sexes),
        ("demo_fmonth",): months(births),
        ("demo_mmonth",): months(deaths),
        ("demo_ndivdur",): {(code,): value for code, value in (both(DIVORCES, 5, 30) | single(DIVORCES)).items()},
        ("demo_gind",): {("JAN",): 2 * ALIVE.sum(), ("LBIRTH",): births, ("DEATH",): deaths},
        ("demo_nind",): {("MARRIAGE",): 24_000},
        ("demo_ndivind",): {("DIV",): DIVORCES.sum()},
    }
    return {code: values for codes, values in kinds.items() for code in codes}


def write(folder, code, values, years=(2020, 2021)):
    cells = [(*key, "FI", year, int(value), "") for key, value in values.items() for year in years]
    (folder / f"{code}.tsv").write_bytes(bulk(code, DATASETS[code].dimensions, cells))


def test_all_datasets_load_together(tmp_path, sqlite):
    for code in DATASETS:
        write(tmp_path, code, datasets()[code])
    summary = lexisdb.run(tmp_path, db=sqlite)
    assert summary.exit_status == 0, summary.findings
    assert rows(sqlite, "select breakdown from submitted_tables where partial") == []
    found = dict(rows(sqlite, "select indicator, value from indicators where year = 2020 and sex = 'F'"))
    tfr = (100 * BELL / ALIVE).sum()
    expected = {"tfr": tfr, "tfr_order_1": 0.45 * tfr, "first_marriage_rate": 0.3 * tfr, "share_single_50": 0.25}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.005)
    assert "e0" in found


def test_a_selection_by_marital_status_leaves_the_pyramid_alone(tmp_path, sqlite):
    """Eurostat revises demo_pjan more often than the population by status, which is here 1% lower."""
    write(tmp_path, "demo_pjan", datasets()["demo_pjan"])
    chosen = {key: 0.99 * value for key, value in datasets()["demo_pjanmarsta"].items() if key[2] in ("TOTAL", "SIN")}
    write(tmp_path, "demo_pjanmarsta", chosen)
    assert lexisdb.run(tmp_path, db=sqlite).exit_status == 0
    sql = "select total from submitted_tables where (breakdown, state, year, sex) = ('age', 'published', 2020, 'F')"
    assert rows(sqlite, sql) == [(ALIVE.sum(),)]


def test_the_population_by_marital_status_serves_alone(tmp_path, sqlite):
    values = datasets()["demo_pjanmarsta"]
    write(tmp_path, "demo_pjanmarsta", {key: value for key, value in values.items() if key[2] in ("TOTAL", "SIN")})
    assert lexisdb.run(tmp_path, db=sqlite).exit_status == 0
    found = dict(rows(sqlite, "select indicator, value from indicators where year = 2020 and sex = 'F'"))
    assert (found["population"], found["share_single_50"]) == pytest.approx((ALIVE.sum(), 0.25), rel=0.001)
