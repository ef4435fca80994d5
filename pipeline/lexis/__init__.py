"""The Lexis diagram: triangles, birthdays, exposure and hazards."""
