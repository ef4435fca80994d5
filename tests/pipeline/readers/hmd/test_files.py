import pytest

from lexisdb.errors import InputError, NoCountsError
from tests.pipeline.readers.files import counts, messages, read
from tests.shared import DATA, needs_real_data

DATED = "\tLast modified: 02 Aug 2021;  Methods Protocol: v6 (2017)\n\n"
POPULATION = f"""Sweden, Population size (abridged){DATED}  Year  Age  Female  Male  Total
  1914-   0-109   1.50   2.00   3.50
  1914-   110+    0.00   .      0.00
  1914+   0-109   4.00   5.00   9.00
  1914+   110+    0.00   1.00   1.00
"""
DEATHS = "PopName,Area,Year,YearReg,YearInterval,Sex,Age,AgeInterval,Lexis,RefCode,Deaths,LDB\n"


def real(path):
    return read((DATA / path).read_bytes())


def raw_deaths(*lines):
    """Each line is year, year of registration, age, interval, shape, deaths."""
    fields = [line.split() for line in lines]
    text = DEATHS + "".join(f"FIN,1,{y},{r},1,f,{a},{i},{s},1,{n},1\n" for y, r, a, i, s, n in fields)
    return {label.removeprefix("FI ").replace(" deaths F", ""): n for label, n in counts(read(text)).items()}


def test_a_change_of_territory_closes_one_year_and_opens_the_next():
    found = counts(read(POPULATION, name="FIN/Population.txt"))
    assert found["SE 1913 population F 0-109 12 31"] == 1.5
    assert found["SE 1913 population M 110+ 12 31"] is None
    assert found["SE 1914 population T 0-109 new_territory"] == 9


def test_many_countries_in_one_file():
    text = f"Deaths (period 5x1){DATED}PopName Year Age Female Male Total\nAUS 2000 1-4 1 2 3\nDEUTNP 2000 1-4 4 5 9\n"
    found = counts(read(text))
    assert (found["AU 2000 deaths M 1-4"], found["DE 2000 deaths T 1-4"]) == (2, 9)


