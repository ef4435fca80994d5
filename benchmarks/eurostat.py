"""How close the figures made from Eurostat's counts come to those that Eurostat publishes.

    python -m benchmarks.eurostat DATA

DATA holds eurostat/, formats/ and published/eurostat/: see docs/eurostat.md.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

import lexisdb

YEARS = range(2014, 2020)
ALL_YEARS = range(1960, 2024)
FAR = 0.1  # children per woman
# Eurostat, demo_mlexpec: life expectancy at birth in Greece, 2023.
GREECE_2023 = {"T": 81.6, "F": 84.2}
GREEK_FILES = ("transcribed_demo_pjan_EL_2023_2025.csv", "transcribed_demo_mager_EL_2023_2024_jsonstat.json")


def published_tfr(data: Path, years: range = YEARS) -> pd.Series:
    """By country and year, from rates by completed age. Read without lexisdb's reader, which is under test."""
    table = pd.read_csv(data / "published/eurostat/demo_frate_bulk_new.tsv", sep="\t", index_col=0)
    table = table[table.index.str.startswith("A,NR,TOTAL,COMPLET,")]
    table.index = table.index.str.split(",").str[-1]
    table = table.rename(index={"EL": "GR", "UK": "GB"}, columns=int)[list(years)]
    values = pd.to_numeric(table.stack().str.split().str[0], errors="coerce").dropna()
    return values.rename_axis(["country", "year"])


def tfr_gaps(data: Path, db: Path) -> pd.Series:
    """Ours less Eurostat's, wherever both have a figure. `db` holds the folder eurostat/."""
    sql = "SELECT country, year, value FROM indicators WHERE indicator = 'tfr' AND quality <> 'nowcast'"
    ours = lexisdb.connect(db).query(sql).set_index(["country", "year"])["value"]
    return (ours - published_tfr(data)).dropna()


def tfr_of_mixed_editions(data: Path, db: Path) -> pd.DataFrame:
    """Each tfr that Eurostat has too. `db` holds the folders eurostat/ and formats/, whose editions are years apart.

    A figure is `far` if it is off by more than FAR and three times its total error; `silent` if it has no caveat too.
    """
    sql = "SELECT country, year, value, total_error, caveats FROM indicators WHERE indicator = 'tfr'"
    ours = lexisdb.connect(db).query(sql).set_index(["country", "year"])
    ours = ours.assign(gap=ours["value"] - published_tfr(data, ALL_YEARS)).dropna(subset="gap")
    far = ours["gap"].abs() > (3 * ours["total_error"].fillna(0)).clip(lower=FAR)
    return ours.assign(far=far, silent=far & ours["caveats"].isna())


def greek_e0(db: Path) -> dict[str, float]:
    sql = "SELECT sex, value FROM indicators WHERE country = 'GR' AND year = 2023 AND indicator = 'e0'"
    return lexisdb.connect(db).query(sql).set_index("sex")["value"].to_dict()


def load(data: Path, folder: Path) -> tuple[Path, Path]:
    """The databases for `tfr_gaps` and `greek_e0`."""
    europe, greece = folder / "europe.sqlite", folder / "greece.sqlite"
    lexisdb.run(data / "eurostat", db=europe)
    lexisdb.run([data / "formats/eurostat" / name for name in GREEK_FILES], db=greece)
    return europe, greece


def main(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        europe, greece = load(data, Path(folder))
        gaps, e0 = tfr_gaps(data, europe).abs(), greek_e0(greece)
        lexisdb.run([data / "eurostat", data / "formats"], db=Path(folder) / "mixed.sqlite")
        mixed = tfr_of_mixed_editions(data, Path(folder) / "mixed.sqlite")
    print(f"tfr, {YEARS[0]}-{YEARS[-1]}: {(gaps <= 0.01).sum()} of {len(gaps)} country-years within 0.01")
    print(f"  median gap {gaps.median():.5f}")
    for country, far in gaps[gaps > 0.01].groupby("country"):
        print(f"  {country}: {len(far)} further off, by up to {far.max():.3f}")
    for sex, published in GREECE_2023.items():
        print(f"e0, Greece 2023, sex {sex}: {e0[sex]:.2f} against {published}")
    print(
        f"tfr, editions mixed: {mixed['far'].sum()} of {len(mixed)} far off, {mixed['silent'].sum()} without a caveat"
    )
    print(f"  {mixed['caveats'].notna().sum()} have a caveat")
    print(mixed[mixed["far"] | mixed.index.isin([("CH", 2014), ("DE", 2014)])].round(3).to_string())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
