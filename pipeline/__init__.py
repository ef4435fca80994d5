"""From files to figures, with no database: readers, corrections, tables, indicators. Internal."""
