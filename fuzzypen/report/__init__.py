"""Showing results: typeset mathematics, documents in each format, plots and sliders."""
