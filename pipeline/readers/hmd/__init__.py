"""The files of the Human Mortality Database and the Human Fertility Database."""
