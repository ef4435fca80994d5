"""Alembic migrations. A file of `versions` starts with its revision; the views are renewed after each upgrade."""
