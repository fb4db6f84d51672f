"""``python -m catclust``."""

import sys

from catclust.cli import main

if __name__ == "__main__":
    sys.exit(main())
