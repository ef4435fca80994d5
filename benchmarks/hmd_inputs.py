"""Rebuild the Human Mortality Database from what the offices sent it, and compare with its published results.

python -m benchmarks.hmd_inputs                    # every population: the tables of docs/accuracy.md
python -m benchmarks.hmd_inputs SVK ESP --details  # also the years that are missing or off, and the findings
"""

import argparse
import sys
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.published import published
from lexisdb.errors import InputError, NoCountsError
from lexisdb.flows.tasks.figures_with_caveats import check_country, country_figures
from lexisdb.flows.tasks.read_file import _contents, _without_empty_tables
from lexisdb.pipeline.caveats.doubts import readers_assumptions
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.readers.read import read_file
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted.cells import Tables
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from lexisdb.validations.consistency.suite import check_consistency
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.validator import Validator
from tests.shared import DATA

INPUTS = DATA / "hmd-inputs"
# Constants of the corrections are chosen on these populations alone.
TRAINING = ("AUS", "BEL", "CHL", "ESP", "FRATNP", "GBR_NIR", "HKG", "ISL", "LTU", "RUS", "SWE")
SEXES = {"F": "Female", "M": "Male"}
RECENT = 1950
NEAR, FAR = 0.1, 0.5  # years of life expectancy
OLD_AGE = 80
CAUSES = ("age 0", f"ages 1-{OLD_AGE - 1}", f"ages {OLD_AGE}+")
VALIDATOR = Validator()


class Loaded(NamedTuple):
    tables: Tables  # those that passed the consistency checks
    findings: list[Finding]  # of the readers and of these checks
    rejected: int  # tables; a file that cannot be read counts as one


class Comparison(NamedTuple):
    e0: pd.DataFrame  # for each of HMD's figures: year, sex, hmd, value, gap, total_error, quality, caveats, CAUSES
    misplaced: pd.Series  # at ages 80 and over, in per cent, by sex and year
    findings: list[Finding]
    rejected: int


def load(population):
    """Read and check a population's files, as a run does."""
    parts, findings, rejected = [], [], 0
    for path in sorted((INPUTS / population).iterdir()):
        try:
            reading = read_file(path.name, path.read_bytes(), ReadOptions())
        except NoCountsError:
            continue
        except InputError as error:
            findings.append(Finding("unreadable_file", "error", str(error)))
            rejected += 1
            continue
        parts.append(_without_empty_tables(split_into_tables(reading)))
        findings += reading.findings + parts[-1].findings
    errors = check_consistency(VALIDATOR, [_contents(part, "line").candidate() for part in parts])
    heads, cells, first = [], [], 0
    for number, (part, own) in enumerate(zip(parts, errors, strict=True)):
        kept = part.heads.drop(index=list({error.table_id for error in own}))
        heads.append(kept.set_axis(kept.index + first).assign(rank=1, submission_id=number))
        cells.append(part.cells[part.cells["table_id"].isin(kept.index)].eval(f"table_id = table_id + {first}"))
        first, rejected, findings = first + len(part.heads), rejected + len(part.heads) - len(kept), findings + own
    return Loaded(Tables(pd.concat(heads), pd.concat(cells, ignore_index=True)), findings, rejected)


def compare(population, loaded=None, methods=None):
    """Put a population through the corrections and the checks. `loaded` saves reading its files again."""
    tables, findings, rejected = loaded or load(population)
    code, assumptions = tables.heads["country"].iat[0], list(readers_assumptions(findings, tables.heads))
    checked = check_country(code, tables, methods or Methods(), CheckOptions(), assumptions)
    figures = country_figures(checked)
    e0 = _life_expectancies(population, figures["indicators"].query("quality != 'nowcast'"))
    e0 = _with_gap_by_age(population, e0, figures["life_tables"])
    return Comparison(e0, _misplaced_old(population, checked.country), findings + checked.all_findings, rejected)


