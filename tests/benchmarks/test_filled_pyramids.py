"""Real pyramids are hidden and filled in again."""

from benchmarks.filled_pyramids import measure, summary
from tests.shared import needs_real_data

pytestmark = needs_real_data


def test_the_error_of_filled_pyramids_covers_their_gap_without_being_far_wider():
    results = measure("GBR_NIR")
    assert results["gap"].notna().all()
    overall = summary(results.assign(kind="all"))
    assert (overall["covered"] > 85).all()
    assert (overall["error"] < 3 * overall["gap"]).all()
