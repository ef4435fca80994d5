"""Downloads in UNdata's layout. Their counts are made up, but for those of the last tests."""

import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.errors import InputError, NoCountsError
from lexisdb.flows.tasks.figures_with_caveats import figures_with_caveats
from lexisdb.pipeline.caveats.doubts import readers_assumptions
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables
from tests.building import tables_from
from tests.pipeline.readers.files import counts, messages, read, workbook, zipped
from tests.shared import DATA, needs_real_data

ESTIMATE, CENSUS = "Estimate - de jure", "Census - de facto - complete tabulation"
OCCURRED, REGISTERED = "Data tabulated by year of occurrence", "Data tabulated by year of registration"
FINAL, PROVISIONAL = "Final figure, complete", "Provisional figure"
DOUBTED = "Final figure, incomplete/questionable reliability"
PYRAMID = {"Total": 10_000, "0": 200, "0 - 4": 1000, "1 - 4": 800, "5 - 9": 900, "10 +": 8000, "Unknown": 100}
MOTHERS = {"Total": 1000, "0 - 19": 100, "20 - 29": 500, "30 - 39": 350, "40 +": 50}
MONTHS = {"Total": 900, "January": 500, "December": 400}


def lines(values, country="Fiji", year=2015, area="Total", kind=ESTIMATE, reliability=FINAL, source=2016, notes=""):
    """A key of `values` is a label, or a tuple with one label for each dimension."""
    labels = ((key,) if isinstance(key, str) else key for key in values)
    return [
        [country, year, area, *own, kind, reliability, source, value, notes]
        for own, value in zip(labels, values.values(), strict=True)
    ]


def table(records, dimensions=("Age",), footnotes=()):
    header = ["Country or Area", "Year", "Area", *dimensions, "Record Type", "Reliability", "Source Year", "Value"]
    notes = [[], ["footnoteSeqID", "Footnote"], *map(list, enumerate(footnotes, 1))] if footnotes else []
    return [[*header, "Value Footnotes"], *records, *notes]


def download(*parts, delimiter=",", **layout):
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL, delimiter=delimiter).writerows(table(*parts, **layout))
    return text.getvalue()


def times(factor, values=PYRAMID):
    return {label: value * factor for label, value in values.items()}


def by(reading, column="age"):
    assert not reading.rows[column].duplicated().any()
    return dict(zip(reading.rows[column], reading.rows["value"], strict=True))


def warned(reading):
    return {finding.check_name for finding in reading.findings if finding.severity == "warning"}


def accounted_for(reading):
    left_out = re.findall(r"Left out ([\d,]+) counts", messages(reading))
    return reading.rows["row"].nunique() + sum(int(number.replace(",", "")) for number in left_out)


def test_a_pyramid_is_read_without_its_subtotals_and_parts():
    records = lines(PYRAMID) + lines(times(0.4), area="Urban") + lines(times(0.6), area="Rural")
    reading = read(download(records))
    expected = {"total": 10_000, "0": 200, "1-4": 800, "5-9": 900, "10+": 8000, "unknown": 100}
    assert counts(reading) == {f"FJ 2015 population T {age} 7 1": value for age, value in expected.items()}
    assert (warned(reading), accounted_for(reading), set(reading.rows["source"])) == (set(), len(records), {"un"})


def test_other_ways_of_saving_give_the_same_counts():
    records = lines(PYRAMID | {"0": 200.25}, notes="1")
    layout = {"footnotes": ["Based on a register."]}
    text = download(records, **layout)
    indexed = [[place or "", *row] for place, row in enumerate(table(records))]
    for saved in (
        download(records, delimiter="|", **layout),
        download(records, delimiter=";", **layout).replace("200.25", "200,25"),
        text.replace("Country or Area", "Country.or.Area").replace("Source Year", "Source.Year"),
        zipped({"UNdata_Export.csv": text}),
        workbook(Data=table(records, **layout)),
        workbook(Data=indexed),
        workbook(Data=[[*row, "" if place else "Remarks"] for place, row in enumerate(table(records))]),
    ):
        assert counts(read(saved)) == counts(read(text))


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("China, Hong Kong SAR", "HK"),
        ("Iran (Islamic Republic of)", "IR"),
        ("Democratic People's Republic of Korea", "KP"),
        ("United States Virgin Islands", "VI"),
        ("Namibia", "NA"),
    ],
)
def test_the_uns_names_of_countries(name, code):
    assert set(read(download(lines(PYRAMID, name))).rows["country"]) == {code}


