"""Which table gives the age distribution of a year, and which gives its total."""
