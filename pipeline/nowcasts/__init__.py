"""Monthly indicators, and annual nowcasts for the years that have a total but no detailed table yet.

figures.py is the entry point. annual.py and monthly.py give the two kinds of figure.
"""
