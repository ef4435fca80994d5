"""A summary as lines of text, for the terminal and for Prefect."""

from collections import Counter, defaultdict
from typing import Final

from lexisdb.flows.state.summary import Summary
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import count_with_noun

_SHOWN_PER_CHECK: Final = {"error": 10, "warning": 2, "notice": 2}
_NEVER_STORED: Final = ("no_counts", "already_loaded", "repeated_file", "unreadable_file")


def _cause(finding: Finding) -> tuple[str, str]:
    """One fault, such as an unknown country, may reject many tables of a file."""
    if finding.severity != "error" or "): " not in finding.message:
        return finding.message, ""
    return finding.message.partition(", ")[0], finding.message.partition("): ")[2]


def finding_lines(summary: Summary) -> list[str]:
    """The most severe come last. Only the first few of each check are shown, unless the others are not stored."""
    by_check: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in summary.findings:
        by_check[finding.severity, finding.check_name].append(finding)
    lines = []
    for severity in ("notice", "warning", "error"):
        for (_, check), findings in (item for item in by_check.items() if item[0][0] == severity):
            repeats = Counter(map(_cause, findings))
            first = list({_cause(finding): finding for finding in reversed(findings)}.values())[::-1]
            limit = len(first) if summary.dry_run or check in _NEVER_STORED else _SHOWN_PER_CHECK[severity]
            for finding in first[:limit]:
                others = repeats[_cause(finding)] - 1
                place = "" if not finding.country or finding.country in finding.message else f"{finding.country}: "
                lines.append(
                    f"{severity}: {place}{finding.message}"
                    + (f" Likewise for {count_with_noun(others, 'more table')}." if others else "")
                )
            if len(first) > limit:
                lines.append(f"{severity}: {len(first) - limit:,} more of the check {check} are in the view findings.")
    return lines


def _counts_line(title: str, **counts: int) -> list[str]:
    parts = [f"{count:,} {word}" for word, count in counts.items() if count]
    return [f"{title}: {', '.join(parts)}."] if parts else []


def summary_lines(summary: Summary) -> list[str]:
    severities = Counter(finding.severity for finding in summary.findings)
    countries = summary.countries
    computed = ", ".join(countries) if len(countries) <= 12 else count_with_noun(len(countries), "territory")
    if summary.dry_run:
        outcome = "Dry run: nothing was stored."
    else:
        outcome = (
            f"Published release {summary.release_id}." if summary.release_id else "Nothing changed: no new release."
        )
    return [
        *_counts_line(
            "Files", loaded=summary.files_loaded, skipped=summary.files_skipped, rejected=summary.files_rejected
        ),
        *_counts_line(
            "Tables",
            **{"passed" if summary.dry_run else "published": summary.tables_published},
            unchanged=summary.tables_unchanged,
            held=summary.tables_held,
            rejected=summary.tables_rejected,
            withdrawn=summary.tables_withdrawn,
        ),
        *([f"Computed: {computed}."] if countries else []),
        *(
            [f"Findings: {', '.join(count_with_noun(count, word) for word, count in sorted(severities.items()))}."]
            if severities
            else []
        ),
        *([f"Data Docs: {summary.data_docs}"] if summary.data_docs else []),
        outcome,
    ]
