"""Indexed models: subscripts, sums, for clauses and inline data, written out term by term."""
