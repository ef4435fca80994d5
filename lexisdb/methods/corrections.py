"""The corrections as plain functions on arrays (docs/corrections.md)."""

from lexisdb.pipeline.corrections.plain import (
    align_margin,
    interpolate_events,
    interpolate_pyramid,
    project_pyramid,
    revise_intercensal,
    split_open_group,
    spread_unknowns,
    spread_unknowns_two_way,
)
from lexisdb.pipeline.corrections.splitting import (
    split_gompertz,
    split_like,
    split_monotone,
    split_pclm,
    split_sprague,
    sprague_multipliers,
)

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
