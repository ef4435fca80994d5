"""One simulated table, written in many layouts and in made-up languages."""

import itertools
import math
import random
from dataclasses import dataclass

YEARS = (2019, 2020, 2021)
REGIONS = {"north": 0.5, "south": 0.3, "east": 0.2}
# A language is English with a share of these words replaced.
WORDS = (
    "Year", "Sex", "Age", "Region", "Number", "Males", "Females", "Total", "years", "under", "and", "over", "to",
    "Unknown", "by", "north", "south", "east", "Deaths", "Births", "Population",
)  # fmt: skip
AGES = {
    "single": lambda first, last: [(age, age + 1) for age in range(first, last)],
    "five": lambda first, last: [(age, age + 5) for age in range(first, last, 5)],
    "abridged": lambda first, last: [(0, 1), (1, 5)][: 2 * (first == 0)] + AGES["five"](first or 5, last),
}


@dataclass
class MadeUp:
    text: str
    measure: str
    truth: dict  # by year, sex and (first age, end), "total" or "unknown"


def expected_count(measure, sex, age):
    if measure == "births":
        return 4000 * math.exp(-(((age - 30) / 7) ** 2)) * (1.055 if sex == "M" else 1)
    hazard = (3e-5 if sex == "M" else 1.6e-5) * math.exp(0.1 * age)
    people = 50_000 * (1.055 if sex == "M" else 1) * math.exp(-10 * hazard)
    return people if measure == "population" else people * (hazard + (0.004 if sex == "M" else 0.003) * (age == 0))


def made_up_table(seed):
    rng = random.Random(seed)
    unknown_share = rng.choice((0, 0.3, 1))
    words = {word: _made_up_word(rng) if rng.random() < unknown_share else word for word in WORDS}
    measure = rng.choice(("deaths", "population", "births"))
    first, last = (15, 50) if measure == "births" else (0, rng.choice((85, 100)))
    groups = [(0, first)] * (first > 0) + AGES[rng.choice(list(AGES))](first, last) + [(last, 111)]
    ages = groups + ["unknown"] * (rng.random() < 0.3)
    regions = list(REGIONS) if rng.random() < 0.3 else ["Total"]
    cells = {
        (region, year, sex, age): rng.randint(0, 9)
        + (
            age != "unknown"
            and round(REGIONS.get(region, 1) * sum(expected_count(measure, sex, x) for x in range(*age)))
        )
        for region, year, sex, age in itertools.product(regions, YEARS, "MF", ages)
    }
    for (region, year, sex, age), count in list(cells.items()):
        for key in set(itertools.product((region, "Total"), [year], (sex, "T"), (age, "total"))) - {
            (region, year, sex, age)
        }:
            cells[key] = cells.get(key, 0) + count

    def with_total(labels, total, share):
        return rng.choice(([total, *labels], [*labels, total])) if rng.random() < share else labels

    style = rng.randrange(4)
    axes = {
        "Region": {region: words[region] for region in with_total(regions, "Total", len(regions) > 1)},
        "Year": {year: str(year) for year in YEARS},
        "Sex": {
            sex: words[{"M": "Males", "F": "Females", "T": "Total"}[sex]] for sex in with_total(["M", "F"], "T", 0.6)
        },
        "Age": {age: _age_label(age, words, style) for age in with_total(ages, "total", 0.6)},
    }
    names = [name for name in axes if len(axes[name]) > 1]
    rng.shuffle(names)
    rows = _write(
        rng, axes, names, words, lambda by: cells[by.get("Region", "Total"), by["Year"], by["Sex"], by["Age"]]
    )
    title = [[f"{words[measure.capitalize()]} {words['by']} {words['Age']}"], []] * (rng.random() < 0.7)
    delimiter = rng.choice(",;\t")
    text = "\n".join(delimiter.join(map(str, row)) for row in title + rows)
    return MadeUp(text, measure, {key[1:]: count for key, count in cells.items() if key[0] == "Total"})


def _made_up_word(rng):
    return "".join(rng.choice("qxzvj") + rng.choice("aeiou") for _ in range(rng.randint(3, 4)))


def _age_label(age, words, style):
    if isinstance(age, str):
        return words[age.capitalize()]
    (start, end), years = age, words["years"]
    if end == 111:
        return (
            f"{start}+",
            f"{start} {years} {words['and']} {words['over']}",
            f"{start}+ {years}",
            f"{start} {words['over']}",
        )[style]
    if start == 0 and end > 5:
        return (f"<{end}", f"{words['under']} {end} {years}", f"-{end - 1} {years}", f"{words['under']} {end}")[style]
    if end == start + 1:
        return str(start) if style in (0, 3) else f"{start} {years}"
    return (
        f"{start}-{end - 1}",
        f"{start} {words['to']} {end - 1} {years}",
        f"{start} - {end - 1} {years}",
        f"{start}-{end}",
    )[style]


def _write(rng, axes, names, words, count):
    """Long or wide, with labels repeated or written once, and the outer dimension in a column or as headings."""
    split = rng.randint(0, 2)
    across, down = names[:split], names[split:]
    once, sections, coded = rng.random() < 0.4, len(down) > 1 and rng.random() < 0.25, not across and rng.random() < 0.4
    columns = list(itertools.product(*(axes[name] for name in across)))
    stubs = down[sections:]
    corner = [cell for name in stubs for cell in [f"{name[0]}K"] * coded + [words[name]]]
    rows = [] if across else [[*corner, words["Number"]]]
    for level, name in enumerate(across):
        labels = [axes[name][column[level]] for column in columns]
        labels = ["" if once and place and labels[place - 1] == label else label for place, label in enumerate(labels)]
        rows.append((corner if level == len(across) - 1 else [""] * len(corner)) + labels)
    previous = (None,) * len(down)
    for key in itertools.product(*(axes[name] for name in down)):
        if sections and key[0] != previous[0]:
            rows.append([axes[down[0]][key[0]]])
        labels = []
        for place in range(sections, len(down)):
            axis = axes[down[place]]
            repeated = once and not coded and key[: place + 1] == previous[: place + 1]
            labels += [f"C{list(axis).index(key[place]):03}"] * coded + ["" if repeated else axis[key[place]]]
        rows.append(labels + [count(dict(zip(down + across, key + column, strict=True))) for column in columns])
        previous = key
    return rows
