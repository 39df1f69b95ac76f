"""Output: one file a form."""
