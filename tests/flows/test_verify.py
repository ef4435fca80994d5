import gzip
import shutil

from tests.counts import deaths, load, series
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