def _life_expectancies(population, indicators):
    theirs = published(f"hmd-inputs/{population}/E0per.txt").set_index("Year")
    theirs = pd.concat({sex: theirs[column] for sex, column in SEXES.items()}, names=["sex", "year"]).dropna()
    ours = indicators[indicators["indicator"] == "e0"].astype({"sex": "str"})
    ours = ours.reindex(columns=["sex", "year", "value", "total_error", "quality", "caveats"])
    both = theirs.rename("hmd").reset_index().merge(ours, how="left")
    return both.assign(gap=both["value"] - both["hmd"])


def _with_gap_by_age(population, e0, life_tables):
    """Divide each gap among CAUSES. The ages from x on contribute HMD's l(x) times the gap in e(x)."""
    paths = {sex: f"hmd-inputs/{population}/{sex.lower()}ltper_5x1.txt.gz" for sex in SEXES}
    theirs = pd.concat(
        pd.read_csv(DATA / "published" / path, sep=r"\s+", skiprows=2, na_values=".").assign(sex=sex)
        for sex, path in paths.items()
    ).rename(columns={"Year": "year", "ex": "hmd_ex"})
    ours = life_tables[["year", "sex", "age", "ex"]].astype({"sex": "str"})

    def from_age(age):
        both = e0[["year", "sex"]].merge(theirs[theirs["Age"].str.startswith(f"{age}-")], how="left")
        both = both.merge(ours[ours["age"] == age], on=["year", "sex"], how="left")
        return both["lx"] / 100_000 * (both["ex"] - both["hmd_ex"])

    after_infancy, old = from_age(1), from_age(OLD_AGE)
    return e0.assign(**dict(zip(CAUSES, (e0["gap"] - after_infancy, after_infancy - old, old), strict=True)))


def _misplaced_old(population, country):
    """The sum over single ages of the absolute gaps, over HMD's total. HMD lists a new territory after the old."""
    theirs = published(f"hmd-inputs/{population}/Population.txt.gz").drop_duplicates(["Year", "Age"], keep="last")
    theirs = theirs[theirs["Age"] >= OLD_AGE].assign(Age=lambda table: table["Age"].clip(upper=OPEN_AGE))
    found = {}
    for sex in SEXES.keys() & country.population.keys():
        truth = theirs.groupby(["Year", "Age"])[SEXES[sex]].sum(min_count=1).unstack().reindex(country.years)
        gaps = np.abs(country.population[sex].january.values[:, OLD_AGE:] - truth.to_numpy()).sum(axis=1)
        found[sex] = 100 * gaps / truth.sum(axis="columns", skipna=False)
    return pd.concat(found, names=["sex", "year"]).dropna() if found else pd.Series(dtype=float)


def _silent(e0):
    """The figures that are far off, with neither a caveat nor an error that covers the gap."""
    return (e0["gap"].abs() > FAR) & e0["caveats"].isna() & ~_covered(e0)


def _covered(e0):
    return e0["gap"].abs() <= 1.96 * e0["total_error"]


def _years_with_warning(comparison):
    """For each of HMD's years from 1950: whether a warning names it."""
    years = comparison.e0["year"][comparison.e0["year"] >= RECENT].drop_duplicates()
    return years.isin([year for one in comparison.findings if one.severity == "warning" for year in one.years])


def summary(comparisons):
    """The figures of several populations together. A missing e0 counts as not within any distance."""
    e0 = pd.concat([one.e0 for one in comparisons])
    recent, early = e0[e0["year"] >= RECENT], e0[e0["year"] < RECENT]
    estimated = recent[recent["value"].notna() & (recent["quality"] != "observed")]
    return {
        "e0 from 1950": len(recent),
        "given %": 100 * recent["value"].notna().mean(),
        "within 0.1 %": 100 * (recent["gap"].abs() <= NEAR).mean(),
        "mean gap": recent["gap"].abs().mean(),
        "silent": int(_silent(recent).sum()),
        "covered %": 100 * _covered(estimated).mean(),
        "e0 before": len(early),
        "given before %": 100 * early["value"].notna().mean(),
        "within 0.5 %": 100 * (early["gap"].abs() <= FAR).mean(),
        "same after age 0 %": 100 * ((early["gap"] - early[CAUSES[0]]).abs() <= FAR).mean(),
        "rejected": sum(one.rejected for one in comparisons),
        "warnings": sum(finding.severity == "warning" for one in comparisons for finding in one.findings),
        "years warned %": 100 * pd.concat(map(_years_with_warning, comparisons)).mean(),
        "80+ misplaced %": pd.concat([one.misplaced for one in comparisons]).median(),
    }


