"""Eurostat's tables of counts: a parser for each layout, and one conversion from their cells to a submission."""
