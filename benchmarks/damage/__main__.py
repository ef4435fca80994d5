"""Print the table of `docs/accuracy.md` on damaged tables.

python -m benchmarks.damage                 the countries that no constant was chosen on
python -m benchmarks.damage --training      the others
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

from benchmarks.damage.real_tables import all_series
from benchmarks.damage.scores import LARGE_TERRITORY, by_kind, needless_caveats, scored
from benchmarks.damage.trials import draw, trials


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--training", action="store_true")
    parser.add_argument("--draws", type=int, default=200, help="real collections; each gives about 16 cases")
    parser.add_argument("--rows", help="a CSV file for every figure of every case")
    arguments = parser.parse_args()
    series = [one for one in all_series() if one.training == arguments.training]
    with ProcessPoolExecutor() as pool:
        found = pool.map(trials, (draw(series, seed) for seed in range(arguments.draws)))
        rows = scored(pd.concat(found, ignore_index=True))
    if arguments.rows:
        rows.to_csv(arguments.rows, index=False)
    table = by_kind(rows)
    print("| damage |", " | ".join(table.columns), "|\n" + "|---" * (len(table.columns) + 1) + "|")
    for name, (cases, *shares) in table.iterrows():
        print(f"| {name} | {cases:,.0f} |", " | ".join("" if pd.isna(one) else f"{one:.1%}" for one in shares), "|")
    print(f"\nUndamaged figures for over {LARGE_TERRITORY:,} people that have a caveat: {needless_caveats(rows):.1%}")


if __name__ == "__main__":
    main()
