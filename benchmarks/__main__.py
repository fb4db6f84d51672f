"""Run a group of benchmarks and print one Markdown table. Each module of a group has a `run` function."""

import argparse
import pkgutil
import sys
from importlib import import_module

from benchmarks.common import print_results


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("group", choices=["accuracy", "speed", "papers"])
    parser.add_argument("names", nargs="*", help="modules of the group; all by default")
    arguments = parser.parse_args()
    group = import_module(f"benchmarks.{arguments.group}")
    known = [module.name for module in pkgutil.iter_modules(group.__path__) if module.name[0] != "_"]
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    modules = (import_module(f"{group.__name__}.{name}") for name in arguments.names or known)
    return 0 if print_results(result for module in modules for result in module.run()) else 1


if __name__ == "__main__":
    sys.exit(main())
