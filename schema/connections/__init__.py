"""Opening a database: its address, transactions, format version, and users' queries."""
