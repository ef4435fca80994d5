"""From the tables of one territory to its blocks in every view. This runs in a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.flows.state.computation_settings import ComputationSettings
from lexisdb.flows.tasks.figures_with_caveats import CheckedCountry, check_country, country_figures, group_figures
from lexisdb.pipeline import territories
from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.caveats.doubts import Doubt
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.submitted.cell_coding import code_cells
from lexisdb.pipeline.submitted.cells import Tables
from lexisdb.pipeline.submitted.flags import table_flags
from lexisdb.pipeline.submitted.precedence import HIDDEN
from lexisdb.pipeline.views.figures import Figures
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.packing import Packed, pack
from lexisdb.schema.store.releases import positions_in_groups

# The findings on a series are added after the plausibility checks, which test many countries at once.
COMPUTED_VIEWS: Final = tuple(
    name for name, view in FIGURE_VIEWS.items() if view.by_country and name != "series_findings"
)


def locate_cells(heads: pd.DataFrame, stored: pd.DataFrame) -> tuple[Ints, Ints]:
    """For each cell of each table: the table's position in `heads`, and the cell's in `stored`."""
    stored_ids, wanted = stored["cells_id"].to_numpy(), heads["cells_id"].to_numpy(np.int64)
    starts = np.searchsorted(stored_ids, wanted)
    sizes = np.searchsorted(stored_ids, wanted, "right") - starts
    table = np.repeat(np.arange(len(heads)), sizes)
    return table, starts[table] + positions_in_groups(sizes)


@dataclass(frozen=True)
class TablesInForce:
    """A country's tables in force. `heads` is `Tables.heads` with cells_id and hidden; `stored` is from CellStore."""

    heads: pd.DataFrame
    stored: pd.DataFrame
    doubts: Sequence[Doubt] = ()  # the open warnings from their loading

    def tables(self) -> Tables:
        heads = self.heads
        table, position = locate_cells(heads, self.stored)
        period = self.stored["period"].to_numpy()[position]
        shown = np.ones(len(table), bool)
        for number in np.flatnonzero(heads["hidden"] != "").tolist():
            hidden = [index for index, mark in enumerate(heads["hidden"].iat[number]) if mark == HIDDEN]
            shown &= ~((table == number) & np.isin(period, hidden))
        table, rows = table[shown], self.stored.take(position[shown])
        year, month, day = (heads[name].to_numpy(np.int64)[table] for name in ("year", "month", "day"))
        cells = code_cells(rows, year, (month, day)).drop(columns="placed")
        cells.insert(0, "table_id", heads.index.to_numpy(np.int64)[table])
        provisional = np.bincount(table[np.asarray(rows["status"] == "provisional")], minlength=len(heads)) > 0
        flags = table_flags(table, rows["flags"], len(heads))
        return Tables(heads.drop(columns=["cells_id", "hidden"]).assign(provisional=provisional, flags=flags), cells)


@dataclass(frozen=True)
class TerritoryJob:
    """`inputs` has the country itself, or a group's members: those with any table in force."""

    code: str
    computation: ComputationSettings
    inputs: Mapping[str, TablesInForce]
    current: Mapping[str, Mapping[int, int]]  # the checksums of its blocks, by view and period


@dataclass
class Computed:
    blocks: dict[str, Packed] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    scores: pd.DataFrame | None = None
    last_year: int = 0
    failure: str | None = None


def _territory(name: str, kind: str, part_of: str | None) -> pd.DataFrame:
    return pd.DataFrame({"name": [name], "kind": [kind], "part_of": [part_of]})


def _checked(job: TerritoryJob, code: str) -> CheckedCountry:
    """The country of the job, or a member of its group."""
    computation, inputs = job.computation, job.inputs[code]
    methods = computation.members.get(code, computation.methods)
    checks = computation.member_checks.get(code, computation.checks)
    return check_country(code, inputs.tables(), methods, checks, inputs.doubts)


def warnings_only(job: TerritoryJob) -> tuple[pd.DataFrame | None, list[Doubt]]:
    """The plausibility scores, and the other open warnings."""
    try:
        checked = _checked(job, job.code)
    except Exception:
        return None, []  # `compute_territory` will meet the same error, and report it
    return checked.scores, checked.other_warnings


def _country_figures(job: TerritoryJob, computed: Computed) -> Figures:
    checked = _checked(job, job.code)
    computed.scores, computed.findings = checked.scores, list(checked.findings)
    known = job.computation.declared or territories.from_code(job.code)
    return country_figures(checked, computed.findings) | {
        "corrections": checked.country.corrections,
        "lineage": checked.country.lineage,
        "territories": _territory(known.name, "part" if known.part_of else "country", known.part_of),
    }


def _group_figures(job: TerritoryJob, computed: Computed) -> Figures:
    members = job.computation.members
    if absent := [code for code in members if code not in job.inputs]:
        message = (
            f"The group {job.code} has no figures, since {', '.join(absent)} has no data. Load it, or change [groups]."
        )
        computed.findings = [Finding("member_without_data", "warning", message, job.code)]
        return {}
    checked = [_checked(job, code) for code in members]
    figures = group_figures(job.code, checked, job.computation.methods, computed.findings)
    return figures | {"territories": _territory(f"{job.code} ({', '.join(members)})", "group", None)}


def _packed(job: TerritoryJob, figures: Figures) -> dict[str, Packed]:
    return {view: pack(FIGURE_VIEWS[view], figures.get(view), job.current.get(view, {})) for view in COMPUTED_VIEWS}


def compute_territory(job: TerritoryJob) -> Computed:
    """An error in one territory must not stop the others: it gives a `failure`, and no figures."""
    last_year = max((int(one.heads["year"].max()) for one in job.inputs.values()), default=0)
    computed = Computed(last_year=last_year)
    try:
        figures = (_group_figures if job.computation.members else _country_figures)(job, computed) if job.inputs else {}
        computed.blocks = _packed(job, figures)
    except Exception as error:
        failure = (
            f"{job.code} could not be computed ({type(error).__name__}: {error}). If lexisdb verify finds the stored "
            "tables intact, this is a bug in lexisdb: report it with the files."
        )
        finding = Finding("computation_failed", "error", failure, job.code)
        return Computed(_packed(job, {}), [finding], last_year=last_year, failure=failure)
    return computed


def findings_frame(findings: list[Finding], last_year: int) -> pd.DataFrame:
    """The rows of series_findings. A finding without a year is stored under the last year."""
    columns = [field.name for field in FIGURE_VIEWS["series_findings"].fields]
    rows = [[finding.year or last_year, *(getattr(finding, name) for name in columns)] for finding in findings]
    return pd.DataFrame(rows, columns=["year", *columns])
