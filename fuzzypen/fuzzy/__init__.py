"""Fuzzy numbers, their arithmetics and their rankings."""
