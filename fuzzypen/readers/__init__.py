"""Problems from text, files and SymPy expressions."""
