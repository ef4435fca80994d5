"""Submitted tables as arrays."""
