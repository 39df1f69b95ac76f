"""Methods: each says what the fuzzy symbols mean, and reads the engine's answers back."""
