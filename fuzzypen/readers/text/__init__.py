"""The problem language: from typed or pasted text to a `Problem`, and back."""