def test_the_file_s_name_gives_the_country_only_where_the_content_has_none():
    text = f"Births (1-year){DATED}Year Female Male Total\n2000 1 2 3\n"
    assert counts(read(text, name="hmd/NOR.Births.txt"))["NO 2000 births T"] == 3
    with pytest.raises(InputError, match="--set country"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POPULATION[: POPULATION.rindex("  1914+")], "cut short at line 6"),
        (POPULATION[:-8], "line 7 does not have the 5 columns"),
    ],
)
def test_tables_that_cannot_be_used(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_late_registrations_add_up():
    assert raw_deaths("2000 2000 5 5 RR 7", "2000 2002 5 5 RR 1", "2000 2003 6 1 TL 2") == {"2000 5-9": 10}


def test_a_cohort_between_two_birthdays_gives_half_to_each_triangle():
    found = raw_deaths("2000 2000 5 1 TL 7", "2001 2001 5 1 TU 3", "2000 2002 5 1 VH 1")
    assert found == {"2000 5 1995": 7.5, "2001 5 1995": 3.5}


def test_a_parallelogram_goes_by_the_age_reached():
    found = raw_deaths("2000 2000 0 1 TL 7", "2000 2000 0 1 VV 3", "2000 2000 1 5 VV 2", "2000 2000 6 + VV 1")
    assert found == {"2000 0 2000": 7, "2000 1 reached": 3, "2000 2-6 reached": 2, "2000 7+ reached": 1}


@pytest.mark.parametrize(("following", "first"), [(4, "0-4"), (5, "0-5")])
def test_a_trapezoid_ends_where_the_next_cohort_starts(following, first):
    found = raw_deaths("2000 2000 0 5 RV 7", f"2000 2000 {following} + VV 3")
    assert found == {f"2000 {first} reached": 7, f"2000 {following + 1}+ reached": 3}


def test_the_first_year_of_cohorts_between_birthdays_lacks_its_upper_triangles():
    found = raw_deaths("2000 2000 5 1 VH 8", "2001 2001 5 1 VH 6")
    assert found == {"2000 5 1995": 4, "2000 5 1994": None, "2001 5 1996": 3, "2001 5 1995": 4}


@pytest.mark.parametrize("total", [100, 110])
def test_a_total_holds_the_late_registrations_once(total):
    found = raw_deaths("2000 2000 0 + RR 100", f"2000 2000 TOT . . {total}", "2000 2001 0 + RR 10")
    assert found == {"2000 0+": 110, "2000 total": 110}


def test_hidden_counts_second_references_and_several_years():
    lines = (
        "2000,2000,1,f,0,1,RR,1,*",
        "2000,2000,1,f,1,+,RR,1,4",
        "2000,2000,1,f,1,+,RR,2,3",
        "1990,1990,2,f,0,+,RR,1,9",
    )
    reading = read(DEATHS + "".join(f"AUS,1,{line},1\n" for line in lines))
    expected = {"2000 deaths F 0": 1.5, "2000 deaths F 1+": 7, "1990 deaths F 0+": None, "1991 deaths F 0+": None}
    assert counts(reading) == {f"AU {label}": value for label, value in expected.items()}
    assert [finding.check_name for finding in reading.findings] == [
        "hidden_counts",
        "several_years",
        "references_added",
    ]


def test_deaths_of_unknown_sex_go_half_to_each():
    lines = ("f,0,+,RR,1,10", "f,TOT,.,.,1,10", "m,0,+,RR,1,20", "UNK,5,1,TL,1,2", "UNK,UNK,.,.,1,1", "UNK,TOT,.,.,1,3")
    found = counts(read(DEATHS + "".join(f"JPN,1,1950,1950,1,{line},1\n" for line in lines)))
    expected = {"F 0+": 11, "F unknown": 0.5, "F total": 11.5, "M 0+": 21, "M unknown": 0.5}
    assert found == {f"JP 1950 deaths {label}": value for label, value in expected.items()}


def test_an_open_group_starts_where_the_last_parallelogram_ends():
    assert raw_deaths("2000 2000 99 1 VV 3", "2000 2000 100 + RR 1") == {"2000 100 reached": 3, "2000 101+ reached": 1}


def test_a_census_may_end_in_estimates():
    text = "PopName,Sex,Age,AgeInterval,Type,Day,Month,Year,Population,LDB\nITA,f,0,95,C,2,4,1911,9,1\n"
    found = counts(read(text + "ITA,f,95,+,E,2,4,1911,1,1\n"))
    assert found == {"IT 1911 population F 0-94 4 2 census": 9, "IT 1911 population F 95+ 4 2 census": 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POPULATION.replace("1914-", "1910-1914"), "several years"),
        (f"Sweden, Deaths (cohort 1x1){DATED}Year Age Female Male Total\n2000 0+ 1 2 3\n", "follow cohorts"),
        ("1921,0,1,1921,60000.00,3000.00\n" * 3, "Lexis database"),
        ("PopCode,Area,Year,Week,Sex,Age,AgeInterval,Deaths\nAUT,1,2000,1,m,0,5,3\n", "weekly"),
        ("PopName,Year,Age,AgeInt,Lexis,Order,Births,LDB\nAUT,1984,15,1,TL,1,30,1\n", "HFD's input"),
    ],
)
def test_the_other_files_of_a_country_s_folder_are_passed_over(text, cause):
    with pytest.raises(NoCountsError, match=cause):
        read(text)


def test_the_highest_ages_that_are_not_listed_are_zeros():
    found = raw_deaths("2000 2000 100 1 RR 2", "2000 2000 102 1 RR 1", "2000 2000 UNK . . 4", "2000 2000 TOT . . 7")
    assert found == {"2000 100": 2, "2000 101": 0, "2000 102": 1, "2000 103+": 0, "2000 unknown": 4, "2000 total": 7}
    assert raw_deaths("2000 2000 90 1 RR 2826") == {"2000 90": 2826}


@pytest.mark.parametrize(("beside", "found"), [(6, 0), (60, "absent")])
def test_a_cell_that_is_not_listed_between_small_counts_is_zero(beside, found):
    cells = raw_deaths(f"2000 2000 11 1 TL {beside}", f"2000 2000 12 1 TL {beside}")
    assert cells.get("2000 11 1988", "absent") == found


