"""From a territory's tables in force to its figures with their caveats. This needs no database, and no Prefect."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import pandas as pd

from lexisdb.pipeline.aggregates.country_groups import derive_group
from lexisdb.pipeline.caveats.column import with_caveats
from lexisdb.pipeline.caveats.doubted_counts import DoubtedCounts
from lexisdb.pipeline.caveats.doubts import Doubt, publishers_doubts, review_findings
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.derive import Derived, derive
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.nowcasts.figures import with_nowcasts
from lexisdb.pipeline.submitted.cells import Tables
from lexisdb.pipeline.views.figures import Figures
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.scoring import score_country
from lexisdb.validations.plausibility.suite import PlausibilityWarning, check_plausibility, merge_warnings
from lexisdb.validations.validator import LimitValidator


@dataclass(frozen=True)
class CheckedCountry:
    """A country that was corrected, computed and checked. What a reviewer accepted is left out of the warnings."""

    heads: pd.DataFrame
    methods: Methods
    country: Country
    derived: Derived
    findings: list[Finding]  # of the corrections and the computation
    scores: pd.DataFrame
    implausible: list[PlausibilityWarning]
    other_warnings: list[Doubt]  # those among `findings`, and those from loading the tables

    @property
    def all_findings(self) -> list[Finding]:
        """As the view series_findings has them, but for the notices on nowcasts."""
        return merge_warnings(self.findings, self.implausible)

    def doubted_counts(self, lineage: pd.DataFrame) -> DoubtedCounts:
        # A plausibility warning is published in place of a margin_gap, so the table that was scaled takes its name.
        warnings = [one for one in self.implausible if one.finding.severity == "warning"]
        by_place = {(one.finding.measure, year): one.finding for one in warnings for year in one.finding.years}
        others = (
            Doubt(by_place.get((one.measure, one.year or 0), one) if one.check_name == "margin_gap" else one, table_ids)
            for one, table_ids in self.other_warnings
        )
        implausible = (Doubt(warning.finding, warning.table_ids) for warning in warnings)
        return DoubtedCounts(chain(implausible, others, publishers_doubts(self.heads)), self.heads, lineage)


def check_country(
    code: str, tables: Tables, methods: Methods, checks: CheckOptions, from_loading: Sequence[Doubt] = ()
) -> CheckedCountry:
    """`from_loading` are the open warnings from reading the files, such as those of `readers_assumptions`."""
    country = correct(code, tables, methods)
    derived = derive(country, methods)
    scores = score_country(tables, country, derived, checks)
    implausible = check_plausibility(LimitValidator(), scores[scores["ratio"] > 1].assign(country=code))
    findings, doubts = review_findings(country.findings + derived.findings, tables.heads, country.lineage)
    return CheckedCountry(
        tables.heads, methods, country, derived, findings, scores, implausible, [*doubts, *from_loading]
    )


def country_figures(checked: CheckedCountry, findings: list[Finding] | None = None) -> Figures:
    """Notices on the nowcasts are appended to `findings`."""
    figures = with_nowcasts(checked.country, checked.derived, checked.methods, findings)
    return with_caveats(figures, [checked.doubted_counts(checked.country.lineage)])


def group_figures(code: str, members: Sequence[CheckedCountry], methods: Methods, findings: list[Finding]) -> Figures:
    """The group's own findings are appended to `findings`. A member's doubts also reach the years imputed for it."""
    derived = derive_group(code, [member.country for member in members], methods)
    group = derived.period.country
    findings += derived.findings
    figures = with_nowcasts(group, derived, methods, findings)
    own = (Doubt(finding, ()) for finding in findings if finding.severity == "warning")
    counts = [DoubtedCounts(own, pd.DataFrame(), pd.DataFrame())]
    for member in members if len(group.years) else ():
        if member.doubted_counts(member.country.lineage):
            counts.append(member.doubted_counts(extend(member.country, int(group.years[-1]), methods).lineage))
    return with_caveats(figures, counts)


def figures_with_caveats(
    code: str,
    tables: Tables,
    methods: Methods | None = None,
    checks: CheckOptions | None = None,
    from_loading: Sequence[Doubt] = (),
) -> tuple[Figures, list[Finding]]:
    """One country's figures by view, and the findings on its series: all that a run would publish for these tables."""
    checked = check_country(code, tables, methods or Methods(), checks or CheckOptions(), from_loading)
    findings = checked.all_findings
    return country_figures(checked, findings), findings
