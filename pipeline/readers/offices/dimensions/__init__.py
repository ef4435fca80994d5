"""What each dimension of a table is. Structure and arithmetic decide, and words confirm."""