def test_a_shape_that_is_not_known_stays_in_the_label():
    assert read(DEATHS + "FIN,1,2000,2000,1,f,0,5,XY,1,7,1\n").rows["age"].tolist() == ["0 (interval 5, shape XY)"]


def test_pyramids_keep_date_census_and_territory():
    text = (
        "PopName,Area,Sex,Age,AgeInterval,Type,Day,Month,Year,RefCode,Population,LDB\n"
        "ITA,10,f,0,+,C,02,04,1911,1,5,1\nITA,10,f,0,+,O,01,07,1911,1,99,0\n"
        "ITA,20,f,0,+,O,01,01,1921,1,8,1\nITA,10,f,0,+,O,01,01,1921,1,6,1\n"
    )
    assert counts(read(text)) == {
        "IT 1911 population F 0+ 4 2 census": 5,
        "IT 1920 population F 0+ 12 31": 6,
        "IT 1921 population F 0+ 1 1 new_territory": 8,
    }


def raw_pyramids(*lines):
    """Each line is area, source, year, month, age, interval, count."""
    text = "PopName,Area,RefCode,Year,Month,Age,AgeInterval,Population,Sex,Type,Day,LDB\n"
    reading = read(text + "".join(f"FIN,{line.replace(' ', ',')},f,O,1,1\n" for line in lines))
    return {label.removeprefix("FI ").replace(" population F", ""): n for label, n in counts(reading).items()}


def test_squares_beside_triangles_are_further_deaths_whatever_their_size():
    found = raw_deaths(*(f"2000 2000 {cell}" for cell in ("0 1 TL 600", "0 1 TU 200", "0 1 RR 720", "1 + RR 900")))
    assert found == {"2000 0 2000": 1140, "2000 0 1999": 380, "2000 1+": 900}


def test_a_few_squares_are_spread_over_the_parallelograms():
    cells = ("0 1 TL 300", "0 1 VV 200", "1 1 VV 600", "2 + VV 900", "1 1 RR 4")
    found = raw_deaths(*(f"2000 2000 {cell}" for cell in cells))
    assert (found["2000 1 reached"], found["2000 2 reached"]) == (201, 603)


def test_a_subtotal_is_not_counted_twice():
    found = raw_deaths("2000 2000 0 1 RR 300", "2000 2000 1 1 RR 200", "2000 2000 0 2 RR 503", "2000 2000 2 + RR 9")
    assert found == {"2000 0": 300, "2000 1": 200, "2000 2+": 9}


def test_a_trapezoid_includes_the_infants_beside_it():
    found = raw_deaths("2000 2000 0 1 RR 1000", "2000 2000 0 4 RV 1700", "2000 2000 4 5 VV 250", "2000 2000 9 + VV 9")
    assert found == {"2000 0": 1000, "2000 1-3": 650, "2000 4 1996": 50, "2000 5-9 reached": 250, "2000 10+ reached": 9}


def test_cells_without_a_shape_or_an_interval():
    found = raw_deaths("2000 2000 0 0 TL 7", "2000 2000 0 . TU 2", "2000 2000 1 0 RR 3", "2000 2000 5 + . 9")
    assert found == {"2000 0 2000": 7, "2000 0 1999": 2, "2000 1-4": 3, "2000 5+": 9}


def test_triangles_of_several_ages_add_up_to_their_group():
    found = raw_deaths("2000 2000 0 5 TL 70", "2000 2000 0 5 TU 30", "2000 2000 5 + VH 900")
    assert found == {"2000 0-4": 100, "2000 5+": 900}


def test_regions_add_up_though_their_groups_differ_and_one_has_no_total():
    cells = ("0 1 RR 90", "1 1 RR 30", "2 1 RR 10", "3 + RR 700", "0 1 RR 9", "1 2 RR 4", "3 + RR 70", "TOT . . 83")
    found = raw_deaths(*(f"2000 2000 {cell}" for cell in cells))
    assert found == {"2000 0": 99, "2000 1": 33, "2000 2": 11, "2000 3+": 770}


