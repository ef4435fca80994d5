"""Monthly indicators, and annual ones for the years whose detailed tables have not come."""
