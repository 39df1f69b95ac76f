"""Fuzzy optimisation by penalty methods."""