def test_an_unknown_country_a_bad_table_and_a_town_alone_spare_the_others():
    records = (
        lines(PYRAMID, "Atlantis")
        + lines(PYRAMID | {"5 - 9": "9OO"}, "Samoa")
        + lines(PYRAMID, "Tonga", area="Urban")
        + lines(PYRAMID)
    )
    reading = read(download(records))
    tables = split_into_tables(reading)
    faulty = tables.cells["table_id"][tables.rows["bad_value"] != ""]
    assert (tables.heads["country"].tolist(), tables.heads["country"][faulty].tolist()) == (["WS", "FJ"], ["WS"])
    assert re.search("Atlantis: the territory is not known.* of TO: .* total is absent", messages(reading, "warning"))
    assert accounted_for(reading) == len(records)


def test_a_line_cut_short_refuses_the_file():
    with pytest.raises(InputError, match=r"line 8 .* cut short"):
        read(download(lines(PYRAMID)).rpartition(',"2016"')[0])


VERSIONS = {
    "the later source year": (lines(times(1.05), source=2017), lines(PYRAMID), set()),
    "de jure": (lines(times(1.01)), lines(PYRAMID, kind="Estimate - de facto"), set()),
    "final": (lines(PYRAMID), lines(times(1.01), reliability=PROVISIONAL), {"date_assumed"}),
    "an estimate that adds an undercount": (lines(times(1.05), source=2018), lines(PYRAMID, kind=CENSUS), set()),
    "a census that refutes": (lines(times(0.8), kind=CENSUS, source=2017), lines(PYRAMID), {"date_assumed"}),
    "a census before a doubted estimate": (
        lines(PYRAMID, kind=CENSUS),
        lines(times(1.01), reliability=DOUBTED),
        {"date_assumed"},
    ),
    "ages before a total": (lines(PYRAMID), lines({"Total": 10_100}, kind="Estimate - de facto", source=2019), set()),
    "the mean of two year-ends": (
        lines(PYRAMID | {"0": 200.5, "1 - 4": 799.5}),
        lines(times(1.01), source=2017),
        set(),
    ),
    "told apart by a footnote": (lines(times(1.01), notes="1"), lines(PYRAMID), {"date_assumed"}),
    "an older estimate before a census, in doubt": (
        lines(PYRAMID),
        lines(times(1.05), kind=CENSUS, source=2017),
        {"versions_disagree"},
    ),
}


@pytest.mark.parametrize(("wanted", "other", "warnings"), VERSIONS.values(), ids=VERSIONS)
def test_one_version_of_a_year_is_read(wanted, other, warnings):
    def reading(records):
        return read(download(records, footnotes=["Based on a register."]))

    both = reading(other + wanted)
    assert by(both) == by(reading(wanted + other)) == by(reading(wanted))
    assert warned(both) - {"date_assumed"} == warnings - {"date_assumed"}
    assert warnings <= warned(both)
    assert accounted_for(both) == len(wanted + other)


def test_the_sexes_come_from_one_version():
    census = {
        (sex, age): share * value for sex, share in (("Male", 1), ("Female", 2)) for age, value in PYRAMID.items()
    }
    estimate = {("Both Sexes", age): 3.03 * value for age, value in PYRAMID.items()}
    heads = split_into_tables(read(download(lines(census, kind=CENSUS) + lines(estimate), ("Sex", "Age")))).heads
    assert heads[["sex", "total", "basis"]].to_numpy().tolist() == [["M", 10_000, "census"], ["F", 20_000, "census"]]


def of_both_sexes(records):
    return download([[*line[:3], "Both Sexes", *line[3:]] for line in records], ("Sex", "Age"))


JANUARY = {"Total": 1000, "0": 100, "1": 110, "2": 120, "3 +": 670}
JULY = {"Total": 1010, "0": 104, "1": 106, "2": 116, "3": 118, "4 +": 566}


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.permutations(lines(JANUARY) + lines(JULY)))
def test_estimates_that_nothing_tells_apart_give_their_mean_in_any_order(records):
    reading = read(of_both_sexes(records))
    assert by(reading) == {"total": 1005, "0": 102, "1": 108, "2": 118, "3+": 677}
    assert (set(reading.rows["flags"]), warned(reading), accounted_for(reading)) == ({"e"}, {"date_assumed"}, 11)


