"""Finding the tables in a sheet or a text file: titles, nested headers, labels written once, sections, footnotes."""
