"""The `[methods]` settings in force for one country: the options of every stage."""

from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.nowcasts.options import NowcastOptions
from lexisdb.pipeline.tables.options import TableOptions


class Methods(CorrectionOptions, TableOptions, NowcastOptions):
    pass