def test_without_the_column_of_sex_women_and_men_are_not_taken_for_two_estimates():
    rows = read(download(lines(JANUARY) + lines(times(1.01, JANUARY)))).rows
    assert rows["value"][rows["age"] == "0"].tolist() == [100, 101]


def test_an_open_group_without_its_sign_is_not_averaged_with_a_single_age():
    unmarked = {label.removesuffix(" +"): value for label, value in JANUARY.items()}
    assert by(read(of_both_sexes(lines(unmarked) + lines(JULY))))["3+"] == 677


@pytest.mark.parametrize("second", [1000, 1200])
def test_of_two_totals_that_of_the_ages_is_read(second):
    reading = read(of_both_sexes(lines({"Total": second}) + lines(JANUARY)))
    assert (by(reading)["total"], "versions_disagree" in warned(reading)) == (1000, second != 1000)


@pytest.mark.parametrize("total", [20_000, 9000])
def test_a_total_that_is_not_that_of_the_ages_is_left_out(total):
    reading = read(download(lines(PYRAMID | {"Total": total})))
    assert (sum(by(reading).values()), warned(reading)) == (10_000, {"total_left_out"})


def test_groups_are_read_if_only_they_add_up():
    mistyped = PYRAMID | {"1": 200, "2": 2000, "3": 200, "4": 200}
    assert by(read(download(lines(mistyped)))) == by(read(download(lines(PYRAMID))))


def test_a_hole_in_a_pyramid_is_hidden():
    assert np.isnan(by(read(download(lines({"Total": 1000, "0": 100, "5 +": 500}))))["1-4"])


def test_a_group_turned_into_a_date_matters_only_if_it_is_needed():
    assert "01-Apr" not in by(read(download(lines(PYRAMID | {"01-Apr": 800}))))
    assert "01-Apr" in by(read(download(lines({"Total": 1000, "0": 100, "01-Apr": 400, "5 +": 500}))))


def test_dates():
    def dates(reading):
        return sorted({(row.month, row.day, row.value) for row in reading.rows.itertuples() if row.age == "total"})

    noted = download(lines(PYRAMID, notes="1") + lines(times(2)), footnotes=["Data refer to 1 January."])
    assert (dates(read(noted)), warned(read(noted))) == ([("1", "1", 10_000), ("7", "1", 20_000)], set())
    census = download(lines(PYRAMID, kind=CENSUS) + lines(PYRAMID, "Samoa"))
    (assumed,) = (finding for finding in read(census).findings if finding.severity == "warning")
    assert (assumed.check_name, assumed.country, assumed.year) == ("date_assumed", "FJ", 2015)
    supplied = read(census, month=9, day=17)
    assert (dates(supplied), warned(supplied)) == ([("9", "17", 10_000)], set())


@pytest.mark.parametrize(
    ("remarks", "footnote", "flags"),
    [
        ({}, "Including armed forces stationed outside the country, but excluding alien ones.", ""),
        ({}, "Excluding the islands, shown separately.", ""),
        ({}, "Data refer to nationals only.", "d"),
        ({}, "Data refer to the 12 months preceding the census.", "d"),
        ({}, "Break in series.", "b"),
        ({}, "Registration is incomplete.", "u"),
        ({"reliability": "Other estimate"}, "Revised.", "u"),
        ({"reliability": "Provisional figure with questionable reliability"}, "Revised.", "puv"),
        ({"kind": "Vital statistics from census"}, "Revised.", "u"),
        ({"kind": REGISTERED}, "Revised.", ""),
    ],
)
def test_doubts_become_flags(remarks, footnote, flags):
    text = download(lines(PYRAMID, notes="1,2", **{"kind": OCCURRED} | remarks), footnotes=["Revised.", footnote])
    (head,) = split_into_tables(read(text)).heads.itertuples()
    assert (head.measure, head.flags, head.provisional) == ("deaths", flags, "p" in flags)


def test_absent_footnotes_and_reliability_are_warned_of():
    assert warned(read(download(lines(PYRAMID, notes="3", reliability="")))) == {
        "footnotes_absent",
        "reliability_unknown",
    }


