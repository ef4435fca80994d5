import gzip
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lexisdb
from lexisdb.flows.state.code_version import code_version
from lexisdb.flows.tasks.verify_territory import verify_view
from lexisdb.schema.layout import Field, FigureView
from lexisdb.schema.packing import pack
from lexisdb.schema.store.checksums import checksums
from tests.counts import births, deaths, load, series, write
from tests.programs import execute
from tests.running import lexis
from tests.shared import needs_real_data


def block(view, release):
    return f"(SELECT block_id FROM blocks WHERE view_name = '{view}' AND period = 2010 AND from_release = {release})"


def test_verify_names_each_thing_that_was_altered(db):
    load(db, "a.csv", series(years=range(2010, 2012)))
    load(db, "b.csv", deaths(2010, scale=1.02))
    sound = lexis("verify", "--db", db)
    assert (sound.exit_code, sound.stdout[:32]) == (0, "Verified 2 files and 1 territory")

    forged = gzip.compress(b"country,year,measure,value\n").hex()
    content = f"'\\x{forged}'" if "://" in db else f"x'{forged}'"
    execute(
        db,
        "UPDATE life_tables_rows SET qx = qx * 1.00001 "
        f"WHERE block_id = {block('life_tables', 2)} AND sex = 'M' AND age = 40",
        f"UPDATE indicators_rows SET value = 1 WHERE block_id = {block('indicators', 1)} AND indicator = 'tfr'",
        f"DELETE FROM population_rows WHERE block_id = {block('population', 1)} AND sex = 'F' AND age = 7",
        f"UPDATE originals SET content = {content} WHERE checksum = (SELECT checksum FROM submission_log "
        "WHERE submission_id = 2)",
    )
    result = lexis("verify", "--db", db)
    assert result.exit_code == 1
    assert [line.partition(": ")[0] for line in result.stdout.splitlines()[:-1]] == [
        "originals, submission 2 (b.csv)",
        "indicators, XA 2010, as published in release 1",
        "life_tables, XA 2010, sex M, age 40",
        "population, XA 2010, sex F, age 7",
    ]

    execute(db, "UPDATE cell_rows SET value = 5 WHERE cells_id = 1 AND position = 30")
    assert (
        "table 1 (XA 2010 population by age, female) of submission 1 (a.csv): age 30: value is 5,"
        in lexis("verify", "--db", db).stdout
    )


def test_verify_passes_on_the_demo(demo_db):
    assert lexis("verify", "--db", demo_db).exit_code == 0


@needs_real_data
def test_verify_passes_on_the_publishers_files(real_db):
    result = lexis("verify", "--db", real_db)
    assert (result.exit_code, result.stdout[:35]) == (0, "Verified 27 files and 6 territories")


def test_reprocessing_the_demo_changes_nothing(demo_db):
    result = lexis("reprocess", "--db", shutil.copy(demo_db, "copy.sqlite"))
    assert result.stdout == "Computed: XA, XB, XC, XD, XE, XALL.\nNothing changed: no new release.\n"


def as_another_version(db):
    execute(
        db,
        "UPDATE run_log SET code_version = '0.0.1+00000000'",
        f"UPDATE recipe_log SET recipe = replace(recipe, '{code_version()}', '0.0.1+00000000')",
    )


def verified(db):
    """The exit status, and the outdated places and the other lines apart."""
    result = lexis("verify", "--db", db)
    outdated = re.match(r"(Outdated.*\n((?:  .*\n)*))?", result.stdout)
    return result.exit_code, outdated[2] or "", result.stdout[outdated.end() :]


def test_another_method_is_outdated_until_reprocessing(db):
    load(db, "a.csv", series(years=range(2010, 2012)))
    execute(db, """UPDATE recipe_log SET recipe = replace(recipe, '"rates":"refined"', '"rates":"crude"')""")
    status, outdated, rest = verified(db)
    assert (status, outdated, "indicators, XA 2010" in rest) == (1, "", True)

    as_another_version(db)
    status, outdated, rest = verified(db)
    assert (status, outdated.count("  indicators, XA"), "use reprocess" in outdated) == (0, 1, True)
    assert rest == "Verified 1 file and 1 territory: nothing is damaged, but the results named above are outdated.\n"

    lexis("reprocess", "--db", db)
    assert verified(db)[:2] == (0, "")


