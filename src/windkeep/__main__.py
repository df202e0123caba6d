"""`python -m windkeep` is the `windkeep` command."""

import sys

from windkeep.cli import main

if __name__ == "__main__":
    sys.exit(main())