def events(values, *dimensions, name="UNdata_Export.csv", footnotes=(), **supplied):
    return read(download(lines(values, kind=OCCURRED), dimensions, footnotes=footnotes), name=name, **supplied)


def summary(reading):
    heads = split_into_tables(reading).heads
    assert counts(reading)
    return {(head.measure, head.sex, head.breakdown): head.known for head in heads.itertuples()}


def crossed(first, second):
    return {(one, other): count * share for one, count in first.items() for other, share in second.items()}


def test_births_by_age_sex_and_order():
    by_sex = crossed(MOTHERS, {"Both Sexes": 5, "Female": 2, "Male": 3, "Unknown": 0})
    expected = {("births", sex, "age_group"): count for sex, count in zip("TFM", (5000, 2000, 3000), strict=True)}
    for heading, warnings in (("Age of mother", set()), ("Age", {"measure_assumed"})):
        reading = events(by_sex, heading, "Sex")
        assert (summary(reading), warned(reading)) == (expected, warnings)
    orders = {"Total": 9, "First": 4, "Second": 2, "Third": 1, "Third +": 3, "Fourth and over": 2, "Unknown": 0}
    reading = events(crossed(MOTHERS, orders), "Age", "Birth order")
    assert summary(reading) == {("births", "T", "age_group"): 9000, ("births", "T", "age_group+order"): 9000}
    assert set(reading.rows["birth_order"]) == {"", "1", "2", "3", "4+", "unknown"}


@pytest.mark.parametrize(
    ("name", "measure", "warnings"),
    [("UNdata.csv", "marriages", {"measure_assumed"}), ("first marriages.csv", "first_marriages", set())],
)
def test_marriages_are_read_by_the_age_of_each_spouse(name, measure, warnings):
    values = crossed(MOTHERS, {"Total": 4, "15 - 29": 1, "30 +": 3})
    reading = events(values, "Age of bride", "Age of groom", name=name)
    assert summary(reading) == {(measure, sex, "age_group"): 4000 for sex in "FM"}
    assert counts(reading)[f"FJ 2015 {measure} M 30+"] == 3000
    assert (warned(reading), accounted_for(reading)) == (warnings, len(values))


def test_divorces_by_duration():
    values = {"Total": 100, "Less than 1": 5, "1": 15, "2 - 9": 40, "10 +": 38, "Not stated": 2}
    reading = events(values, "Duration of marriage", measure="divorces")
    assert by(reading, "duration") == {"total": 100, "0": 5, "1": 15, "2-9": 40, "10+": 38, "unknown": 2}
    assert (set(reading.rows["measure"]), warned(reading)) == ({"divorces"}, set())


INFANTS = {"Total": 50, "Less than 1 day": 20, "1 - 27 days": 20, "28 days - 11 months": 10}


def test_infant_deaths_are_never_all_deaths():
    for reading in (
        events(INFANTS, "Age"),
        events(INFANTS, "Age", measure="deaths"),
        events({"Both Sexes": 50}, "Sex", name="infant-deaths.csv"),
        events({"Both Sexes": 50}, "Sex", measure="deaths", age=0),
    ):
        assert (counts(reading), warned(reading)) == ({"FJ 2015 deaths T 0": 50}, set())
        assert split_into_tables(reading).heads["partial"].all()


def test_deaths_by_cause_give_their_total():
    reading = events(crossed(PYRAMID, {"All causes": 3, "Neoplasms": 1}), "Age", "Cause of death (WHO data)")
    assert by(reading)["total"] == 30_000


def test_months_need_their_measure():
    with pytest.raises(InputError, match=r"births or deaths.*--set measure"):
        events(MONTHS, "Month")
    noted = events(MONTHS, "Month", footnotes=["Including deaths abroad."])
    assert (summary(noted), warned(noted)) == ({("deaths", "T", "month"): 900}, {"measure_assumed"})
    for reading in (events(MONTHS, "Month", name="deaths/births.csv"), events(MONTHS, "Month", measure="births")):
        assert (summary(reading), warned(reading)) == ({("births", "T", "month"): 900}, set())