def test_two_editions_are_not_added():
    lines = ("0,1,RR,1,90", "1,+,RR,1,700", "0,1,RR,2,91", "1,+,RR,2,703")
    reading = read(DEATHS + "".join(f"FIN,1,2000,2000,1,f,{line},1\n" for line in lines))
    assert sorted(reading.rows["value"]) == [90, 91, 700, 703]


def test_an_identical_line_counts_once_unless_it_is_a_late_registration():
    assert raw_deaths(*["2000 2000 0 1 RR 7", "2000 2001 0 1 RR 1"] * 2, "2000 2000 1 + RR 90")["2000 0"] == 9


def test_late_registrations_do_not_make_a_year_of_their_own():
    assert raw_deaths("2000 2000 0 + RR 100", "1998 2000 40 1 RR 2") == {"2000 0+": 100}


def test_totals_that_the_cells_contradict_are_one_warning():
    lines = [f"{year},{year},1,m,{cell}" for year in (2000, 2001) for cell in ("0,+,RR,1,1000", "TOT,.,.,1,900")]
    reading = read(DEATHS + "".join(f"FIN,1,{line},1\n" for line in lines))
    [finding] = reading.findings
    assert (finding.check_name, finding.country, finding.sex) == ("total_left_out", "FI", "M")
    assert (list(finding.years), list(counts(reading).values())) == ([2000, 2001], [1000, 1000])


def test_a_total_is_kept_where_a_cell_is_missing():
    assert raw_deaths("2000 2000 0 1 RR .", "2000 2000 1 + RR 800", "2000 2000 TOT . . 900")["2000 total"] == 900


def test_deaths_of_several_years_are_divided_among_years_that_have_their_own():
    lines = ("1940,1940,1,m,0,+,RR,1,100", "1941,1941,1,m,0,+,RR,1,100", "1940,1940,2,m,0,+,RR,2,30")
    found = counts(read(DEATHS + "".join(f"FIN,1,{line},1\n" for line in lines)))
    assert found == {"FI 1940 deaths M 0+": 115, "FI 1941 deaths M 0+": 115}


@pytest.mark.parametrize(("both", "expected"), [(2, {"F": 101, "M": 201}), (300, {"F": 100, "M": 200, "T": 300})])
def test_the_code_of_both_sexes_may_mean_unknown(both, expected):
    lines = [f"FIN,1,2000,2000,1,{sex},0,+,RR,1,{count},1\n" for sex, count in [("f", 100), ("m", 200), ("b", both)]]
    assert counts(read(DEATHS + "".join(lines))) == {f"FI 2000 deaths {sex} 0+": n for sex, n in expected.items()}


def test_regions_with_codes_of_their_own_are_no_change_of_territory():
    lines = [f"{area} 1 {year} 1 0 + {size}" for year in (2000, 2001) for area, size in [(1, 800), (2, 200)]]
    assert raw_pyramids(*lines) == {"2000 0+ 1 1": 1000, "2001 0+ 1 1": 1000}


def test_a_smaller_part_is_interpolated_to_the_dates_of_the_largest():
    largest = ["1 1 1980 1 0 + 900", "1 1 2000 1 0 + 1000", "1 1 2004 1 0 + 1000"]
    found = raw_pyramids(*largest, "1 2 1999 1 0 + 100", "1 2 2001 1 0 + 120", "1 2 2004 1 0 + 130")
    assert found == pytest.approx({"2000 0+ 1 1": 1110, "2004 0+ 1 1": 1130})


def test_territorial_factors():
    text = "PopName,Year,Age,Area1,Area2,Sex,RefCode,Type,Value\n" + "".join(
        f"ITA,1924,{age},10,20,f,1,{kind},{value}\n"
        for age, kind, value in [(0, "Rb", 1.03), (0, "Vx", 1.02), (1, "Vx", 1.01), (150, "Vx", 1), (0, "Rd", 1.1)]
    )
    reading = read(text)
    assert counts(reading) == {
        "IT 1924 territorial_birth_factor F": 1.03,
        "IT 1924 territorial_factor F 0": 1.02,
        "IT 1924 territorial_factor F 1": 1.01,
    }
    assert "Type Rd" in messages(reading, "notice")


