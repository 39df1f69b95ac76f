"""What is proved of the penalised function: where it is least, and that it has no least value."""
