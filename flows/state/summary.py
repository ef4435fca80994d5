"""What a command did."""

from dataclasses import dataclass, field
from pathlib import Path

from lexisdb.pipeline.findings import Finding


@dataclass
class Summary:
    """What a run did, or with `dry_run` what it would have done.

    `release_id` is None if nothing changed. `findings` are those that the run added. `countries` are the
    territories that it recomputed, and `seconds` is the time of each stage.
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
    files_known: int = field(default=0, repr=False)  # of the skipped, those that were loaded before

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
