"""Questions to the audit log: what changed, where a figure comes from, and the status of the collection."""
