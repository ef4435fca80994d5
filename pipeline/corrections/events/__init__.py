"""Events by single age and Lexis triangle."""
