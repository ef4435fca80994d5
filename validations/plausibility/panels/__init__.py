"""The submitted tables as arrays by year, and what the checks take from the corrected data."""
