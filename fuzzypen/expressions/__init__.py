"""SymPy expressions made computable: tapes, derivatives, ranges and coefficients."""
