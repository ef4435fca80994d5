"""The versioned SQL store. Internal: only the SQL views are public."""
