"""The corrections as plain functions on arrays (docs/corrections.md)."""

from lexisdb.methods._corrections import (
    align_margin,
    interpolate_events,
    interpolate_pyramid,
    project_pyramid,
    revise_intercensal,
    split_open_group,
    spread_unknowns,
    spread_unknowns_two_way,
)
from lexisdb.pipeline.corrections.graduation.gompertz import split_gompertz
from lexisdb.pipeline.corrections.graduation.pclm import split_pclm
from lexisdb.pipeline.corrections.graduation.reference_distribution import split_like
from lexisdb.pipeline.corrections.graduation.spline import split_monotone
from lexisdb.pipeline.corrections.graduation.sprague import split_sprague, sprague_multipliers

__all__ = [
    "align_margin",
    "interpolate_events",
    "interpolate_pyramid",
    "project_pyramid",
    "revise_intercensal",
    "split_gompertz",
    "split_like",
    "split_monotone",
    "split_open_group",
    "split_pclm",
    "split_sprague",
    "sprague_multipliers",
    "spread_unknowns",
    "spread_unknowns_two_way",
]
