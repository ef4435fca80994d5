"""The main job: read files, check them, compute their countries, and publish one release."""

from collections.abc import Sequence
from typing import Final

from lexisdb.errors import InputError
from lexisdb.flows.files import InputFile
from lexisdb.flows.intake import Intake
from lexisdb.flows.publishing import Publisher
from lexisdb.flows.screening import hold_suspects
from lexisdb.flows.session import carry_out, opened
from lexisdb.flows.summary import Summary
from lexisdb.flows.target import Target

_BYTES_WORTH_PROCESSES: Final = 12_000_000


def collect(target: Target, files: Sequence[InputFile], *, force: bool = False, hold: bool = False) -> Summary:
    sizes = [file.size() for file in files]
    if not files:
        raise InputError("There is no file to read: the folder is empty. Name files, or folders that hold some.")
    if all(size is None for size in sizes):
        files[0].content()  # raises the reason
    with opened(target, "run") as session:
        if len(files) > 1 and sum(size or 0 for size in sizes) > _BYTES_WORTH_PROCESSES:
            session.workers.spread()

        def steps() -> None:
            intake = Intake(session, force=force)
            with session.stage("load"):
                intake.load(files)
            with session.stage("publish"):
                if hold:
                    hold_suspects(session, intake.countries)
                Publisher(session).publish(intake.countries)

        return carry_out(session, "collect", steps)
