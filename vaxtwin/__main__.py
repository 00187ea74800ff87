"""`python -m vaxtwin`."""

import sys

from vaxtwin.cli import main

if __name__ == "__main__":
    sys.exit(main())
