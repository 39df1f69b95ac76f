"""The method of multipliers: its iterates, its fixed point, and how fast they reach it."""
