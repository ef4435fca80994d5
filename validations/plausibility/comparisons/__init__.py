"""The three comparisons that run the checks: between years, along cohorts and between the sexes."""
