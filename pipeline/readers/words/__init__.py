"""The words that offices use, one file for each language, and how a text is matched against them."""
