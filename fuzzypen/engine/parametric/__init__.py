"""Crisp programs in one parameter α on [0, 1], solved for every α at once."""
