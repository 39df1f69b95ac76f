"""Programs with abs, min and max, by their reduction to smooth ones."""
