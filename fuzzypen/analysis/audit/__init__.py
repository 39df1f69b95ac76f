"""Checking a printed iteration table, cell by cell."""
