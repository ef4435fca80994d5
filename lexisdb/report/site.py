"""Write the whole site from one snapshot of the database."""

import json
from collections.abc import Iterable
from pathlib import Path

from lexisdb.report import indicators
from lexisdb.report.country import HEADLINES, CountryPage, read_country
from lexisdb.report.findings import read_open_findings
from lexisdb.report.folder import FRONT_PAGE, Draft, digest, release_page, replacing_site
from lexisdb.report.pages import JSON_OPTIONS, Pages
from lexisdb.report.releases import read_release
from lexisdb.report.snapshot import Record, Snapshot
from lexisdb.schema.connections.address import Address
from lexisdb.schema.connections.queries import find_release, latest_release
from lexisdb.schema.connections.transactions import reading


def write_site(address: Address, out: Path, as_of: str | None = None) -> Path:
    """Write the report of the latest release, or of the one that `as_of` names, and return its front page."""
    with reading(address) as connection:
        latest = latest_release(connection)
        # This also says so when there is no release at all.
        release = find_release(connection, (latest or 1) if as_of is None else as_of)
        with replacing_site(out) as draft:
            _write_pages(Snapshot(connection, None if as_of is None else release), draft, release != latest)
    return out / FRONT_PAGE


def _write_pages(snapshot: Snapshot, draft: Draft, superseded: bool) -> None:
    catalog, findings = indicators.catalog(snapshot), read_open_findings(snapshot)
    sources = snapshot.records("select distinct country, source from submitted_tables where state = 'published'")

    def credited(codes: Iterable[str]) -> list[str]:
        wanted = {member for code in codes for member in (code, *snapshot.members(code))}
        return sorted({row["source"] for row in sources if row["country"] in wanted})

    pages = Pages(
        draft,
        territories=snapshot.territories,
        releases=snapshot.releases,
        superseded=superseded,
        catalog=catalog,
        headings=HEADLINES,
        sources=credited(snapshot.territories),
    )
    countries = {}
    for code, territory in snapshot.territories.items():
        country = read_country(snapshot, code)
        pages.write(
            territory["page"],
            "country.html",
            territory=territory,
            members=snapshot.members(code),
            country=country,
            findings=[group for group in findings if group["country"] == code],
            sources=credited([code]),
        )
        # The surfaces of many countries need not be in memory at once.
        kept = {kind: country.charts[kind] for kind in ("period", "cohort")}
        countries[code] = CountryPage(kept, country.headlines, [], country.coverage)

    pages.write("compare.html", "compare.html", files=_write_comparisons(draft, countries))
    last_changes = None
    for release in snapshot.releases:
        changes = read_release(snapshot, release["release_id"])
        pages.write(release_page(release["release_id"]), "release.html", release=release, changes=changes)
        last_changes = last_changes or changes
    open_findings = [group for group in findings if group["severity"] != "notice"]
    pages.write(FRONT_PAGE, "front.html", countries=countries, findings=open_findings, changes=last_changes)


def _write_comparisons(draft: Draft, countries: dict[str, CountryPage]) -> list[Record]:
    """A script for each indicator, loaded when it is chosen: a page on disk may load scripts, but cannot fetch."""
    files = []
    for kind in ("period", "cohort"):
        by_country = {code: country.charts[kind] for code, country in countries.items()}
        for indicator, series in sorted(indicators.across_countries(by_country).items()):
            key = indicator if kind == "period" else f"cohort:{indicator}"
            script = f"comparisons.set({json.dumps(key)},{json.dumps(series, **JSON_OPTIONS)});\n"
            url = draft.asset(f"series-{digest(key)}.js", script)
            files.append({"key": key, "kind": kind, "indicator": indicator, "url": url})
    return files
