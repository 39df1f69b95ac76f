"""`python -m fuzzypen`."""

import sys

from fuzzypen.cli import main

if __name__ == "__main__":
    sys.exit(main())
