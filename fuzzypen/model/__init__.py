"""Problems: their data, their grammar, and reading them from files."""
