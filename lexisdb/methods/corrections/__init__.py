"""The corrections as functions on your own arrays (docs/corrections.md).

A pyramid is an array (age,) of people by completed age from 0, whose last age is an open group.
"""

from lexisdb.methods.corrections._age_groups import split_open_group, split_pyramids
from lexisdb.methods.corrections._age_heaping import correct_age_heaping, myers_index, whipple_index
from lexisdb.methods.corrections._cohort_interpolation import interpolate_pyramid
from lexisdb.methods.corrections._event_interpolation import interpolate_events
from lexisdb.methods.corrections._graduation import (
    split_gompertz,
    split_like,
    split_monotone,
    split_sprague,
    sprague_multipliers,
)
from lexisdb.methods.corrections._intercensal_revision import revise_intercensal
from lexisdb.methods.corrections._old_ages import rebuild_old_ages
from lexisdb.methods.corrections._pclm import split_pclm
from lexisdb.methods.corrections._projection import project_pyramid
from lexisdb.methods.corrections._totals import align_margin, spread_unknowns, spread_unknowns_two_way

__all__ = [
    "align_margin",
    "correct_age_heaping",
    "interpolate_events",
    "interpolate_pyramid",
    "myers_index",
    "project_pyramid",
    "rebuild_old_ages",
    "revise_intercensal",
    "split_gompertz",
    "split_like",
    "split_monotone",
    "split_open_group",
    "split_pclm",
    "split_pyramids",
    "split_sprague",
    "sprague_multipliers",
    "spread_unknowns",
    "spread_unknowns_two_way",
    "whipple_index",
]