def test_quarters_and_part_of_a_year():
    quarters = {"January - March": 300, "April - June": 200, "July - September": 150, "October - December": 250}
    assert counts(events({"Total": 900} | quarters, "Month", measure="deaths")) == {"FJ 2015 deaths T": 900}
    begun = events({"Total": 900, "January": 500, "February": 400}, "Month", measure="deaths")
    assert by(begun, "month") == {"1": 500, "2": 400}


@pytest.mark.parametrize(
    ("values", "dimensions", "options", "cause"),
    [
        (MOTHERS, ["Age of father"], {"measure": "births"}, "father"),
        (crossed(MOTHERS | {"60 +": 5}, {"Both Sexes": 1}), ["Age", "Sex"], {"name": "births.csv"}, "may be deaths"),
        (MOTHERS, ["Age of mother"], {"name": "late foetal deaths.csv"}, "foetal"),
        (MOTHERS, ["Age"], {}, "does not say"),
        ({"Total": 9, "1": 9}, ["Duration of marriage"], {"name": "births by duration of marriage.csv"}, "divorces"),
        (MONTHS, ["Month"], {"measure": "population"}, "does not suit"),
    ],
)
def test_tables_that_would_be_misread_are_refused(values, dimensions, options, cause):
    with pytest.raises(InputError, match=cause):
        events(values, *dimensions, **options)


def test_parts_of_a_population_and_life_tables_are_not_read():
    with pytest.raises(InputError, match="population by literacy"):
        read(download(lines(crossed(PYRAMID, {"Total": 1}), kind=CENSUS), ("Age", "Literacy")))
    for values in ({"0": 75.31, "1": 74.62, "5": 70.7}, {"0": 100_000, "1": 99_500, "5": 99_400}):
        with pytest.raises(NoCountsError, match="life tables"):
            events(values, "Age")


AGES = np.arange(101)
RATES = 0.0002 + 0.00002 * np.exp(0.1 * AGES) + 0.003 * (AGES == 0)
LIVING = np.round(50_000 * np.exp(RATES / 2 - np.cumsum(RATES)))


def by_age(values, **remarks):
    ages = dict(zip([*map(str, AGES[:-1]), "100 +"], values.tolist(), strict=True))
    return lines({"Total": values.sum()} | ages, **remarks)


def life_expectancies(*texts):
    tables = tables_from(*texts)
    doubts = [doubt for text in texts for doubt in readers_assumptions(read(text).findings, tables.heads)]
    figures = figures_with_caveats("FJ", tables, from_loading=doubts)[0]["indicators"]
    return figures.query("indicator == 'e0' and quality != 'nowcast'").set_index("year")


def test_the_uns_doubts_reach_the_life_expectancy():
    reliabilities = dict.fromkeys(range(2010, 2016), FINAL) | {2010: DOUBTED, 2015: PROVISIONAL}
    people = download([line for year in range(2009, 2017) for line in by_age(LIVING + year % 10, year=year)])
    deaths = [
        by_age(np.random.default_rng(year).poisson(LIVING * RATES), year=year, kind=OCCURRED, reliability=word)
        for year, word in reliabilities.items()
    ]
    e0 = life_expectancies(people, download([line for own in deaths for line in own]))
    assert e0["caveats"].astype(object).fillna("")[[2010, 2012, 2015]].tolist() == [
        "low_reliability",
        "",
        "provisional",
    ]
    assert e0.loc[list(reliabilities), "value"].to_numpy() == pytest.approx(LIVING.sum() / 50_000, abs=0.3)
    assert life_expectancies(people, download(lines(INFANTS, kind=OCCURRED))).empty


@needs_real_data
@pytest.mark.parametrize(
    ("name", "records", "label", "count"),
    [
        ("undata_deaths_by_month.csv", 1073, "BE 2017 deaths T 1", 11_831),
        ("undata_population_china_censuses.csv", 734, "CN 2010 population M 0 7 1 census", 7_461_199),
        ("undata_population_2016-2019.csv.gz", 38_716, "SE 2016 population T total 7 1", 9_923_085),
    ],
)
def test_real_downloads(name, records, label, count):
    reading = read((DATA / "un" / name).read_bytes(), name=name)
    assert (counts(reading)[label], accounted_for(reading)) == (count, records)
    heads = split_into_tables(reading).heads
    assert not heads["partial"][heads["measure"] == "population"].any()
