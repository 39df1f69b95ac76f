"""Crisp programs: their optima, verdicts, penalty paths and limits."""
