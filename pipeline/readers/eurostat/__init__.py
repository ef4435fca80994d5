"""Eurostat's tables of counts: small parsers for its layouts, and one step from their cells to a submission."""
