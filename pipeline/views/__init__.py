"""Results as the rows of the published views."""
