"""Local searches in floating point, whose results are guesses."""
