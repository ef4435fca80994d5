"""The simulated collection, loaded by the ordinary flow."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd
from sqlalchemy import text

from lexisdb.demo.collection import Collection, write_collection
from lexisdb.errors import DatabaseError, InputError
from lexisdb.flows.collect import collect
from lexisdb.flows.inputs.files import find_files
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.summary import Summary
from lexisdb.schema.connections import transactions
from lexisdb.schema.store.bulk import read_frame
from lexisdb.settings import load_settings


def load_demo(run_settings: RunSettings, folder: Path) -> tuple[Collection, Iterator[tuple[Path, Summary]]]:
    """Write the collection. Each delivery is loaded as the iterator reaches it."""
    if folder.exists() and any(folder.iterdir()) and not (folder / "truth.csv").exists():
        raise InputError(f"{folder} holds other files, which the demo might overwrite. Name a new folder with --out.")
    transactions.create_or_upgrade(run_settings.address)
    with transactions.reading(run_settings.address) as connection:
        sent = read_frame(connection, text("SELECT DISTINCT country FROM submitted_tables WHERE state <> 'rejected'"))
    if real := sorted(set(sent["country"]) - {"XA", "XB", "XC", "XD", "XE"}):
        raise DatabaseError(
            f"The database {run_settings.address.name} holds other data ({real[0]}), "
            "which must not be mixed with simulated data. Name a new one with --db."
        )
    collection = write_collection(folder)
    simulated = load_settings(collection.settings)
    own = run_settings.settings.model_copy(update={"territories": simulated.territories, "groups": simulated.groups})
    run_settings = replace(run_settings, settings=own)
    runs = (
        (delivery, collect(run_settings, find_files([delivery], own, {}, None, None)))
        for delivery in collection.deliveries
    )
    return collection, runs


def compare_with_truth(run_settings: RunSettings, collection: Collection) -> pd.DataFrame:
    """Women's e0 and tfr in each country's last year that is no nowcast, beside the true values."""
    query = "SELECT * FROM indicators WHERE indicator IN ('e0', 'tfr') AND sex = 'F' AND quality <> 'nowcast'"
    with transactions.reading(run_settings.address) as connection:
        published = read_frame(connection, text(query))
    both = published.merge(
        collection.truth.rename(columns={"value": "truth"}), on=["country", "year", "indicator", "sex"]
    )
    last = both.sort_values(["country", "indicator", "year"]).drop_duplicates(["country", "indicator"], keep="last")
    return last[["country", "year", "indicator", "sex", "value", "truth", "quality"]].round(2)
