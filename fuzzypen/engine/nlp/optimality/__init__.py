"""Sufficient conditions for a verified point to be a local or a global minimiser."""
