"""File formats, whoever publishes them: archives, text, workbooks, PC-Axis and JSON-stat."""
