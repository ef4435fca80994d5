"""The views of submissions, decisions and findings. Each takes a release, or None for everything up to now."""

from typing import Any, Final

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    FromClause,
    Integer,
    Select,
    Subquery,
    case,
    cast,
    exists,
    func,
    null,
    select,
    true,
    union_all,
)

from lexisdb.schema.tables import (
    decision_log,
    finding_log,
    originals,
    release_log,
    run_log,
    state_log,
    submission_log,
    table_log,
)

Query = Select[*tuple[Any, ...]] | CompoundSelect[*tuple[Any, ...]]

# For the columns that mean the same in every view that has them.
COMMENTS: Final = {
    "country": "ISO 3166 alpha-2 code, or the code of a part or a group: see territories",
    "year": "Calendar year",
    "cohort": "Year of birth or of marriage",
    "from_release": "The first release with this row",
    "to_release": "The first release without it; NULL while it is current",
    "release_id": "A row of releases; NULL where the run published nothing",
    "submission_id": "A row of submissions",
    "table_id": "A row of submitted_tables",
    "measure": "What is counted",
    "value": "The count; NULL if it was marked as missing",
    "sex": "F, M or T (both); for births, the child's",
    "age": "Such as 27, 25-29, 85+, <15, unknown or total; for births, the mother's",
    "duration": "Years of marriage, written like ages",
    "age_type": "completed, or reached during the year",
    "month": "Of the events, or of a population's reference date",
    "day": "Of the events, or of a population's reference date",
    "birth_order": "Such as 1, 4+, unknown or total",
    "order_type": "biological or marital",
    "marital_status": "single, married, widowed, divorced, unmarried, unknown or total",
    "birth_month": "Month of birth, in a census",
    "basis": "For a population: census, new_territory or mean",
    "source": "Who compiled the counts",
    "status": "final or provisional",
    "flags": "The publisher's own flags",
    "breakdown": "The dimensions of the table, joined by +; total for an official total",
    "is_margin": "Whether this is the source's own total inside a breakdown: leave it out of sums",
    "cohort_label": "cohort as submitted, also a range, unknown or total",
    "month_label": "month as submitted, also unknown or total",
    "day_label": "day as submitted, also unknown or total",
    "birth_month_label": "birth_month as submitted, also unknown or total",
    "check_name": "The check's name in the manual",
    "severity": "error, warning or notice",
    "message": "What was found, and the remedy",
    "published_at": "When the release was made, in UTC",
    "received_at": "When the file was loaded, in UTC",
    "decided_at": "When it was decided, in UTC",
    "command": "The command that made the release",
    "reason": "Why",
    "code_version": "The version of lexisdb, and a digest of its code",
    "settings": "The settings in force, as JSON",
    "file_name": "The file's name",
    "path": "The file's path as it was given",
    "checksum": "SHA-256 of the file, under which the table originals holds it",
    "size": "Of the file, in bytes",
    "layout": "The layout that the file was read as",
    "options": "The --set values and the profile that the file was read with, as JSON",
    "state": "published, held, rejected, superseded, unchanged (sent before) or withdrawn",
    "provisional": "Whether any count is provisional",
    "partial": "Whether the table covers too little to be scaled up to a total",
    "place": "Where the table is in its file",
    "cell_count": "The number of counts",
    "total": "The sum of the counts, without margins",
    "updated": "The publisher's date of update in ISO form, where the file gives one",
    "decision": "rejected, held, accepted (a held table), confirmed (a published one) or withdrawn",
}
_TABLE_KEY: Final = ("source", "country", "year", "measure", "sex", "breakdown", "month", "day")


def _until(run_id: ColumnElement[int], release: int | None) -> ColumnElement[bool]:
    if release is None:
        return true()
    chosen = release_log.alias("chosen")
    return run_id <= select(chosen.c.run_id).where(chosen.c.release_id == release).scalar_subquery()


def _with_run(source: FromClause, run_id: ColumnElement[int]) -> FromClause:
    return source.join(run_log, run_log.c.run_id == run_id).outerjoin(release_log, release_log.c.run_id == run_id)


def reference_date() -> tuple[ColumnElement[int], ColumnElement[int]]:
    return func.nullif(table_log.c.month, 0), func.nullif(table_log.c.day, 0)


def submissions_until(release: int | None) -> Select[int]:
    return select(submission_log.c.submission_id).where(_until(submission_log.c.run_id, release))


def tables_in_state(release: int | None) -> FromClause:
    """table_log joined with each table's last row of state_log."""
    earlier = state_log.alias("earlier")
    last = select(func.max(earlier.c.run_id)).where(
        earlier.c.table_id == table_log.c.table_id, _until(earlier.c.run_id, release)
    )
    latest = state_log.c.run_id == last.correlate(table_log).scalar_subquery()
    return table_log.join(state_log, (state_log.c.table_id == table_log.c.table_id) & latest)


