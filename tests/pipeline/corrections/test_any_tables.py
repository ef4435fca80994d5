"""Whatever mixture of tables an office sends, the result is sound."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.hiding import age_rows, as_tables, month_rows, total_rows
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.model import AGES, Counts, EventKey
from lexisdb.pipeline.submitted.cells import Tables

pytestmark = pytest.mark.filterwarnings("error")

AGE = np.arange(AGES)
SHAPES = {
    "population": np.exp(-((AGE / 80) ** 6)),
    "deaths": np.exp(-(((AGE - 78) / 15) ** 2)) / 30 + 0.01 * (AGE == 0),
    "births": np.exp(-(((AGE - 28) / 7) ** 2)) / 10,
    "first_marriages": np.exp(-(((AGE - 28) / 7) ** 2)) / 20,
    "marriages": np.exp(-(((AGE - 30) / 9) ** 2)) / 20,
    "divorces": np.exp(-AGE / 12) / 50,
}


def any_table(rng, measure, year, sex, size):
    counts = rng.poisson(size * SHAPES[measure] * (1 + (sex == "T"))).astype(float)
    labels = {"sex": sex, "source": rng.choice(["office", "hmd"], p=[0.85, 0.15])}
    labels["status"] = rng.choice(["final", "provisional"], p=[0.9, 0.1])
    if measure == "population":
        month, day = [(1, 1), (1, 1), (12, 31), (7, 1), (4, 15)][rng.integers(5)]
        labels |= {"month": str(month), "day": str(day)}
        labels["basis"] = rng.choice(["", "census", "new_territory"], p=[0.6, 0.35, 0.05])
    kind = rng.random()
    if kind < 0.2:
        return total_rows(measure, [year], [counts.sum() * rng.choice([0, 1, 1, 1, 1.1, 3])], **labels)
    if kind < 0.3 and measure != "population":
        return month_rows(measure, [year], rng.poisson(counts.sum() / 12, 12), **labels)[: rng.choice([5, 12, 12])]
    first, top = rng.choice([0, 0, 0, 0, 15]), rng.choice([1, 20, 49, 65, 85, 90, 100, 100])
    cuts = np.flatnonzero(rng.random(AGES) < rng.choice([0.05, 0.3, 1, 1]))
    limits = [first, *cuts[(cuts > first) & (cuts <= top)]]
    last = max(top, limits[-1]) if rng.random() < 0.25 or len(limits) == 1 else None
    if measure != "population" and rng.random() < 0.3:
        labels["age_type"] = "reached"
    parts = {"": {}}
    if measure == "births" and rng.random() < 0.4:
        labels["order_type"] = rng.choice(["biological", "marital"])
        parts = {order: {"birth_order": order} for order in ["1", "2", "3+", "unknown"][: rng.integers(1, 5)]}
    elif measure in ("population", "marriages") and rng.random() < 0.3:
        parts = {one: {"marital_status": one} for one in ["single", "married", "unknown"][: rng.integers(1, 4)]}
    rows = pd.concat(
        age_rows(measure, [year], rng.poisson(counts / len(parts)), limits, last, **labels, **part)
        for part in parts.values()
    )
    if rng.random() < 0.15:
        rows = pd.concat([rows, rows[:1].assign(age=rng.choice(["unknown", "total"]), value=counts.sum())])
    if measure != "population" and rng.random() < 0.05:
        rows = rows.assign(value=rows["value"].mask(rng.random(len(rows)) < 0.1))
    by_duration = measure == "divorces" or (measure == "births" and rng.random() < 0.1)
    return rows.rename(columns={"age": "duration"}) if by_duration else rows


def any_tables(seed):
    rng = np.random.default_rng(seed)
    size, sexes = rng.choice([0.3, 30, 1e5]), ["F", "FM", "FM", "FMT", "T"][rng.integers(5)]
    keys = [(measure, year, sex) for measure in SHAPES for year in range(2000, 2007) for sex in sexes]
    keys = sorted({*keys, *((measure, year, "T") for measure in ("births", "divorces") for year in range(2000, 2007))})
    share = rng.choice([0.2, 0.7, 1])
    parts = [any_table(rng, *key, size) for key in keys if rng.random() < share or key == keys[0]]
    parts += [total_rows(*key[:1], [key[1]], [size * SHAPES[key[0]].sum()], sex=key[2]) for key in keys[::9]]
    parts.append(total_rows("statistical_adjustment", [2002], [size * rng.normal()]))
    tables = as_tables(*parts)
    # Two totals of one kind would have been rejected.
    cells = tables.cells.drop_duplicates([name for name in tables.cells if name != "value"])
    options = {
        name: str(rng.choice(field.annotation.__args__))
        for name, field in CorrectionOptions.model_fields.items()
        if isinstance(field.default, str) and rng.random() < 0.4
    }
    return Tables(tables.heads.assign(rank=rng.integers(1, 3, len(tables.heads))), cells), CorrectionOptions(**options)


def all_counts(country):
    found = {key: events.counts for key, events in country.events.items()}
    for key, population in (country.population | country.by_marital_status).items():
        found |= {(key, "january"): population.january, (key, "december"): population.december}
    return found


def assert_sexes_add_up(country):
    """By age and in total. Where two of the three are known, so is the third."""
    for measure in ("january", "december", "deaths"):
        family = [country.series().get(EventKey(measure, sex)) or Counts.unknown(len(country.years)) for sex in "FMT"]
        women, men, both = counts = np.array([np.column_stack([one.values, one.total]) for one in family])
        known = np.isfinite(counts).sum(axis=0)
        assert not (known == 2).any(), measure
        np.testing.assert_allclose((women + men)[known == 3], both[known == 3], 1e-7, 1e-7, err_msg=measure)


def assert_sound(country):
    for key, counts in all_counts(country).items():
        assert not (counts.values < 0).any(), key
        assert not np.isinf(counts.values).any(), key
        whole = ~np.isnan(counts.values.sum(axis=1))
        np.testing.assert_allclose(counts.values.sum(axis=1)[whole], counts.total[whole], 1e-6, 1e-6, err_msg=str(key))
    for key, events in country.events.items():
        np.testing.assert_allclose(events.lower + events.upper, events.counts.values, err_msg=str(key))
        assert (np.isnan(events.counts.values).any(axis=1) != events.counts.has_ages).all(), key
        assert not (events.in_parallelogram & events.in_square).any(), key
        assert not (events.in_parallelogram[:, 1:] & events.in_square[:, :-1]).any(), key
    for order_type in ("biological", "marital"):
        if orders := [events.counts for key, events in country.events.items() if key.order_type == order_type]:
            rows = np.any([order.has_ages for order in orders], axis=0)
            births = country.events[EventKey("births")].counts.values
            np.testing.assert_allclose(
                np.nansum([one.values for one in orders], axis=0)[rows], births[rows], 1e-6, 1e-6
            )
    assert_sexes_add_up(country)
    assert np.isfinite(country.corrections["amount"]).all()
    assert all(finding.year for finding in country.findings)


@pytest.mark.parametrize("seed", range(12))
def test_counts_are_never_negative_and_add_up(seed):
    tables, options = any_tables(seed)
    country = correct("XA", tables, options)
    assert_sound(country)
    assert_sound(extend(country, 2009, options))


@pytest.mark.parametrize("seed", range(12, 16))
def test_table_numbers_and_row_order_do_not_matter(seed):
    tables, options = any_tables(seed)
    numbers = pd.Series(np.random.default_rng(seed).permutation(len(tables.heads)), tables.heads.index)
    cells = tables.cells.assign(table_id=tables.cells["table_id"].map(numbers)).sample(frac=1, random_state=seed)
    shuffled = Tables(tables.heads.set_axis(numbers.to_numpy()).iloc[::-1], cells)
    first, second = correct("XA", tables, options), correct("XA", shuffled, options)
    assert list(all_counts(first)) == list(all_counts(second))
    for one, other in zip(all_counts(first).values(), all_counts(second).values(), strict=True):
        np.testing.assert_equal(vars(one), vars(other))
    pd.testing.assert_frame_equal(first.corrections, second.corrections, check_exact=True)
    assert [one.message for one in first.findings] == [one.message for one in second.findings]
