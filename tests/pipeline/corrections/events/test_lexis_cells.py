"""Triangles, squares and parallelograms."""

import pytest

from lexisdb.pipeline.model import EventKey
from tests.pipeline.corrections.submissions import load


def test_lexis_shapes_are_kept_apart():
    rows = "0,2000,8 0,1999,2 1,,4 2,1998,1 2,1997,3 100+,1900,2 100+,1899,5"
    deaths = load("age,cohort,value", rows, measure="deaths").events[EventKey("deaths")]
    assert (deaths.lower[0, 0], deaths.upper[0, 0], deaths.upper[0, 2], deaths.counts.values[0, 100]) == (8, 2, 3, 7)
    assert deaths.in_square[0, [0, 1, 2, 100]].tolist() == [False, True, False, True]


def test_age_reached_keeps_its_parallelograms():
    rows = "reached,0,8 reached,1,4 reached,99,3 reached,100+,6"
    deaths = load("age_type,age,value", rows, measure="deaths").events[EventKey("deaths")]
    assert (deaths.lower[0, 1:] + deaths.upper[0, :-1])[[0, 98, 99]] == pytest.approx([4, 3, 6])
    assert deaths.in_parallelogram[0].tolist() == [False] + [True] * 100
