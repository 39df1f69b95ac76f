"""Before it is scanned, text is respelled in the plain language: Unicode, LaTeX, stock phrases."""