def releases(release: int | None) -> Query:
    made, run = release_log.c, run_log.c
    return (
        select(made.release_id, made.published_at, run.command, made.reason, run.code_version, run.settings)
        .select_from(release_log.join(run_log))
        .where(_until(made.run_id, release))
    )


def _withdrawal(release: int | None) -> ColumnElement[str]:
    """Why the submission was withdrawn as a whole; NULL if it was not."""
    decided = decision_log.c
    whole = (decided.submission_id == submission_log.c.submission_id) & decided.table_id.is_(None)
    reason = select(func.max(decided.reason)).where(whole, _until(decided.run_id, release))
    return reason.correlate(submission_log).scalar_subquery()


def submissions(release: int | None) -> Query:
    sent = submission_log.c
    by_priority = ("published", "held", "unchanged", "superseded", "withdrawn")
    rank = case({state: number for number, state in enumerate(by_priority)}, value=state_log.c.state)
    best = select(func.min(rank)).select_from(tables_in_state(release))
    best = best.where(table_log.c.submission_id == sent.submission_id).correlate(submission_log)
    state = case(dict(enumerate(by_priority)), value=best.scalar_subquery(), else_="rejected")
    return (
        select(
            sent.submission_id,
            release_log.c.release_id,
            run_log.c.started_at.label("received_at"),
            sent.file_name,
            sent.path,
            sent.checksum,
            originals.c.size,
            sent.layout,
            sent.options,
            case((_withdrawal(release).is_not(None), "withdrawn"), else_=state).label("state"),
            func.coalesce(_withdrawal(release), sent.error).label("reason"),
        )
        .select_from(_with_run(submission_log.join(originals), sent.run_id))
        .where(_until(sent.run_id, release))
    )


def submitted_tables(release: int | None) -> Query:
    table = table_log.c
    month, day = reference_date()
    source = tables_in_state(release).join(submission_log, submission_log.c.submission_id == table.submission_id)
    return select(
        table.table_id,
        table.submission_id,
        release_log.c.release_id,
        run_log.c.started_at.label("received_at"),
        submission_log.c.file_name,
        table.place,
        *(table[name] for name in ("source", "country", "year", "measure", "sex", "breakdown")),
        month.label("month"),
        day.label("day"),
        func.nullif(table.basis, "").label("basis"),
        case((table.provisional, "provisional"), else_="final").label("status"),
        *(table[name] for name in ("provisional", "partial", "cell_count", "total")),
        state_log.c.state,
        state_log.c.reason,
        table.updated,
    ).select_from(_with_run(source, submission_log.c.run_id))


def decisions(release: int | None) -> Query:
    decided = decision_log.c
    when = run_log.c.started_at.label("decided_at")
    return (
        select(
            release_log.c.release_id, when, decided.submission_id, decided.table_id, decided.decision, decided.reason
        )
        .select_from(_with_run(decision_log, decided.run_id))
        .where(_until(decided.run_id, release))
    )


def _still_open(release: int | None) -> ColumnElement[bool]:
    """A finding is open until its table or file is sent again, accepted or withdrawn."""
    found, sent = finding_log.c, submission_log.c
    newer_table, newer_file = table_log.alias("newer_table"), submission_log.alias("newer_file")
    same_table = (newer_table.c[name] == table_log.c[name] for name in _TABLE_KEY)
    table_resent = exists().where(
        *same_table,
        newer_table.c.table_id > table_log.c.table_id,
        newer_table.c.submission_id.in_(submissions_until(release).correlate(None)),
    )
    file_resent = exists().where(
        newer_file.c.path == sent.path,
        newer_file.c.submission_id > sent.submission_id,
        _until(newer_file.c.run_id, release),
    )
    waiting = (state_log.c.state == "held") | ((state_log.c.state == "rejected") & ~table_resent & ~file_resent)
    return (waiting | (sent.error.is_not(None) & ~file_resent & _withdrawal(release).is_(None))) & (
        found.severity != "notice"
    )


def findings(release: int | None, on_series: Subquery, *, only_open: bool) -> Query:
    """`on_series` is series_findings with each row's from_release."""
    columns = ("table_id", "country", "year", "measure", "check_name", "severity", "message")
    source = _with_run(finding_log, finding_log.c.run_id)
    on_files = select(release_log.c.release_id, *(finding_log.c[name] for name in columns), finding_log.c.submission_id)
    on_files = on_files.where(_until(finding_log.c.run_id, release))
    current = select(on_series.c.from_release, *(on_series.c[name] for name in columns), cast(null(), Integer))
    if only_open:
        source = source.join(submission_log, submission_log.c.submission_id == finding_log.c.submission_id)
        source = source.outerjoin(tables_in_state(release), table_log.c.table_id == finding_log.c.table_id)
        on_files = on_files.where(_still_open(release))
        current = current.where(on_series.c.severity != "notice")
    return union_all(on_files.select_from(source), current)
