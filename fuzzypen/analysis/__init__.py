"""Work that runs methods and examines their results: `audit`, `compare` and `sweep`."""
