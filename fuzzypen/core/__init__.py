"""What every layer shares: the theory's symbols, derivation steps, and limits on input."""
