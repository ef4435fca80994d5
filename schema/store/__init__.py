"""Writing and reading the stored tables: the audit log, the submitted cells, and the blocks of each release."""
