"""From submitted tables to complete single-year series on 1 January."""
