"""Transformations of a program that map its answer and its proof back."""
