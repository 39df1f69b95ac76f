"""Exact and rigorous arithmetic: signs, algebraic numbers, intervals, series and matrices."""
