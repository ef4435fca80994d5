"""What a command did."""

from dataclasses import dataclass, field
from pathlib import Path

from lexisdb.pipeline.findings import Finding


@dataclass
class Summary:
    r"""What a run did, or with `dry_run` what it would have done.

    `run` returns it. Its property `exit_status` sums it up in one number.

    Attributes
    ----------
    release_id : int or None
        The new release. None if nothing changed, and in a dry run.
    dry_run : bool
        Whether this was a dry run, which stores nothing.
    files_loaded : int
        Files with at least one table that passed the consistency checks.
    files_skipped : int
        Files that were loaded before or given twice, and files in a folder that hold no counts.
    files_rejected : int
        Files that could not be read, or whose tables were all rejected.
    tables_published : int
        Tables that came into force.
    tables_unchanged : int
        Tables that are the same as the one in force.
    tables_held : int
        Tables kept for review.
    tables_rejected : int
        Tables that failed a consistency check.
    tables_withdrawn : int
        Tables that were withdrawn.
    data_docs : Path or None
        Where the Data Docs were written, if they were requested.
    countries : list of str
        The codes of the territories that were recomputed, including groups.
    findings : list of Finding
        The errors, warnings and notices that the run added.
    seconds : dict of str to float
        The duration of each stage. Some stages are parts of others.
    files_known : int
        The skipped files that were loaded before.

    Examples
    --------
    Of two invented counts, the negative one is rejected and the other is published:

    >>> import lexisdb
    >>> from pathlib import Path
    >>> _ = Path("counts.csv").write_text("country,year,measure,value\nXA,2020,births,1200\nXA,2020,deaths,-5\n")
    >>> summary = lexisdb.run("counts.csv", db="counts.sqlite")
    >>> summary.tables_published, summary.tables_rejected, summary.exit_status
    (1, 1, 1)
    >>> [finding.measure for finding in summary.findings if finding.severity == "error"]
    ['deaths']
    """

    release_id: int | None = None
    dry_run: bool = False
    files_loaded: int = 0
    files_skipped: int = 0
    files_rejected: int = 0
    tables_published: int = 0
    tables_unchanged: int = 0
    tables_held: int = 0
    tables_rejected: int = 0
    tables_withdrawn: int = 0
    data_docs: Path | None = None
    countries: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list, repr=False)
    seconds: dict[str, float] = field(default_factory=dict, repr=False)
    files_known: int = field(default=0, repr=False)

    @property
    def exit_status(self) -> int:
        """0 done; 1 something was rejected or held, and the rest is published; 2 nothing could be done."""
        refused = self.files_rejected or self.tables_rejected or any(f.severity == "error" for f in self.findings)
        usable = (
            self.tables_published or self.tables_unchanged or self.tables_held or self.files_known or self.release_id
        )
        if (refused or self.files_skipped) and not usable:
            return 2
        return 1 if refused or self.tables_held else 0
