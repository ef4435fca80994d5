"""National offices' tables: any layout becomes a crosstab, whose labels are then put into the words of a submission."""
