"""The weight of the report's pages, and the time to write it over that of the run that built its database.

python -m benchmarks.report 45
"""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import lexisdb
from lexisdb.demo.collection import write_countries
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.report.site import write_site


def timed(action):
    started = time.perf_counter()
    return action(), time.perf_counter() - started


def measure(folder, countries, years):
    settings, db = folder / "lexisdb.toml", folder / "lexisdb.sqlite"
    settings.write_text(write_countries(folder / "files", countries, years), encoding="utf-8")
    # Prefect's server and the imports are paid for before the clock starts, so they do not flatter the ratio.
    lexisdb.run(next((folder / "files").iterdir()), db, config=settings, dry_run=True)
    summary, run_seconds = timed(lambda: lexisdb.run(folder / "files", db, config=settings))
    if summary.exit_status or len(summary.countries) != countries:
        raise SystemExit(f"The run did not publish every country: {summary.findings[:3]}")
    front, site_seconds = timed(lambda: write_site(RunSettings.of(db, settings).address, folder / "site"))

    print(f"{countries} simulated countries, {years} years each")
    print(f"run {run_seconds:.1f} s, report {site_seconds:.1f} s, report / run {site_seconds / run_seconds:.2f}")
    for title, pattern in {
        "country's page": "country-*.html",
        "front page": "index.html",
        "comparing page": "compare.html",
        "indicator that it loads": "assets/series-*.js",
        "release's page": "release-*.html",
        "shared library": "assets/plotly.min.js",
    }.items():
        print(f"largest {title}: {max(file.stat().st_size for file in front.parent.glob(pattern)) / 1e6:.2f} MB")
    print(f"whole site: {sum(file.stat().st_size for file in front.parent.rglob('*.*')) / 1e6:.1f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("countries", type=int)
    parser.add_argument("--years", type=int, default=65)
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        measure(Path(scratch), arguments.countries, arguments.years)
