"""The flow of `run`: read files, check them, compute their countries, and publish one release."""

from collections.abc import Sequence
from typing import Final

from lexisdb.errors import InputError
from lexisdb.flows.inputs.files import InputFile
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.summary import Summary
from lexisdb.flows.state.transaction import open_transaction, run_and_commit
from lexisdb.flows.tasks.check_plausibility import hold_doubted_tables
from lexisdb.flows.tasks.load_files import FileLoader
from lexisdb.flows.tasks.publish import Publisher

# By judgement: for less, starting the processes takes longer than it saves.
_MAX_BYTES_WITHOUT_POOL: Final = 12_000_000


def collect(
    run_settings: RunSettings, files: Sequence[InputFile], *, force: bool = False, hold: bool = False
) -> Summary:
    sizes = [file.size() for file in files]
    if not files:
        raise InputError("There is no file to read: the folder is empty. Name files, or folders that hold some.")
    if all(size is None for size in sizes):
        files[0].content()  # raises the reason
    with open_transaction(run_settings, "run") as transaction:
        if len(files) > 1 and sum(size or 0 for size in sizes) > _MAX_BYTES_WITHOUT_POOL:
            transaction.workers.use_processes()

        def steps() -> None:
            loader = FileLoader(transaction, force=force)
            with transaction.stage("load"):
                loader.load(files)
            with transaction.stage("publish"):
                if hold:
                    hold_doubted_tables(transaction, loader.countries)
                Publisher(transaction).publish(loader.countries)

        return run_and_commit(transaction, "collect", steps)