def test_another_reading_is_outdated_until_the_file_is_loaded_again(sqlite):
    write("a.csv", births(2010).drop(columns="year"))
    lexisdb.run("a.csv", db=sqlite, set={"year": 2010})
    execute(sqlite, "UPDATE submission_log SET options = replace(options, '2010', '2011')")
    assert verified(sqlite)[:2] == (1, "")

    as_another_version(sqlite)
    status, outdated, _ = verified(sqlite)
    assert (status, "table 1 " in outdated, "run --force" in outdated) == (0, True, True)

    lexisdb.run("a.csv", db=sqlite, set={"year": 2011}, force=True)
    lexis("withdraw", 1, "--reason", "Misread", "--db", sqlite)
    assert verified(sqlite)[:2] == (0, "")


def test_damage_is_named_apart_from_what_is_outdated(sqlite):
    load(sqlite, "a.csv", series(years=range(2010, 2012)))
    as_another_version(sqlite)
    execute(
        sqlite,
        """UPDATE recipe_log SET recipe = replace(recipe, '"rates":"refined"', '"rates":"crude"')""",
        "UPDATE indicators_rows SET value = 1 WHERE indicator = 'tfr'",
        f"DELETE FROM blocks WHERE block_id = {block('population', 1)}",
        "UPDATE table_log SET cell_count = 3 WHERE table_id = 2",
        "UPDATE state_log SET state = 'held' WHERE table_id = 3",
    )
    status, outdated, rest = verified(sqlite)
    assert (status, "life_tables, XA" in outdated, "indicators, XA" in outdated.replace("_ind", "")) == (1, True, False)
    places = ["blocks, block", "table 2 (", "table 3 is in force", "indicators, XA 2010", "indicators, XA 2011"]
    assert [place for place in places if place not in rest] == []
    assert rest.endswith("restore it from a backup before you reprocess or load anything.\n")


def test_a_reworded_definition_or_message_is_no_difference(sqlite):
    counts = series()
    counts.loc[counts.eval("measure == 'deaths' and year == 2012 and age == '60'"), "value"] *= 10
    load(sqlite, "a.csv", counts)
    for name, column in (("indicator_catalog", "definition"), ("series_findings", "message")):
        execute(sqlite, f"UPDATE {name}_rows SET {column} = 'In other words.'")
        stored = lexisdb.connect(sqlite).query(f"SELECT * FROM {name}_rows")
        assert len(stored)
        for block_id, own in stored.groupby("block_id"):
            [checksum] = checksums(own.drop(columns=["block_id", "position"]), np.array([0]))
            execute(sqlite, f"UPDATE blocks SET checksum = {checksum} WHERE block_id = {block_id}")
    as_another_version(sqlite)
    assert verified(sqlite)[:2] == (0, "")


@pytest.mark.parametrize(("kind", "new"), [("real", 0.5), ("integer", 3), ("text", "a"), ("boolean", True)])
def test_a_column_added_later_is_no_damage(kind, new):
    """2010 was stored before the column was added, and 2011 after."""
    old_view = FigureView("figures", "", "year", (Field("sex", "text", ""), Field("value", "real", "")))
    view = replace(old_view, fields=(*old_view.fields, Field("added", kind, "", nullable=True)))
    frame = pd.DataFrame({"year": [2010, 2011], "sex": "F", "value": 1.5, "added": new})
    rebuilt = pack(view, frame, {})
    sums = [pack(old_view, frame, {}).checksums[0], rebuilt.checksums[1]]
    blocks = pd.DataFrame({"block_id": [1, 2], "period": [2010, 2011], "checksum": sums, "from": 1, "to": None})

    def differences(value):
        rows = [(1, "F", value, None), (2, "F", 1.5, new)]
        stored = pd.DataFrame.from_records(rows, columns=["block_id", "sex", "value", "added"])
        found = verify_view(view, "XA", blocks, stored, rebuilt, same_code=False)
        return len(found.damage), len(found.outdated)

    assert (differences(1.5), differences(1.6)) == ((0, 1), (1, 0))
