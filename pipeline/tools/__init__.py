"""Textbook methods for analysts, as plain functions on numbers and arrays."""
