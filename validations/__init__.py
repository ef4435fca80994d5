"""Great Expectations suites: consistency and plausibility. Internal."""