@pytest.mark.parametrize(("count", "severity"), [(0, "notice"), (40, "warning")])
def test_a_line_without_its_mark_of_use_is_left_out(count, severity):
    reading = read(DEATHS + f"FIN,1,2000,2000,1,f,1,+,RR,1,{count},NA\nFIN,1,2000,2000,1,f,0,1,RR,1,700,1\n")
    assert counts(reading) == {"FI 2000 deaths F 0": 700}
    assert "from line 2, 1 line(s) with neither 0 nor 1" in messages(reading, severity)


def test_lines_with_more_or_fewer_notes_than_the_header():
    lines = ("2000,5,.,1", "2001,6,.,.,.,1", "2002,7,.,.,1,0", "2003,8,.,.,1")
    text = "PopName,Year,Births,NoteCode1,NoteCode2,LDB\n" + "".join(f"FIN,{line}\n" for line in lines)
    assert counts(read(text)) == {"FI 2000 births T": 5, "FI 2001 births T": 6, "FI 2003 births T": 8}


@pytest.mark.parametrize(("name", "years", "severity"), [("FNI", 10, "notice"), ("SWE", 9, "warning")])
def test_one_line_under_another_name(name, years, severity):
    text = "PopName,Year,Births,LDB\n" + "".join(f"FIN,{year},5,1\n" for year in range(2000, 2009))
    reading = read(f"{text}{name},2009,5,1\n")
    assert (len(counts(reading)), [one.severity for one in reading.findings]) == (years, [severity])


@pytest.mark.parametrize("factor", ["1.008", "1,008"])
def test_a_factor_has_no_thousands(factor):
    text = f"PopName;Year;Age;Sex;RefCode;Type;Value\nBEL;1925;0;f;1;Vx;{factor}\n"
    assert counts(read(text)) == {"BE 1925 territorial_factor F 0": 1.008}


def test_an_input_file_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match=r"line 3 .* cut short"):
        read(DEATHS + "FIN,1,2000,2000,1,f,0,1,RR,1,700,1\nFIN,1,2000,2000,1,f,1,+,RR,1,4")


@needs_real_data
def test_raw_finnish_deaths_become_the_published_triangles():
    raw, published = (real(path).rows for path in ("hmd-raw/FIN/FINdeath.txt", "hmd/FIN/Deaths_lexis.txt"))
    both = raw.merge(published, on=["year", "sex", "age", "cohort"]).query("year > '1950'")
    assert len(both) > 29_000
    assert (both["value_x"] == both["value_y"]).all()


@needs_real_data
def test_french_months_are_of_one_population_with_one_total():
    reading = real("hmd/FRATNP/FRATNPbirthbymonth.txt")
    found = counts(reading)
    assert (found["FRATNP 2017 births T total"], found["FRATNP 2018 births T 12"]) == (730242, 59931)
    assert "line 2055: a second total for 2017" in messages(reading, "warning")


@needs_real_data
@pytest.mark.parametrize(
    ("path", "label", "value"),
    [
        ("hmd-raw/GBRTENW/GBRTENWpop.txt", "GBRTENW 1961 population F 85+ 4 23 census", 217400),
        ("hmd-raw/FIN/FINbirth.txt", "FI 1865 births M", 32135),
        ("hfd/FRATNP/FRATNPbirthsRR.txt", "FRATNP 1946 births T 13", 1),
        ("hfd/USA/USAbirthsRRbo.txt", "US 1933 births T <13 1", 46.85),
        ("formats/hmd/FIN/Deaths_1x1.txt", "FI 1878 deaths M 1", 2400),
        ("formats/hfd-2014/birthsRR.txt", "AT 1951 births T <13", 0),
        ("formats/hfd-2014/birthsVV.txt", "AT 1951 births T 13 reached", 0),
        ("formats/hfd-2014/totbirthsRRbo.txt", "AT 1984 births T 5+", 2412),
    ],
)
def test_figures_of_real_files(path, label, value):
    assert counts(real(path))[label] == value


@needs_real_data
def test_published_results_hold_no_counts():
    """HFD's births by triangle, which stand among them, are counts."""
    for path in (DATA / "published").glob("h*/**/*.txt"):
        if "birthsTR" not in path.name:
            with pytest.raises(NoCountsError):
                read(path.read_bytes()[:5000])
