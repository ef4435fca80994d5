"""The `[methods]` settings in force for one country: the options of every stage."""

from lexisdb.pipeline.analysis_options import AnalysisOptions
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.nowcasts.options import NowcastOptions


class Methods(CorrectionOptions, AnalysisOptions, NowcastOptions):
    pass
