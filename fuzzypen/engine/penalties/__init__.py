"""Penalty functions, one a file. `Penalty` says what a new one must give."""
