"""The command line, one file per command.

Files here import NumPy and the rest of catclust inside their functions, so that ``--help`` is quick.
"""

from catclust.cli.running import main

__all__ = ["main"]
