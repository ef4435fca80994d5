"""From the rows of a file to submitted tables, and which of those are in force."""
