"""The document model, and what is said about each kind of result."""
