"""Iterative algorithms that run on any smooth program they apply to, each with its full table."""
