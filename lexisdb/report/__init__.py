"""The static site that `lexisdb report` writes."""
