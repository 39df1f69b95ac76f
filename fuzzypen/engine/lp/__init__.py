"""Sparse linear programs: HiGHS guesses a basis, and exact pivots confirm or mend it."""
