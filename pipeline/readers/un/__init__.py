"""The United Nations' Demographic Yearbook, as UNdata serves it."""