def show(comparisons):
    groups = {name: [one] for name, one in comparisons.items()} | {
        "training": [one for name, one in comparisons.items() if name in TRAINING],
        "held out": [one for name, one in comparisons.items() if name not in TRAINING],
        "all": list(comparisons.values()),
    }
    rows = {name: summary(group) for name, group in groups.items() if group}
    print(f"| | {' | '.join(rows['all'])} |\n|---|{'---:|' * len(rows['all'])}")
    for name, row in rows.items():
        print(f"| {name} | {' | '.join(_cell(column, value) for column, value in row.items())} |")


def _off(e0):
    return e0["gap"].abs() > np.where(e0["year"] >= RECENT, NEAR, FAR)


def show_causes(comparisons):
    """The figures that are off, by the ages that contribute most to their gap."""
    e0 = pd.concat({name: one.e0 for name, one in comparisons.items()}, names=["population", None]).reset_index(level=0)
    e0 = e0[_off(e0)].dropna(subset=list(CAUSES))
    e0["cause"] = e0[list(CAUSES)].abs().idxmax(axis="columns")
    print("\n| off | mainly at | figures | most of them in |\n|---|---|---:|---|")
    for (recent, cause), own in e0.groupby([e0["year"] >= RECENT, "cause"]):
        period = f"by over {NEAR}, from {RECENT}" if recent else f"by over {FAR}, before {RECENT}"
        where = ", ".join(f"{name} {count}" for name, count in own["population"].value_counts().head(5).items())
        print(f"| {period} | {cause} | {len(own)} | {where} |")


def show_rejected(comparisons):
    errors = defaultdict(list)
    for name, one in comparisons.items():
        for finding in (finding for finding in one.findings if finding.severity == "error"):
            errors[name, finding.measure, finding.check_name].append(finding)
    print("\n| rejected | years | check |\n|---|---|---|")
    for (name, measure, check), own in errors.items():
        print(f"| {name} {measure or 'file'} | {year_ranges(year for one in own for year in one.years)} | `{check}` |")


def _cell(column, value):
    if isinstance(value, int):
        return str(value)
    decimals = {"mean gap": 3, "80+ misplaced %": 2}.get(column, 1)
    return "" if np.isnan(value) else f"{value:.{decimals}f}"


def show_details(population, comparison):
    e0 = comparison.e0
    print(f"\n{population}")
    for sex in SEXES:
        own = e0["sex"] == sex
        print(f"  {sex} missing:", *e0["year"][own & e0["value"].isna()])
        marked = e0.assign(mark=np.where(_silent(e0), "!", ""))[own & _off(e0)]
        print(f"  {sex} off (! silent):", *(f"{row.year}:{row.gap:+.2f}{row.mark}" for row in marked.itertuples()))
    warnings = Counter(finding.check_name for finding in comparison.findings if finding.severity == "warning")
    print("  warnings:", *(f"{name}:{count}" for name, count in warnings.most_common()))
    for finding in comparison.findings:
        if finding.severity == "error":
            print(f"  {finding.check_name}: {finding.message}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("populations", nargs="*")
    parser.add_argument("--details", action="store_true")
    arguments = parser.parse_args()
    if not INPUTS.is_dir():
        sys.exit("The publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/.")
    present = sorted(folder.name for folder in INPUTS.iterdir() if folder.is_dir())
    if unknown := [name for name in arguments.populations if name not in present]:
        sys.exit(f"There are no files for {unknown[0]}. Choose from {', '.join(present)}.")
    results = {name: compare(name) for name in arguments.populations or present}
    show(results)
    show_causes(results)
    show_rejected(results)
    for name in results if arguments.details else ():
        show_details(name, results[name])
