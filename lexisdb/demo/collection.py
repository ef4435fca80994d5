"""Write simulated countries as ordinary submission files: the demo, and clean ones for benchmarks."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.demo import submissions as sent
from lexisdb.demo.offices import NEW_YEAR, OFFICES, YEARS, Deliveries
from lexisdb.demo.schedules import Regime
from lexisdb.demo.simulation import History, Scenario, simulate

GROUP: Final = "XALL"


@dataclass(frozen=True)
class Collection:
    deliveries: tuple[Path, ...]  # folders, to load in this order as successive releases
    truth: pd.DataFrame  # country, year, indicator (e0 or tfr), sex, value: the rates that counts were drawn from
    settings: Path  # a lexisdb.toml that names the countries and their group


def write_collection(folder: Path, seed: int = 1966) -> Collection:
    """Write the demo: five countries with the defects that docs/demo.md lists, in three deliveries.

    `folder` receives a subfolder for each delivery, lexisdb.toml and truth.csv; files of those names are replaced.
    """
    folders = [folder / f"{number}-{name.replace('_', '-')}" for number, name in enumerate(Deliveries._fields, 1)]
    truths = []
    for number, (code, office) in enumerate(OFFICES.items()):
        history = simulate(office.scenario, YEARS, np.random.default_rng([seed, number]))
        truths.append(_truth(history).assign(country=code))
        for delivery, tables in zip(folders, office.deliver(history), strict=True):
            if tables:
                sent.write(delivery / f"{code}-{delivery.name[2:]}.csv", code, tables)
    members = ", ".join(f'"{code}"' for code in OFFICES)
    territories = _territories({code: office.name for code, office in OFFICES.items()})
    truth = pd.concat(truths, ignore_index=True)[["country", "year", "indicator", "sex", "value"]]
    truth.to_csv(folder / "truth.csv", index=False, float_format="%.4f", lineterminator="\n")
    settings = folder / "lexisdb.toml"
    settings.write_text(f"{territories}\n[groups]\n{GROUP} = [{members}]\n", encoding="utf-8")
    return Collection(tuple(folders), truth, settings)


def write_countries(folder: Path, countries: int, years: int, seed: int = 1966) -> str:
    """Write a clean file with every measure for each of R001, R002 ..., and return the settings that declare them.

    Events cover the `years` up to 2024, and pyramids one more. A file does not depend on how many others there are.
    """
    names = {f"R{number:03}": f"Simulated region {number}" for number in range(1, countries + 1)}
    for number, code in enumerate(names):
        rng = np.random.default_rng([seed, number])
        history = simulate(_any_scenario(rng), range(NEW_YEAR + 1 - years, NEW_YEAR + 2), rng)
        breakdowns = (sent.births, sent.births_by_order, sent.first_marriages, sent.divorces, sent.totals, sent.months)
        events = pd.concat([sent.deaths(history, "triangle"), *(rows(history) for rows in breakdowns)])
        tables = [sent.pyramids(history.years, history.counts.january), events[events["year"] <= NEW_YEAR]]
        sent.write(folder / f"{code}.csv", code, tables)
    return _territories(names)


def _any_scenario(rng: np.random.Generator) -> Scenario:
    first = Regime(*rng.uniform((1.2, 1.9, 0, 0.88, 0.1), (1.8, 2.3, 1, 0.95, 0.25)).tolist())
    last = Regime(*rng.uniform((0.5, 1.4, 3, 0.65, 0.3), (0.9, 1.9, 5, 0.8, 0.5)).tolist())
    return Scenario(int(10 ** rng.uniform(4.3, 5.7)), first, last, migration=rng.uniform(-0.005, 0.012))


def _territories(names: Mapping[str, str]) -> str:
    return "[territories]\n" + "".join(f'{code} = "{name}"\n' for code, name in names.items())


def _truth(history: History) -> pd.DataFrame:
    series = {("e0", "F"): history.e0[:, 0], ("e0", "M"): history.e0[:, 1], ("tfr", "F"): history.tfr}
    return pd.concat(
        pd.DataFrame({"year": history.years, "indicator": indicator, "sex": sex, "value": values})
        for (indicator, sex), values in series.items()
    )
