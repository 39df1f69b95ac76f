"""Typesetting mathematics, independently of the output format."""
