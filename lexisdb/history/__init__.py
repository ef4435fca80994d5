"""Answers from the record: what changed, where a figure comes from, and how the collection stands."""
