"""Work that runs methods and examines their results: `audit` and `compare`."""
